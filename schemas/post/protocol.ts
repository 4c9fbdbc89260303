/*
 * The hidden inputs by which a page tells its post what it showed, since the server keeps no state between the two.
 * Each is a "note": a control named `<field>~<note>`, or `~<note>` for the whole form. Pages that are open during an
 * upgrade still post the notes of the release that drew them, so a name and its format can be added but not changed.
 * docs/security.md says what forging each one can do.
 */

/** Starts the part of a control name that is not a path: `born~dayMonthYear~day`, `lines.0~from`, `~shown`. */
export const NOTE_MARK = '~'

/** How the features that rewrite or repeat a post treat a note. */
interface NoteRules {
  readonly name: string
  /** `row` is where a row or a pair stands, whatever it holds. `field` is a value or a container, drawn or not. */
  readonly about: 'form' | 'row' | 'field' | 'container' | 'value'
  /**
   * While its step is off the page, it is `carried` as it was posted, or `sealed` (carried too, but inside the seal if
   * its field is a secret). With `own`, it is sent on only if its own feature writes it again.
   */
  readonly inSteps: 'carried' | 'sealed' | 'own'
  /** What becomes of it when a merge takes the user's answer out of the post. */
  readonly inMerge: 'stays' | 'goes'
  /** It is a control or speaks for one, so a disabled `<fieldset>` rightly keeps it out of the post. */
  readonly needsControl: boolean
  /** It can change when a page is drawn again with the same answers, so `once` overlooks it. */
  readonly isVolatile?: true
}

const TABLE = {
  /** The controls that post nothing when empty. A post without it counts as written by hand. */
  shown: { name: 'shown', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false, isVolatile: true },
  /** Tells it from others that post to the same address. */
  formKey: { name: 'form', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false },
  /** With the route's `once`: a random token, which tells a repeated post from a new one. */
  once: { name: 'once', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false },
  /** The button that asks for another round, as `<action>:<field>`. */
  action: { name: 'action', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: true },
  /** The submit button that was pressed, by its name in the route's `intents`. JSON may have it too. */
  intent: { name: 'intent', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false },
  /** The intent whose `confirm` question the user has been asked. */
  confirmed: { name: 'confirmed', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false },
  /** Marks of the warnings that the user has been shown. */
  warned: { name: 'warned', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false },
  /** The record's value as JSON, for a post that arrives without the record. */
  recordValue: { name: 'was', about: 'field', inSteps: 'carried', inMerge: 'goes', needsControl: false },
  /** How the control writes its value. */
  parser: { name: 'parser', about: 'value', inSteps: 'sealed', inMerge: 'goes', needsControl: true },
  /** The names of the fields from which a money box seems to have its currency. */
  currency: { name: 'currency', about: 'value', inSteps: 'carried', inMerge: 'goes', needsControl: true },
  /** In steps: the label and choices that the template gave the field, in the format of answers/wording.ts. */
  wording: { name: 'as', about: 'field', inSteps: 'own', inMerge: 'stays', needsControl: false },
  /** A password was typed in an earlier round. */
  typedBefore: {
    name: 'typed',
    about: 'value',
    inSteps: 'carried',
    inMerge: 'goes',
    needsControl: true,
    isVolatile: true,
  },
  /** The box was for a secret, at a place that the page's schema has as one under all answers. */
  masked: { name: 'masked', about: 'value', inSteps: 'sealed', inMerge: 'goes', needsControl: false },
  /** `yes` or `no`, at a place that holds a secret under some answers only. */
  secret: { name: 'secret', about: 'value', inSteps: 'sealed', inMerge: 'goes', needsControl: false },
  /** The list was on the page. Its value names the properties by which its rows are recognised. */
  rows: { name: 'rows', about: 'container', inSteps: 'carried', inMerge: 'goes', needsControl: false },
  /** Marks of the columns that the page showed of a list without ids, in the format of kinds/list/row-notes.ts. */
  columns: {
    name: 'columns',
    about: 'container',
    inSteps: 'carried',
    inMerge: 'goes',
    needsControl: false,
    isVolatile: true,
  },
  /** The map was on the page. Its value is the order of its pairs. */
  pairs: { name: 'pairs', about: 'container', inSteps: 'carried', inMerge: 'goes', needsControl: false },
  /** Where a row or a pair came from. */
  origin: { name: 'from', about: 'row', inSteps: 'carried', inMerge: 'stays', needsControl: false },
  /** Marks of the values that the page first showed, in the format of conflicts/entries.ts. */
  seen: { name: 'seen', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false, isVolatile: true },
  /** The index that a row had when the page first showed it. */
  firstIndex: {
    name: 'first',
    about: 'row',
    inSteps: 'carried',
    inMerge: 'goes',
    needsControl: false,
    isVolatile: true,
  },
  /** The control for a pair's key. */
  pairKey: { name: 'key', about: 'row', inSteps: 'carried', inMerge: 'stays', needsControl: false },
  /** `yes` or `no`, for an object that is drawn on demand. Any other has `yes` if the user keeps it as it stands. */
  open: { name: 'open', about: 'container', inSteps: 'carried', inMerge: 'goes', needsControl: false },
  /** The conditional properties that the page showed or skipped. */
  offered: {
    name: 'offered',
    about: 'container',
    inSteps: 'carried',
    inMerge: 'goes',
    needsControl: false,
    isVolatile: true,
  },
  /** The branch of a union that the page showed. */
  drawnBranch: { name: 'drawn', about: 'container', inSteps: 'carried', inMerge: 'goes', needsControl: false },
  /** The control that chooses a branch. */
  chosenBranch: { name: 'branch', about: 'container', inSteps: 'carried', inMerge: 'goes', needsControl: false },
  /** The token of an upload that waits on the server. */
  keptFile: { name: 'kept', about: 'value', inSteps: 'own', inMerge: 'goes', needsControl: false },
  /** Why a file was not kept, in the format of post/upload.ts. The file is gone, so nothing else could say it again. */
  refusedFile: {
    name: 'refused',
    about: 'value',
    inSteps: 'own',
    inMerge: 'goes',
    needsControl: false,
    isVolatile: true,
  },
  /** The box that removes a file. */
  clearFile: { name: 'clear', about: 'value', inSteps: 'carried', inMerge: 'goes', needsControl: true },
  /** A digest of the answers for which a dependent field's choices were drawn. */
  answers: { name: 'for', about: 'value', inSteps: 'carried', inMerge: 'goes', needsControl: false, isVolatile: true },
  /** A lookup's search box. */
  search: { name: 'search', about: 'value', inSteps: 'own', inMerge: 'stays', needsControl: false, isVolatile: true },
  /** Digests of the text whose matches a lookup showed, and of its choice at the time. */
  searched: {
    name: 'searched',
    about: 'value',
    inSteps: 'own',
    inMerge: 'stays',
    needsControl: false,
    isVolatile: true,
  },
  /** The button that Enter presses, in a form with a search box. */
  enter: { name: 'enter', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false, isVolatile: true },
  /** The page was drawn without the record, so leaving this field as it is says nothing. Its value is the field's type. */
  unknown: { name: 'unknown', about: 'field', inSteps: 'carried', inMerge: 'goes', needsControl: false },
  /** The user has turned its text boxes into textareas. */
  multiline: { name: 'multiline', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false },
  /** The step that the page showed. */
  step: { name: 'step', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false },
  /** The steps that the user has completed. */
  done: { name: 'done', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false, isVolatile: true },
  /** The user came to this step from the review. */
  changing: {
    name: 'changing',
    about: 'form',
    inSteps: 'own',
    inMerge: 'stays',
    needsControl: false,
    isVolatile: true,
  },
  /** A typed secret, in the format of steps/seals.ts. */
  sealed: {
    name: 'sealed',
    about: 'value',
    inSteps: 'carried',
    inMerge: 'goes',
    needsControl: false,
    isVolatile: true,
  },
  /** The rules that the page was drawn under, in the format of messages/page-rules.ts. */
  rules: { name: 'rules', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false },
  /** The locale that an answer on another step was typed in, if that is not the page's. */
  locale: { name: 'locale', about: 'value', inSteps: 'own', inMerge: 'goes', needsControl: false },
  /** How fields were drawn, as `<field>=<state>` joined by `~`. A state is one of `DRAWN_AS`, or a mark. */
  states: { name: 'states', about: 'form', inSteps: 'own', inMerge: 'stays', needsControl: false, isVolatile: true },
  /** A mark of each of a union's branches, in the order that their indices refer to. */
  branches: { name: 'branches', about: 'container', inSteps: 'carried', inMerge: 'goes', needsControl: false },
  /** In a round of the browser script: the field's errors are to be shown. Its format is in check/shown-errors.ts. */
  checked: { name: 'checked', about: 'field', inSteps: 'own', inMerge: 'stays', needsControl: false },
} as const satisfies Record<string, NoteRules>

