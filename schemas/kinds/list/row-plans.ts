import type { Field, Origin } from '../../form/field.js'
import { isInSwitchedUnion } from '../../form/secrets.js'
import { checkLimit } from '../../post/limits.js'
import { JsonNode, PostNode } from '../../post/post.js'
import { NOTES } from '../../post/protocol.js'
import { Problem } from '../../support/problem.js'
import type { StoredRows } from './stored-rows.js'

/** One row or pair to bind: where it came from, and what was posted for it. */
export interface RowPlan extends Origin {
  node: PostNode | undefined
  /** It was a stored row, and the record has none that it certainly is. */
  isLost: boolean
}

export function storedPlan(storedKey: string): RowPlan {
  return { age: 'old', storedKey, sentBy: undefined, node: undefined, isLost: false }
}

export function blankPlan(age: 'new' | 'spare'): RowPlan {
  return { age, storedKey: undefined, sentBy: age === 'new' ? 'button' : undefined, node: undefined, isLost: false }
}

/** Whether the post says which rows or pairs there are. If it does not, they stay as they started. */
export function listsRows(field: Field, node: PostNode, note: typeof NOTES.rows | typeof NOTES.pairs): boolean {
  if (node instanceof JsonNode) return true
  if (node.isHandWritten) return field.isStored || !node.isEmpty || node.action !== undefined
  const hasHandWrittenRows = note === NOTES.rows && (node.children ?? node.texts) !== undefined
  return node.note(note) !== undefined || node.action === 'add' || hasHandWrittenRows
}

/**
 * Whether a posted row that says it is stored should be in this request's record. Another branch than the record's has
 * no stored rows. If the page drew `marked` ones there all the same, it is the record that has changed its branch.
 */
export function expectsStoredRows(list: Field, marked = false): boolean {
  if (list.form.pageCarriesRecord) return false
  for (let outer: Field | undefined = list; outer; outer = outer.parent) {
    if (outer.origin && outer.origin.storedKey === undefined) return false
    const isOtherBranch = outer.descriptor.isBranch && outer.recordValue !== outer.parent?.initialValue
    if (isOtherBranch && (!marked || isInSwitchedUnion(outer))) return false
  }
  return true
}

/**
 * Cuts posted rows or pairs down to `room`, and a few more that the user can then remove. No page could have had the
 * rest, so they are not bound, and the field gets the problem `tooMany`.
 */
export function dropSurplus(field: Field, plans: RowPlan[], room: number, tooMany: Problem): void {
  const { budget, settings } = field.form
  checkLimit(settings.limits, 'rows', plans.length)
  if (plans.length <= room || field.form.input.purpose === 'json') return
  const dropped = plans.splice(room + budget.takeSurplusRows(plans.length - room))
  if (dropped.length > 0) field.report(tooMany.urgently())
}

/** The stored rows, each with what was posted for it. A post that adds, removes or moves one is refused. */
export function inStoredOrder(list: Field, node: PostNode, posted: readonly RowPlan[], stored: RowPlan[]): RowPlan[] {
  const isLeftOut = node.isHandWritten && node.children === undefined && node.texts === undefined
  const isInOrder =
    posted.length === stored.length && posted.every((plan, at) => plan.storedKey === stored[at]?.storedKey)
  if (!isInOrder && !isLeftOut) list.report(new Problem('fixedRows').urgently())
  const byKey = new Map(posted.map((plan) => [plan.storedKey, plan]))
  return stored.map((plan) => byKey.get(plan.storedKey) ?? plan)
}

/** Whether the limits let a list or a map that has so many rows get another. */
export function limitsAllowRow({ form, descriptor }: Field, rows: number): boolean {
  const { limits } = form.settings
  return rows < limits.rows && descriptor.depth < limits.depth - 1
}

/** Tells the user. The row is a new one from now on, so that submitting the page again adds it. */
export function reportLost(row: Field): void {
  row.report(new Problem('rowChanged').urgently())
}

/** The posted rows in order of their indices, with any gaps closed. Those before `first` are a tuple's positions. */
export function planPostedRows(field: Field, list: PostNode, first: number, stored: StoredRows): RowPlan[] {
  const hasNotes = list.note(NOTES.rows) !== undefined
  const rows = nodesOf(list, first).map(({ index, node }) => {
    const note = hasNotes ? node.note(NOTES.origin) : undefined
    const mayBeStored = !hasNotes || /^\d/.test(note ?? '')
    return { index, node, note, mayBeStored, value: () => textsOf(node) }
  })
  const claimants = rows.filter(({ mayBeStored }) => mayBeStored)
  const isJson = list instanceof JsonNode
  const matches = stored.find(claimants, isJson, list.note(NOTES.columns))
  const found = new Map(matches.map((index, at) => [claimants[at], index]))
  const expectsStored = expectsStoredRows(field, hasNotes)
  return rows.map((row): RowPlan => {
    const { node, note, mayBeStored } = row
    const match = found.get(row)
    const storedKey = typeof match === 'number' ? String(match) : undefined
    const sentBy = note === undefined ? 'hand' : 'page'
    if (storedKey !== undefined) return { age: 'old', storedKey, sentBy, node, isLost: false }
    // A JSON row with an unknown id is a new one, which loses that id.
    const isLost = match === 'unsure' || (mayBeStored && expectsStored && !isJson && stored.isLost(row))
    const age = note === 'spare' ? note : note === undefined || note === 'new' || isLost ? 'new' : 'old'
    return { age, storedKey, sentBy, node, isLost }
  })
}

/** One text of `tags=a&tags=b`. It is never split into rows again, or a recursive list would be read for ever. */
class RepeatedText extends PostNode {}

function nodesOf(list: PostNode, first: number): { index: number; node: PostNode }[] {
  const indexed: { index: number; node: PostNode }[] = []
  for (const [key, node] of list.children ?? []) {
    if (/^\d+$/.test(key) && Number(key) >= first) indexed.push({ index: Number(key), node })
  }
  indexed.sort((a, b) => a.index - b.index)
  // A page written by hand may repeat one name instead: `tags=a&tags=b`.
  const repeated = (list instanceof RepeatedText ? [] : (list.texts ?? [])).map((text, offset) => ({
    index: first + offset,
    node: new RepeatedText(list.isHandWritten, [text]),
  }))
  return [...indexed, ...repeated]
}

/** A row as far as its posted texts show it, which is enough to find an id in. */
function textsOf(node: PostNode, depth = 0): unknown {
  if ('value' in node) return node.value
  if (!node.children || depth > 1) return node.texts?.[0]
  return Object.fromEntries([...node.children].map(([name, child]) => [name, textsOf(child, depth + 1)]))
}
