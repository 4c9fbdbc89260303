import { PostNode } from '../post.js'
import { fingerprint } from '../values.js'
import type { Kind } from './kind.js'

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

/** A short mark of a row's identity, so that a post finds its row even after the stored list has shifted. */
function stampOf(item: Kind, value: unknown): string {
  const identity = item.shape.document.hasReadOnly ? item.identityOf(value) : undefined
  if (identity === undefined) return ''
  let hash = 0x811c9dc5
  for (const character of fingerprint(identity)) hash = Math.imul(hash ^ (character.codePointAt(0) ?? 0), 0x01000193)
  return `-${(hash >>> 0).toString(36)}`
}

/** The stored rows of a list, each of which one posted row may claim. */
export class StoredRows {
  private readonly values: readonly unknown[]
  private readonly item: Kind
  private readonly first: number
  private readonly claimed = new Set<number>()
  private byStamp: Map<string, number> | undefined

  /** Rows before `first` are the fixed positions of a tuple. */
  constructor(values: readonly unknown[], item: Kind, first: number) {
    this.values = values
    this.item = item
    this.first = first
  }

  all(): RowPlan[] {
    return this.values.slice(this.first).map((_, offset) => this.plan(this.first + offset, undefined))
  }

  /** The posted rows in order of their indices, with any gaps closed. */
  posted(list: PostNode): RowPlan[] {
    const indexed = [...(list.children ?? [])].filter(([key]) => /^\d+$/.test(key) && Number(key) >= this.first)
    indexed.sort(([a], [b]) => Number(a) - Number(b))
    // A page written by hand may repeat one name instead: `tags=a&tags=b`.
    const repeated = (list.texts ?? []).map((text, index): [string, PostNode] => [
      String(this.first + index),
      new PostNode(list.bare, [text]),
    ])
    const rows = [...indexed, ...repeated]
    const fallback = list.note('rows') === undefined ? undefined : NEW
    const origins = rows.map(([, node]) => node.note('from') ?? fallback)
    // With no bookkeeping a posted id says which row is meant, and only the rest go by their index.
    const named = rows.map(([, node], at) => this.claim(this.named(origins[at], node)))
    return rows.map(([key, node], at) => {
      const origin = origins[at]
      const index = named[at] ?? (origin === undefined ? this.claim(Number(key)) : undefined)
      if (index !== undefined) return this.plan(index, node)
      return {
        node,
        given: undefined,
        origin: origin === undefined || origin === NEW || origin === SPARE ? (origin ?? NEW) : OLD,
      }
    })
  }

  private claim(index: number | undefined): number | undefined {
    if (index === undefined || !(index >= this.first && index < this.values.length) || this.claimed.has(index))
      return undefined
    this.claimed.add(index)
    return index
  }

  /** The index of the stored row that a posted row says it is. */
  private named(origin: string | undefined, node: PostNode): number | undefined {
    if (origin === undefined) {
      if (!this.item.shape.document.hasReadOnly) return undefined
      const texts = Object.fromEntries([...(node.children ?? [])].map(([name, child]) => [name, child.texts?.[0]]))
      return this.withStamp(stampOf(this.item, texts))
    }
    const index = Number.parseInt(origin, 10)
    const stamp = origin.replace(/^\d+/, '')
    return stampOf(this.item, this.values[index]) === stamp ? index : this.withStamp(stamp)
  }

  private withStamp(stamp: string): number | undefined {
    if (stamp === '') return undefined
    this.byStamp ??= new Map(this.values.map((value, index) => [stampOf(this.item, value), index]))
    return this.byStamp.get(stamp)
  }

  private plan(index: number, node: PostNode | undefined): RowPlan {
    const given = this.values[index]
    return { node, given, origin: index + stampOf(this.item, given) }
  }
}
