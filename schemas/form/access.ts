import type { PostNode } from '../post/post.js'
import { DRAWN_AS, NOTES, TAGS_PARSER } from '../post/protocol.js'
import { splitTags } from '../post/tags.js'
import { digest } from '../support/digest.js'
import { Problem } from '../support/problem.js'
import { afterBrowser } from '../text/text.js'
import type { Field, PageNotes } from './field.js'

/*
 * A field that the route's `access` hides is read-only and secret (json-schema/access.ts), which guards its value.
 * It stays among its parent's `children`, so that the value reaches the handler. What is left to do is here: the
 * field itself is not drawn, listed or named in an error.
 */

export function isHidden(field: Field): boolean {
  const { descriptor, children, form } = field
  if (descriptor.access === 'hidden') return true
  if (form.input.lacksAccess) return field.parent !== undefined && !wasPosted(field)
  const isAlwaysOpenGroup = field.isObject && descriptor.role === 'property' && !descriptor.onDemand
  return isAlwaysOpenGroup && children.length > 0 && children.every(isHidden)
}

/** If `access` could not be asked, any field may be hidden. So the page shows only what the post itself held. */
function wasPosted(field: Field): boolean {
  const wasDrawn = field.wasOnPage && field.form.input.post?.root.isHandWritten === false
  if (field.isContainer) return wasDrawn || field.children.some(wasPosted)
  const { postedTexts, postedParts, postedFiles, isFilled, descriptor } = field
  if (postedTexts || postedParts || postedFiles?.uploads.length) return true
  return wasDrawn && (!isFilled || descriptor.role === 'control')
}

/** The error of a hidden field could name it or quote it. The user learns that there is one, and the log says which. */
export function reportHidden(field: Field, { code }: Problem): void {
  const { pattern } = field.descriptor
  const message = `"${pattern}" is hidden by "access" and has an error, so the user is told only that the form cannot be saved`
  field.form.settings.warn({ field: pattern, code }, message)
  reportOnForm(field, new Problem('unsavable'))
}

/** Gives the whole form an error for a field that cannot show it. */
export function reportOnForm(field: Field, problem: Problem): void {
  if (field.parent) reportOnForm(field.parent, problem)
  else field.report(problem)
}

/*
 * A field may be locked or unlocked while its page is open. A read-only box posts its text as any other does, so the
 * page notes which were locked, and those are no answers. Where fields can become locked, it also notes a mark of what
 * each open one showed, which tells whether the user typed anything that is now lost. The record cannot tell that:
 * comparing a post with a hidden value would let a client test guesses at it.
 */

export function noteLock(field: Field, page: PageNotes): void {
  const state = stateOf(field, page)
  if (state) page.note(field, NOTES.states, `${field.htmlName}=${state}`)
}

function stateOf(field: Field, page: PageNotes): string | undefined {
  const { descriptor, form, parent } = field
  if (!(descriptor.readOnly || form.model.mayLock || form.withoutRecord)) return undefined
  if (descriptor.fixed || descriptor.role === 'control') return undefined
  if (descriptor.readOnly) {
    // An inner field shares its name with the one around it, which may be open.
    const isOutermost = !parent?.readOnly || parent.descriptor.role === 'inner'
    return isOutermost && descriptor.role !== 'inner' ? DRAWN_AS.locked : undefined
  }
  if (form.withoutRecord) return field.posted?.drawnAs === DRAWN_AS.locked ? undefined : field.posted?.drawnAs
  if (isEditedItself(field)) return DRAWN_AS.edited
  if (field.isContainer) return undefined
  const tags = page.controlOf(field)?.isForTags ? field.kind.tagsOf?.(field).held : undefined
  return markOf(tags ?? (field.isMultipleChoice ? field.selected : [field.value]))
}

/** An object's fields speak for themselves, but a removed row has left nothing that could. */
export function isEditedItself({ isChanged, isObject, children }: Field): boolean {
  return isChanged && !isObject && !children.some((child) => child.isChanged && child.descriptor.role !== 'control')
}

/** An unticked box shows "false", and posts nothing. */
function markOf(texts: readonly string[]): string {
  const posted = texts.filter((text) => text !== '' && text !== 'false').map(afterBrowser)
  return posted.length === 0 ? DRAWN_AS.blank : digest([...new Set(posted)].sort())
}

/** Tells the user of each field that has been locked since they changed it. A hidden one is not named. */
export function reportLostEdits(field: Field, root: Field = field): void {
  const { posted, children } = field
  if (!posted) return
  const isLost = field.readOnly
    ? wasEdited(posted, field)
    : field.isUnion && children[0]?.readOnly && wasSwitched(posted)
  if (isLost) {
    const isNamed = field !== root && field.readOnly && !field.isHidden
    root.report((isNamed ? new Problem('locked', { field: field.label }, 'named') : new Problem('locked')).urgently())
  }
  if (!field.readOnly) for (const child of children) reportLostEdits(child, root)
}

function wasSwitched(node: PostNode): boolean {
  const [drawn, chosen] = [node.note(NOTES.drawnBranch), node.note(NOTES.chosenBranch)]
  return drawn !== undefined && chosen !== undefined && chosen !== drawn
}

function wasRenamed(pair: PostNode, name: string): boolean {
  return pair.note(NOTES.origin) === 'old' && (pair.note(NOTES.pairKey) ?? name) !== name
}

/** Whether the user changed it, going by the marks of its page. */
export function wasEdited(node: PostNode, field: Field | undefined): boolean {
  const { drawnAs, texts, parser } = node
  if (drawnAs === DRAWN_AS.locked) return false
  if (drawnAs === DRAWN_AS.edited || wasSwitched(node)) return true
  if (drawnAs === undefined)
    return [...(node.children ?? [])].some(
      ([name, child]) => wasRenamed(child, name) || wasEdited(child, field?.childNamed(name)),
    )
  if (node.files || node.notes?.has(NOTES.clearFile)) return true
  if (texts || node.shown) {
    if (markOf((parser === TAGS_PARSER ? texts?.flatMap(splitTags) : texts) ?? []) === drawnAs) return false
  } else if (parser === undefined) return false
  // A date in three boxes, or an amount with a comma, is posted otherwise than it was marked.
  const value = field?.subject
  const text = parser !== undefined && value && !value.isContainer ? value.kind.plainTextOf?.(value, node) : undefined
  return text === undefined || markOf([text]) !== drawnAs
}
