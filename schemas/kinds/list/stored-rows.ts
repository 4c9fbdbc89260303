import type { Kind } from '../../form/kind.js'
import { fingerprint } from '../../support/values.js'

/** A short mark of a row's id, so that a post finds its row even after the stored list has shifted. */
function stampOf(item: Kind, row: unknown): string {
  const id = item.shape.document.hasReadOnly ? item.idOf(row) : undefined
  if (id === undefined) return ''
  let hash = 0x811c9dc5
  for (const character of fingerprint(id)) hash = Math.imul(hash ^ (character.codePointAt(0) ?? 0), 0x01000193)
  return `-${(hash >>> 0).toString(36)}`
}

/** What a posted row shows of which one it is: its id, else its other read-only values. */
function likenessOf(item: Kind, row: unknown): string {
  const telling = item.shape.document.hasReadOnly ? (item.idOf(row) ?? item.readOnlyValuesOf(row)) : undefined
  return telling === undefined ? '' : fingerprint(telling)
}

type Mark = (item: Kind, row: unknown) => string

/** The stored rows of a list, each of which one posted row may claim. A claim gives the row's index. */
export class StoredRows {
  readonly values: readonly unknown[]
  /** Rows before this are the fixed positions of a tuple. */
  readonly first: number
  private readonly item: Kind
  private readonly claimed = new Set<number>()
  private readonly indexes = new Map<Mark, Map<string, number[]>>()

  constructor(values: readonly unknown[], item: Kind, first: number) {
    this.values = values
    this.item = item
    this.first = first
  }

  /** What the page carries, for `claimOrigin` to read. */
  originOf(index: number): string {
    return index + stampOf(this.item, this.values[index])
  }

  claimOrigin(origin: string): number | undefined {
    const index = Number.parseInt(origin, 10)
    const stamp = origin.replace(/^\d+/, '')
    return stamp === '' && stampOf(this.item, this.values[index]) === ''
      ? this.claim(index)
      : this.claimMarked(stampOf, stamp, index)
  }

  /** For rows that come with no bookkeeping: each claims the stored row that it looks like, or else that at its index. */
  claimAlike(rows: readonly { value: unknown; index: number }[]): (number | undefined)[] {
    const alike = rows.map(({ value, index }) => this.claimMarked(likenessOf, likenessOf(this.item, value), index))
    return rows.map(({ index }, at) => alike[at] ?? this.claim(index))
  }

  private claimMarked(markOf: Mark, mark: string, likeliest: number): number | undefined {
    if (mark === '') return undefined
    let index = markOf(this.item, this.values[likeliest]) === mark ? this.claim(likeliest) : undefined
    const others = index === undefined ? this.indexBy(markOf).get(mark) : undefined
    while (index === undefined && others?.length) index = this.claim(others.pop() ?? -1)
    return index
  }

  /** The indices of the rows with each mark, last first. */
  private indexBy(markOf: Mark): Map<string, number[]> {
    let byMark = this.indexes.get(markOf)
    if (byMark) return byMark
    byMark = new Map()
    for (let index = this.values.length - 1; index >= this.first; index--) {
      const mark = markOf(this.item, this.values[index])
      const indices = byMark.get(mark) ?? []
      indices.push(index)
      byMark.set(mark, indices)
    }
    this.indexes.set(markOf, byMark)
    return byMark
  }

  private claim(index: number): number | undefined {
    if (!(index >= this.first && index < this.values.length) || this.claimed.has(index)) return undefined
    this.claimed.add(index)
    return index
  }
}
