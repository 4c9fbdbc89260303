import type { Kind } from '../../form/kind.js'
import { StoredValue } from '../../form/stored-value.js'
import { TRAITS, type Variants } from '../../json-schema/variants.js'
import { digest } from '../../support/digest.js'
import { NO_ITEMS } from '../../support/empty.js'
import { fingerprint } from '../../support/values.js'
import { idOfRow, plainValuesOf, shownPartOf } from './row-identity.js'

/*
 * A posted row gets the stored values that the page could not carry: secrets, read-only values, files, and whatever
 * was left off the page. The stored list may have changed since the page was drawn, so a row is never found by its
 * place alone. It gets the values of the stored row that it certainly is, or of none.
 *
 * The page marks each row in its `from` note:
 *   3             its index, where the page carries the whole row
 *   3-1x2y        and a mark of its id
 *   3.5           and the length of the list, for a row that was not drawn
 *   3.5.all.own   and marks of what it shows: of all of it, and of its editable values if no other row has the same
 */

/** A row of a post. */
export interface SentRow {
  /** Its `from` note; undefined for a row from JSON or from a form written by hand. */
  note: string | undefined
  /** Its index in the post. */
  index: number
  /** As much as the post shows of it. */
  value(): unknown
}

interface Marks {
  all: string
  editable: string
}

const ORIGIN = /^(\d+)(?:(-\w+)|\.(\d+)(?:\.([\w-]+)\.([\w-]*))?)?$/

/** The stored rows of a list, each of which one posted row may be. */
export class StoredRows {
  private readonly values: readonly unknown[]
  private readonly item: Kind
  private readonly variants: Variants
  /** Rows before this are the fixed positions of a tuple. */
  private readonly first: number
  private readonly unshown: ReadonlySet<string>
  private readonly taken = new Set<number>()
  private readonly indexes = new Map<string, Map<string, number[]>>()
  private knownMarks: Marks[] | undefined = undefined
  private isIncomplete: boolean | undefined = undefined

  /** `unshown` names the properties that the page did not show. */
  constructor(values: readonly unknown[], item: Kind, variants: Variants, first = 0, unshown: Iterable<string> = []) {
    this.values = values
    this.item = item
    this.variants = variants
    this.first = first
    this.unshown = new Set(unshown)
  }

  /** Whether rows have stored values that a page does not carry, so that it matters which row is which. */
  get holdMoreThanThePage(): boolean {
    const { variants } = this
    this.isIncomplete ??=
      this.unshown.size > 0 ||
      TRAITS.some((trait) => variants.mayHold(trait)) ||
      this.values.some((row, index) => index >= this.first && hasUndescribed(this.stored(row)))
    return this.isIncomplete
  }

  /** The `from` note of a stored row. */
  noteFor(index: number, isDrawn: boolean): string {
    const stamp = this.idStamp(this.values[index])
    if (stamp !== '' && this.withKey('id', stamp).length === 1) return index + stamp
    if (!this.holdMoreThanThePage) return String(index)
    const marks = isDrawn ? this.marks[index] : undefined
    return [index, this.values.length, ...(marks ? [marks.all, marks.editable] : [])].join('.')
  }

  /** For each posted row, the index of the stored row that it is. */
  find(rows: readonly SentRow[]): (number | undefined)[] {
    const origins = rows.map((row) => readOrigin(row))
    const found = origins.map((origin) => this.take(this.byMarks(origin), origin.index))
    const isMarked = ({ stamp, all }: RowOrigin): boolean => stamp !== undefined || all !== undefined
    const unmarked = [...origins.keys()].filter((at) => !isMarked(origins[at] as RowOrigin))
    if (this.holdMoreThanThePage && this.values.length > 0) this.findByLikeness(rows, origins, unmarked, found)
    const isShifted = found.some((index, at) => index !== undefined && index !== origins[at]?.index)
    for (const at of unmarked) {
      const origin = origins[at] as RowOrigin
      const isInPlace = !this.holdMoreThanThePage || (!isShifted && this.hasLengthOf(origin, rows))
      if (isInPlace && !this.hasOtherId(rows[at], origin.index)) found[at] ??= this.take([origin.index], origin.index)
    }
    return found
  }

  /** Whether a row that was not found says that it is a stored one, and so has lost values. */
  isLost(row: SentRow): boolean {
    const { stamp = row.note === undefined ? this.idStamp(row.value()) : '' } = readOrigin(row)
    // Another posted row has its id, so it is a copy of that one.
    if (this.withKey('id', stamp).length === 1) return false
    if (row.note === undefined) return this.values.length > 0 && stamp !== ''
    return !/^\d+$/.test(row.note) || this.holdMoreThanThePage
  }

  private byMarks({ stamp, all, editable }: RowOrigin): readonly number[] {
    if (stamp !== undefined) return this.withKey('id', stamp)
    if (all === undefined) return NO_ITEMS
    const same = this.withKey('all', all)
    // A read-only value, such as a status, may change. A secret is not staked on that being all that happened.
    return same.length > 0 || !editable || this.variants.mayHold('secret') ? same : this.withKey('editable', editable)
  }

