import { hasUnseenInput } from '../form/container-field.js'
import type { Field } from '../form/field.js'

/** What validation must know of a bound form, and cannot tell from its data. */
export interface Survey {
  /** Fields whose post could not be read. */
  unread: Set<Field> | undefined
  /** Fields that stand for one branch of a union. */
  assuming: Field[]
  /** Rows that the list needs and that have no value. */
  holes: Field[]
  /** Fields that other answers brought in, and that the user has yet to see. */
  revealed: Field[]
  /** Unions that the user has switched, and whose fields they have yet to see. */
  unfinished: Field[]
}

export function survey(root: Field): Survey {
  return visit(root, true, { unread: undefined, assuming: [], holes: [], revealed: [], unfinished: [] })
}

/** `isInData` is false within a blank row or an absent object. */
function visit(field: Field, isInData: boolean, found: Survey): Survey {
  if (field.problems.length > 0) {
    found.unread ??= new Set()
    found.unread.add(field)
  }
  if (field.isRevealed) found.revealed.push(field)
  const { data, children } = field
  const holdsData = isInData && data !== undefined && data !== null && !(data === '' && field.isContainer)
  if (holdsData && field.assumedBranches.length > 0) found.assuming.push(field)
  if (children.length === 0 || !field.isContainer) return found
  if (field.isSwitched && field.inner && hasUnseenInput(field.inner)) found.unfinished.push(field)
  if (Array.isArray(data) && !field.descriptor.isWrapper) {
    const rows = data.map((_, index) => field.childHolding(String(index)))
    const kept = new Set(rows)
    for (const row of children) {
      if (holdsData && kept.has(row) && row.data === undefined) found.holes.push(row)
      visit(row, holdsData && kept.has(row), found)
    }
  } else {
    for (const child of children) visit(child, holdsData, found)
  }
  return found
}
