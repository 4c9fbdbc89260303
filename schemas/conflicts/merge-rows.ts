import type { Field } from '../form/field.js'
import { escapeSegment } from '../post/names.js'
import { PostNode } from '../post/post.js'
import { NOTES } from '../post/protocol.js'
import { setNote } from './align.js'
import type { Conflict, ConflictVariant } from './conflict.js'
import { placeWithin } from './entries.js'
import type { Merging, Sides } from './merging.js'
import { keyFinder, keyOf } from './own-edits.js'
import { positionsIn, rowsOfRecord, storedRowsOf } from './row-matching.js'
import { isAscending, type RowFates } from './their-changes.js'

/** A row or a pair of the merged page. It has `own` if the post's part stays, and `now` if the record has it. */
interface Row {
  own?: Field
  now?: Field | undefined
  firstKey?: string | undefined
  conflict?: Omit<Conflict, 'path'> | undefined
}

/** Gives a posted list or map the rows of both sides, and merges those that both have. */
export function mergeRows(sides: Sides, merging: Merging): void {
  const { place, own, now, path } = sides
  const fates = own.wasOnPage ? merging.theirs.rowsOf(place, now) : undefined
  if (!fates || !own.posted) return
  const { rows, names } = new RowMerge(sides, merging, fates).arrange(own.posted)
  for (const [at, row] of rows.entries()) {
    const rowPath = [...path, names[at] as string]
    if (row.conflict) merging.conflicts.push({ path: rowPath, ...row.conflict })
    if (row.own && row.now && row.firstKey !== undefined)
      merging.merge({ place: placeWithin(place, row.firstKey), own: row.own, now: row.now, path: rowPath })
  }
}

class RowMerge {
  private readonly sides: Sides
  private readonly merging: Merging
  private readonly fates: RowFates
  private readonly isList: boolean
  /** The rows that they added, less those that the user turns out to have added too. */
  private readonly added: Set<Field>
  private readonly posted: Row[]

  constructor(sides: Sides, merging: Merging, fates: RowFates) {
    this.sides = sides
    this.merging = merging
    this.fates = fates
    this.isList = sides.own.descriptor.structure === 'list'
    this.added = new Set(fates.added)
    const firstKeyOf = keyFinder([...fates.now.keys()])
    this.posted = sides.own.children.flatMap((own) =>
      own.origin && own.posted ? { own, firstKey: firstKeyOf(own) } : [],
    )
  }

  /** Rewrites the post. Gives the rows, and the name that each has in it. */
  arrange(node: PostNode): { rows: Row[]; names: string[] } {
    const kept = this.posted.flatMap((row) => this.fateOf(row) ?? [])
    const isGone = ({ firstKey }: Row): boolean => firstKey !== undefined && !this.fates.now.get(firstKey)
    const dropped = this.posted.filter((row) => isGone(row) && !this.isEdited(row))
    if (this.merging.refuses && dropped.length > 0) this.report('rowRemoved')
    const rows = interleave(this.isList ? this.inOrder(kept) : kept, this.theirRows(), rowsOfRecord(this.sides.now))
    for (const { own } of this.posted) if (!this.isList) node.children?.delete(own?.name ?? '')
    return { rows, names: this.isList ? this.writeRows(node, rows) : this.writePairs(node, rows) }
  }

  private isEdited({ own, firstKey }: Row): boolean {
    return firstKey === undefined || this.merging.own.isEdited(placeWithin(this.sides.place, firstKey), own as Field)
  }

  /** Undefined for a row that they removed, and the user left alone. */
  private fateOf(row: Row): Row | undefined {
    const { firstKey } = row
    const own = row.own as Field
    const now = firstKey === undefined ? undefined : this.fates.now.get(firstKey)
    if (!now && !this.isEdited(row)) return undefined
    const rival = now && this.isList ? undefined : this.rivalOf(own)
    if (!rival) return { ...row, now, conflict: firstKey !== undefined && !now ? { variant: 'removed' } : undefined }
    this.added.delete(rival)
    const isChangedThere = now && this.hasChanged(firstKey as string, now)
    if (isChangedThere || !this.merging.own.agree(own, rival)) return { own, now, conflict: { theirs: rival } }
    this.merging.agreed.push(this.sides.path)
    return { now: rival }
  }