  private findByLikeness(
    rows: readonly SentRow[],
    origins: readonly RowOrigin[],
    unmarked: readonly number[],
    found: (number | undefined)[],
  ): void {
    const { item } = this
    const keyOf = (values: Map<string, string>): string => (values.size === 0 ? '' : JSON.stringify([...values]))
    const readOnly = (row: unknown): string => keyOf(plainValuesOf(item, row, 'readOnly'))
    const editable = (row: unknown): string => keyOf(plainValuesOf(item, row, 'editable'))
    const both = (row: unknown): string => readOnly(row) + editable(row)
    const posted = new Map(unmarked.map((at) => [at, rows[at]?.value()]))
    for (const [name, likenessOf] of Object.entries({ id: this.idStamp, both, readOnly, edited: editable })) {
      const keys = new Map(unmarked.map((at) => [at, found[at] === undefined ? likenessOf(posted.get(at)) : '']))
      const claimants = groupBy(unmarked, (at) => keys.get(at) ?? '')
      for (const [at, key] of keys) {
        const alike = this.withKey(name, key, likenessOf)
        // A copy of a row that has an id is the copy's own doing, but rows that only look alike may be different ones.
        const isCertain = name === 'id' || (alike.length === 1 && (claimants.get(key)?.length === 1 || name === 'both'))
        if (isCertain) found[at] ??= this.take(alike, origins[at]?.index ?? -1)
      }
    }
    // A row may leave out some of its values, and still agree with the stored row in its place.
    const claimants = groupBy(unmarked, (at) => editable(posted.get(at)))
    for (const [key, [at = -1, twin]] of claimants) {
      if (key === '' || twin !== undefined || found[at] !== undefined) continue
      const place = origins[at]?.index ?? -1
      const stored = plainValuesOf(item, this.values[place], 'editable')
      const agrees = [...plainValuesOf(item, posted.get(at), 'editable')].every(
        ([name, text]) => stored.get(name) === text,
      )
      if (agrees && !this.variants.mayHold('secret')) found[at] = this.take([place], place)
    }
  }

  /** Two rows with different ids are different rows, whatever their places. */
  private hasOtherId(row: SentRow | undefined, index: number): boolean {
    const stored = this.idStamp(this.values[index])
    const posted = stored === '' ? '' : this.idStamp(row?.value())
    return posted !== '' && posted !== stored
  }

  /** A client that writes its own post may add rows to the end. It is not trusted so far with secrets. */
  private hasLengthOf({ length }: RowOrigin, rows: readonly SentRow[]): boolean {
    if (length !== undefined) return length === this.values.length
    const stored = this.values.length - this.first
    const mayHaveAdded = rows[0]?.note === undefined && !this.variants.mayHold('secret')
    return rows.length === stored || (mayHaveAdded && rows.length > stored)
  }

  /** The one candidate, or of several the one in the row's old place. No stored row is given out twice. */
  private take(candidates: readonly number[], place: number): number | undefined {
    const index = candidates.length === 1 ? candidates[0] : candidates.find((one) => one === place)
    if (index === undefined || index < this.first || index >= this.values.length || this.taken.has(index))
      return undefined
    this.taken.add(index)
    return index
  }

  private withKey(name: string, key: string, keyOf: (row: unknown) => string = this.idStamp): readonly number[] {
    if (key === '') return NO_ITEMS
    const keyAt = (index: number): string =>
      name === 'all' || name === 'editable' ? (this.marks[index]?.[name] ?? '') : keyOf(this.values[index])
    const byKey = this.indexes.get(name) ?? groupBy([...this.values.keys()].slice(this.first), keyAt)
    this.indexes.set(name, byKey)
    return byKey.get(key) ?? NO_ITEMS
  }

  /** Rows that look the same are told apart by their turn, which holds only while there are as many of them. */
  private get marks(): Marks[] {
    if (this.knownMarks) return this.knownMarks
    const parts = this.values.map((row) => {
      const [readOnly, editable] = (['readOnly', 'editable'] as const).map((wanted) =>
        fingerprint(shownPartOf(this.stored(row), wanted, this.unshown)),
      ) as [string, string]
      return { all: readOnly + editable, editable }
    })
    const [twins, editedAlike] = [groupBy(parts, ({ all }) => all), groupBy(parts, ({ editable }) => editable)]
    const turns = new Map([...twins.values()].flatMap((alike) => alike.map((part, turn) => [part, turn] as const)))
    this.knownMarks = parts.map((part) => ({
      all: digest([part.all, twins.get(part.all)?.length, turns.get(part)]),
      editable: part.editable !== '[]' && editedAlike.get(part.editable)?.length === 1 ? digest(part.editable) : '',
    }))
    return this.knownMarks
  }

  /** FNV-1a, as pages of earlier releases have it. */
  private readonly idStamp = (row: unknown): string => {
    const id = idOfRow(this.item, row)
    if (id === undefined) return ''
    let hash = 0x811c9dc5
    for (const character of fingerprint(id)) hash = Math.imul(hash ^ (character.codePointAt(0) ?? 0), 0x01000193)
    return `-${(hash >>> 0).toString(36)}`
  }

  private stored(row: unknown): StoredValue {
    return new StoredValue(row, this.item, this.variants)
  }
}

interface RowOrigin {
  index: number
  stamp: string | undefined
  length: number | undefined
  all: string | undefined
  editable: string | undefined
}

function readOrigin({ note, index }: SentRow): RowOrigin {
  const [, place = note === undefined ? index : -1, stamp, length, all, editable] = ORIGIN.exec(note ?? '') ?? []
  return { index: Number(place), stamp, length: length === undefined ? undefined : Number(length), all, editable }
}

function hasUndescribed(part: StoredValue): boolean {
  return part.members().some(([, member]) => !member.kind || hasUndescribed(member))
}

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>()
  for (const item of items) {
    const key = keyOf(item)
    const group = groups.get(key) ?? []
    group.push(item)
    groups.set(key, group)
  }
  return groups
}
