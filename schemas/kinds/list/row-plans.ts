import { PostNode } from '../../post/post.js'
import type { StoredRows } from './stored-rows.js'

/** Added by the user. */
export const NEW = 'new'
/** Offered blank, to reach `minItems`. */
export const SPARE = 'spare'
/** From a record that this request does not have. */
export const OLD = 'old'

/** One row to bind: what was posted for it, and what it started as. */
export interface RowPlan {
  node: PostNode | undefined
  given: unknown
  origin: string
}

function planFor(stored: StoredRows, index: number, node: PostNode | undefined): RowPlan {
  return { node, given: stored.values[index], origin: stored.originOf(index) }
}

export function planStoredRows(stored: StoredRows): RowPlan[] {
  return stored.values.slice(stored.first).map((_, offset) => planFor(stored, stored.first + offset, undefined))
}

/** The posted rows in order of their indices, with any gaps closed. */
export function planPostedRows(stored: StoredRows, list: PostNode): RowPlan[] {
  const indexed: { index: number; node: PostNode }[] = []
  for (const [key, node] of list.children ?? []) {
    if (/^\d+$/.test(key) && Number(key) >= stored.first) indexed.push({ index: Number(key), node })
  }
  indexed.sort((a, b) => a.index - b.index)
  // A page written by hand may repeat one name instead: `tags=a&tags=b`.
  const repeated = (list.texts ?? []).map((text, offset) => ({
    index: stored.first + offset,
    node: new PostNode(list.isHandWritten, [text]),
  }))
  const rows = [...indexed, ...repeated]
  if (list.note('rows') === undefined) {
    if (stored.values.length === 0) return rows.map(({ node }) => planClaimed(stored, undefined, node, NEW))
    const claims = stored.claimAlike(rows.map(({ index, node }) => ({ index, value: textsOf(node) })))
    return rows.map(({ node }, at) => planClaimed(stored, claims[at], node, NEW))
  }
  return rows.map(({ node }) => {
    const origin = node.note('from') ?? NEW
    if (origin === NEW || origin === SPARE) return { node, given: undefined, origin }
    return planClaimed(stored, stored.claimOrigin(origin), node, OLD)
  })
}

function planClaimed(stored: StoredRows, index: number | undefined, node: PostNode, otherwise: string): RowPlan {
  return index === undefined ? { node, given: undefined, origin: otherwise } : planFor(stored, index, node)
}

/** A row as far as its posted texts show it, which is enough to find an id in. */
function textsOf(node: PostNode, depth = 0): unknown {
  if (!node.children || depth > 1) return node.texts?.[0]
  return Object.fromEntries([...node.children].map(([name, child]) => [name, textsOf(child, depth + 1)]))
}