  /** A row that they added and that is the same as the user's, or a pair that they added under the same key. */
  private rivalOf(own: Field): Field | undefined {
    if (own.data === undefined || !(own.isChanged || own.isFilled)) return undefined
    const key = this.isList ? undefined : keyOf(own)
    for (const other of this.added)
      if (this.isList ? this.merging.own.agree(own, other) : other.name === key) return other
    return undefined
  }

  private hasChanged(firstKey: string, now: Field): boolean {
    return this.merging.theirs.within(placeWithin(this.sides.place, firstKey), now).some(({ what }) => what !== 'rules')
  }

  /** The rows that the post lacks and must have: those that they added, and those that they changed. */
  private theirRows(): Row[] {
    const postedKeys = new Set(this.posted.map(({ firstKey }) => firstKey))
    const removed = [...this.fates.now].filter(([key]) => !postedKeys.has(key))
    const restored = removed.filter(([key, now]) => now && this.hasChanged(key, now))
    // Without ids, a row that they rewrote looks like a new one. If the user removed the original, ask before it
    // returns.
    const { doubtful } = this.fates
    const isInDoubt =
      removed.some(([key]) => doubtful.has(key)) || (this.isList && doubtful.size > 0 && hasMoved(this.posted))
    const conflict = this.merging.refuses || isInDoubt ? ({ variant: 'added' } as const) : undefined
    return [
      ...restored.map(([, now]): Row => ({ now, conflict: { variant: 'restored' } })),
      ...[...this.added].map((now) => ({ now, conflict })),
    ]
  }

  /** In the order of whoever moved rows. */
  private inOrder(rows: Row[]): Row[] {
    const isShared = ({ now, firstKey }: Row): boolean => now !== undefined && firstKey !== undefined
    const shared = rows.filter(isShared)
    const theirs = shared.toSorted((a, b) => Number(a.now?.name) - Number(b.now?.name))
    if (!hasMoved(theirs) || theirs.every((row, at) => row === shared[at])) return rows
    if (hasMoved(shared) || this.merging.refuses) this.report('order')
    return hasMoved(shared) ? rows : rows.map((row) => (isShared(row) ? (theirs.shift() as Row) : row))
  }

  private report(variant: ConflictVariant): void {
    this.merging.conflicts.push({ path: this.sides.path, variant })
  }

  private writeRows(list: PostNode, rows: readonly Row[]): string[] {
    const first = positionsIn(this.sides.own)
    const stored = storedRowsOf(this.sides.now, list.note(NOTES.rows))
    const children = new Map([...(list.children ?? [])].filter(([name]) => Number(name) < first))
    const names = rows.map(({ own, now }, at) => {
      const node = own?.posted ?? new PostNode(false)
      if (!own) setNote(node, NOTES.origin, stored.noteFor(Number(now?.name), true))
      children.set(String(first + at), node)
      return String(first + at)
    })
    list.children = children
    list.texts = undefined
    return names
  }

  private writePairs(map: PostNode, rows: readonly Row[]): string[] {
    const children = map.children ?? new Map<string, PostNode>()
    const taken = new Set(rows.flatMap(({ own, now }) => [own?.name, now?.name]))
    const ofRecord = new Set(rows.map(({ now }) => now?.name))
    const names = rows.map(({ own, now }) => {
      const node = own?.posted ?? new PostNode(false)
      let name = now?.name ?? own?.name ?? ''
      // A pair that the user added has a made-up name, which may by now be a key of the record.
      if (!now && ofRecord.has(name)) while (taken.has(name) || children.has(name)) name += '_'
      if (!own) setNote(node, NOTES.origin, 'old')
      children.set(name, node)
      return name
    })
    map.children = children
    setNote(map, NOTES.pairs, names.map(escapeSegment).join('.'))
    return names
  }
}

function hasMoved(rows: readonly Row[]): boolean {
  return !isAscending(rows.flatMap(({ firstKey }) => (firstKey === undefined ? [] : Number(firstKey))))
}

/** Puts each of `others` after the row that it follows in the record. */
function interleave(rows: readonly Row[], others: readonly Row[], record: readonly Field[]): Row[] {
  const waiting = new Map(others.map((row) => [row.now, row]))
  const leading: Row[] = []
  const following = new Map(rows.map((row) => [row.now, [] as Row[]]))
  let run = leading
  for (const field of record) {
    run = following.get(field) ?? run
    const row = waiting.get(field)
    if (row) run.push(row)
  }
  return leading.concat(rows.flatMap((row) => [row, ...((row.now && following.get(row.now)) ?? [])]))
}