// The marks of purity let the browser script's bundle leave the table out.
export const NOTES = /* @__PURE__ */ (() =>
  Object.fromEntries(Object.entries(TABLE).map(([key, { name }]) => [key, name])))() as {
  readonly [Key in keyof typeof TABLE]: (typeof TABLE)[Key]['name']
}

export type Note = (typeof NOTES)[keyof typeof NOTES]

const RULES = /* @__PURE__ */ (() => new Map<string, NoteRules>(Object.values(TABLE).map((one) => [one.name, one])))()
/** For `<parser>~<part>`, the text of one control of a widget with several. */
const PART: NoteRules = { name: '', about: 'value', inSteps: 'sealed', inMerge: 'goes', needsControl: false }
const MADE_UP: NoteRules = { name: '', about: 'value', inSteps: 'own', inMerge: 'goes', needsControl: false }

/** `name` is what follows a field's path and the mark in a posted name. */
export function rulesOfNote(name: string): NoteRules {
  return RULES.get(name) ?? (name.includes(NOTE_MARK) ? PART : MADE_UP)
}

/** The control name of a note. `htmlName` is empty for the whole form. */
export function noteName(htmlName: string, note: Note): string {
  return htmlName + NOTE_MARK + note
}

export const DRAWN_AS = { locked: '!', edited: '*', blank: '-' } as const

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
export const RULES_FIELD = '~rules'
export const STATES_FIELD = '~states'
export const ACTION_FIELD = '~action'
export const INTENT_FIELD = '~intent'
export const CSRF_FIELD = '_csrf'
/** A browser fills a hidden control of this name with the charset that it posts in. */
export const CHARSET_FIELD = '_charset_'
/** The parser that a list names when it was drawn as boxes to tick, and not as rows. */
export const BOXES_PARSER = 'boxes'
/** Likewise for one box with commas, in the format of post/tags.ts. */
export const TAGS_PARSER = 'tags'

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
