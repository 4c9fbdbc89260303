/*
 * The hidden inputs by which a page tells its post what it showed, since the server keeps no state between the two.
 * Each is a "note": a control named `<field>~<note>`, or `~<note>` for the whole form. Pages that are open during an
 * upgrade still post the notes of the release that drew them, so a name and its format can be added but not changed.
 * docs/security.md says what forging each one can do.
 */

/** Starts the part of a control name that is not a path: `born~dayMonthYear~day`, `lines.0~from`, `~shown`. */
export const NOTE_MARK = '~'

export const NOTES = {
  /** On the form: the controls that post nothing when empty. A post without it counts as written by hand. */
  shown: 'shown',
  /** On the form: tells it from others that post to the same address. */
  formKey: 'form',
  /** On the form: the button that asks for another round, as `<action>:<field>`. */
  action: 'action',
  /** On the form: the submit button that was pressed, by its name in the route's `intents`. JSON may have it too. */
  intent: 'intent',
  /** The record's value as JSON, for a post that arrives without the record. */
  recordValue: 'was',
  /** How the control writes its value. */
  parser: 'parser',
  /** A password was typed in an earlier round. */
  typedBefore: 'typed',
  /** `yes` or `no`, at a place that holds a secret under some answers only. */
  secret: 'secret',
  /** The list was on the page. Its value names the properties by which its rows are recognised. */
  rows: 'rows',
  /** The map was on the page. Its value is the order of its pairs. */
  pairs: 'pairs',
  /** Where a row or a pair came from. */
  origin: 'from',
  /** On the form: marks of the values that the page first showed, in the format of conflicts/entries.ts. */
  seen: 'seen',
  /** The index that a row had when the page first showed it. */
  firstIndex: 'first',
  /** The control for a pair's key. */
  pairKey: 'key',
  /** `yes` or `no`, for an object that is drawn on demand. Any other has `yes` if the user keeps it as it stands. */
  open: 'open',
  /** The conditional properties that the page showed or skipped. */
  offered: 'offered',
  /** The branch of a union that the page showed. */
  drawnBranch: 'drawn',
  /** The control that chooses a branch. */
  chosenBranch: 'branch',
  /** The token of an upload that waits on the server. */
  keptFile: 'kept',
  /** The box that removes a file. */
  clearFile: 'clear',
  /** A digest of the answers for which a dependent field's choices were drawn. */
  answers: 'for',
  /** A lookup's search box. */
  search: 'search',
  /** Digests of the text whose matches a lookup showed, and of its choice at the time. */
  searched: 'searched',
  /** On the form: the button that Enter presses, in a form with a search box. */
  enter: 'enter',
  /** The page was drawn without the record, so leaving this field as it is says nothing. Its value is the field's type. */
  unknown: 'unknown',
  /** On the form: the user has turned its text boxes into textareas. */
  multiline: 'multiline',
  /** On the form: the step that the page showed. */
  step: 'step',
  /** On the form: the steps that the user has completed. */
  done: 'done',
  /** On the form: the user came to this step from the review. */
  changing: 'changing',
  /** A typed secret, in the format of steps/seals.ts. */
  sealed: 'sealed',
} as const

export type Note = (typeof NOTES)[keyof typeof NOTES]

/** The control name of a note. `htmlName` is empty for the whole form. */
export function noteName(htmlName: string, note: Note): string {
  return htmlName + NOTE_MARK + note
}

const LATEST_MARK = '!'

/** A note that htmx adds to a page, in place of one that it cannot take out. */
export function asLatest(value: string): string {
  return LATEST_MARK + value
}

export function latestNote(values: readonly string[] | undefined): string | undefined {
  return values?.findLast((value) => value.startsWith(LATEST_MARK))?.slice(LATEST_MARK.length) ?? values?.[0]
}

/** A literal, because a built string that has served as a key makes V8 hold the page at two bytes a character. */
export const SHOWN_FIELD = '~shown'
export const SEEN_FIELD = '~seen'
export const ACTION_FIELD = '~action'
export const INTENT_FIELD = '~intent'
export const CSRF_FIELD = '_csrf'
/** A browser fills a hidden control of this name with the charset that it posts in. */
export const CHARSET_FIELD = '_charset_'
/** The parser that a list names when it was drawn as boxes to tick, and not as rows. */
export const BOXES_PARSER = 'boxes'

const ACTIONS = [
  'add',
  'remove',
  'up',
  'down',
  'refresh',
  'keep',
  'keepBlank',
  'omit',
  'multiline',
  'singleLine',
  'validate',
  'search',
  'update',
  'liveSearch',
  'liveUpdate',
  'back',
  'change',
] as const
export type Action = (typeof ACTIONS)[number]

/** A button that asks for another round instead of submitting, and the field that it acts on. */
export interface PressedButton {
  name: Action
  htmlName: string
}

/** Whether htmx sent the form in passing, without its files, to get a part of the page. */
export function isLive(action: PressedButton | undefined): boolean {
  return action?.name === 'validate' || action?.name === 'liveSearch' || action?.name === 'liveUpdate'
}

export function formatAction(name: Action, htmlName: string): string {
  return `${name}:${htmlName}`
}

/** The button that opens a step from the review. The mark keeps the step's name from being taken for a field's. */
export function formatChange(step: string): string {
  return formatAction('change', NOTE_MARK + step)
}

export function stepOfAction({ htmlName }: PressedButton): string {
  return htmlName.slice(NOTE_MARK.length)
}

export function parseAction(value: string): PressedButton | undefined {
  const name = ACTIONS.find((action) => value.startsWith(`${action}:`))
  return name && { name, htmlName: value.slice(name.length + 1) }
}

/** Whether a posted name is the user's answer, and not the form's own bookkeeping. */
export function isAnswerName(name: string): boolean {
  return !name.includes(NOTE_MARK) && name !== CSRF_FIELD && name !== CHARSET_FIELD
}
