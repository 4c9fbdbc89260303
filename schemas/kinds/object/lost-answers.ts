import { reportOnForm, wasEdited } from '../../form/access.js'
import type { Field } from '../../form/field.js'
import type { PostNode } from '../../post/post.js'
import { Problem } from '../../support/problem.js'
import type { Layout } from './layout.js'

/*
 * A user who unticks "Gift" means its message to go. But a condition may also test a value that the page did not post,
 * such as a read-only status. If that changes while the page is open, a typed answer goes through no act of theirs.
 */

/** `offered` names the conditional properties that the page had. `base` is the layout before any condition. */
export function reportLostAnswers(field: Field, base: Layout, offered: readonly string[]): void {
  // With `conflicts`, the merge says what someone else's change has done.
  if (field.recordValue === undefined || field.form.input.baseline) return
  const isLost = (name: string): boolean => {
    const node = field.posted?.children?.get(name)
    if (!node || field.children.some((child) => child.name === name) || !wasTyped(node)) return false
    const names = base.namesDeciding(name)
    const deciding = field.children.filter((child) => names.has(child.name))
    return deciding.some(comesFromRecord) && !deciding.some(wasAnsweredAnew)
  }
  if (offered.some(isLost)) reportOnForm(field, new Problem('locked').urgently())
}

/** For a union whose read-only tag now names another branch than its page drew. */
export function reportLostBranch(union: Field): void {
  const isLost = ([name, node]: [string, PostNode]): boolean => !union.childNamed(name) && wasTyped(node)
  if (!union.form.input.baseline && [...(union.posted?.children ?? [])].some(isLost))
    reportOnForm(union, new Problem('locked').urgently())
}

/** On a page without marks, any text may be the user's. */
function wasTyped(node: PostNode): boolean {
  if (node.drawnAs !== undefined) return wasEdited(node, undefined)
  return (
    Boolean(node.files || node.parser || node.texts?.some(Boolean)) ||
    [...(node.children?.values() ?? [])].some(wasTyped)
  )
}

function comesFromRecord({ readOnly, posted, children }: Field): boolean {
  return readOnly || !posted || children.some(comesFromRecord)
}

/** The second test finds an answer that an earlier round changed, and this one has changed back. */
function wasAnsweredAnew(field: Field): boolean {
  return !field.readOnly && (field.isChanged || (field.posted !== undefined && wasEdited(field.posted, field)))
}
