import type { Field } from '../form/field.js'
import type { ArrayKind } from '../kinds/list/array.js'
import { StoredRows } from '../kinds/list/stored-rows.js'
import { splitName } from '../post/names.js'

/*
 * Which of the record's rows is each row that the page first showed? An id says so for certain. Without one, rows
 * are matched as a diff matches lines: first those that are the same, then those that are alike and stand between
 * the same neighbours. In doubt a row counts as removed and another as added, which at worst costs a conflict.
 */

/** How the marks of a first row compare with a row of the record. */
export interface Likeness {
  /** Values that are the same, and not blank. */
  same: number
  different: number
  compared: number
  hasOtherReadOnly: boolean
}

export interface FirstRow {
  key: string
  /** Its first `~from` note, unless a script took the row off the page. */
  origin: string | undefined
  /** Undefined once too much has been compared. */
  compareWith(row: Field): Likeness | undefined
}

export function hasId(origin: string | undefined): boolean {
  return /^\d+-/.test(origin ?? '')
}

/** `unshown` is the list's `~rows` note. */
export function storedRowsOf(list: Field, unshown: string | undefined): StoredRows {
  const { initialValue, descriptor, kind } = list
  const values = Array.isArray(initialValue) ? initialValue : []
  const { item } = kind as ArrayKind
  return new StoredRows(values, item, descriptor.variants.member(), positionsIn(list), splitName(unshown ?? ''))
}

export function positionsIn({ children }: Field): number {
  return children.findLastIndex(({ descriptor }) => descriptor.role === 'position') + 1
}

/** The rows or pairs that come from the record. */
export function rowsOfRecord({ children }: Field): Field[] {
  return children.filter(({ origin }) => origin?.storedKey !== undefined)
}

/** For each first row, the row of `list` that it is now. */
export function matchRows(
  first: readonly FirstRow[],
  list: Field,
  stored: StoredRows,
  columnsNote: string | undefined,
): Map<FirstRow, Field> {
  const matches = new Map<FirstRow, Field>()
  const marked = first.filter(({ origin }) => /^\d+[-.]/.test(origin ?? ''))
  const found = stored.find(
    marked.map(({ key, origin }) => ({ note: origin, index: Number(key), value: () => undefined })),
  )
  for (const [at, row] of marked.entries()) {
    const now = list.children[Number(found[at])]
    if (now) matches.set(row, now)
  }
  if (matches.size < first.length && stored.standAsShown(columnsNote)) {
    const taken = new Set(matches.values())
    for (const row of first) {
      const now = list.children[Number(row.key)]
      if (now && !taken.has(now) && !matches.has(row) && !hasId(row.origin)) matches.set(row, now)
    }
  }
  // Rows with secrets are never matched by likeness: a wrong guess would give one row another's password.
  if (matches.size === first.length || list.descriptor.variants.member().mayHold('secret')) return matches
  const rows = rowsOfRecord(list)
  const open = first.filter((row) => matches.has(row) || !hasId(row.origin))
  matchSame(open, rows, matches, stored.holdMoreThanThePage)
  for (const [before, after] of gapsBetween(open, rows, matches))
    matchAlike(before, after, matches, stored.holdMoreThanThePage)
  return matches
}

function matchSame(
  first: readonly FirstRow[],
  rows: readonly Field[],
  matches: Map<FirstRow, Field>,
  needsProof: boolean,
): void {
  const taken = new Set(matches.values())
  const before = first.filter((row) => !matches.has(row))
  const after = rows.filter((row) => !taken.has(row))
  const take = (row: FirstRow | undefined, now: Field | undefined): boolean => {
    const likeness = row && now && !matches.has(row) && !taken.has(now) ? row.compareWith(now) : undefined
    if (!row || !now || !likeness || likeness.different > 0 || likeness.hasOtherReadOnly) return false
    if (needsProof && likeness.compared === 0) return false
    matches.set(row, now)
    taken.add(now)
    return true
  }
  // The two ends first, so that of rows that look the same each keeps its neighbours.
  let start = 0
  while (take(before[start], after[start])) start++
  let end = 1
  while (take(before.at(-end), after.at(-end))) end++
  for (const row of before) {
    const step = matches.has(row) ? -1 : after.findIndex((_, at) => take(row, after[(start + at) % after.length]))
    start += step + 1
  }
}

/** The unmatched rows of each side, in runs that follow the same matched row. */
function gapsBetween(
  first: readonly FirstRow[],
  rows: readonly Field[],
  matches: Map<FirstRow, Field>,
): [FirstRow[], Field[]][] {
  const gaps = new Map<Field | undefined, [FirstRow[], Field[]]>()
  for (const row of [undefined, ...matches.values()]) gaps.set(row, [[], []])
  let gap = gaps.get(undefined)
  for (const row of first) {
    if (matches.has(row)) gap = gaps.get(matches.get(row))
    else gap?.[0].push(row)
  }
  gap = gaps.get(undefined)
  for (const row of rows) {
    if (gaps.has(row)) gap = gaps.get(row)
    else gap?.[1].push(row)
  }
  return [...gaps.values()]
}

function matchAlike(
  before: readonly FirstRow[],
  after: readonly Field[],
  matches: Map<FirstRow, Field>,
  needsProof: boolean,
): void {
  const scoreOf = (row: FirstRow, at: number, now: Field, nowAt: number): number => {
    const likeness = row.compareWith(now)
    if (!likeness || likeness.hasOtherReadOnly || (needsProof && likeness.same < likeness.different)) return 0
    const isInPlace = before.length === after.length && at === nowAt
    // When the tag "red" becomes "blue", only its place in the list says that it is the same row.
    if (likeness.same === 0) return isInPlace && likeness.compared === 1 ? 1 : 0
    return likeness.same * 2 + (isInPlace ? 1 : 0)
  }
  const scores = before.map((row, at) => after.map((now, nowAt) => scoreOf(row, at, now, nowAt)))
  for (const [at, row] of before.entries()) {
    const best = soleBest(scores[at] ?? [])
    if (best >= 0 && soleBest(scores.map((ofRow) => ofRow[best] ?? 0)) === at) matches.set(row, after[best] as Field)
  }
}

function soleBest(scores: readonly number[]): number {
  const best = Math.max(0, ...scores)
  return best > 0 && scores.indexOf(best) === scores.lastIndexOf(best) ? scores.indexOf(best) : -1
}
