import type { Field } from '../form/field.js'
import type { ValueField } from '../form/value-field.js'
import { splitName } from '../post/names.js'
import { type Earlier, keysOf } from './baseline.js'
import { ENTRY, Entries, type Letter, placeOfChild, placeWithin, UNSHOWN } from './entries.js'
import { asTicks, hasConditions, markOfBox, markOfBranch, markOfLayout, markOfValue } from './marks.js'
import {
  type FirstRow,
  hasId,
  type Likeness,
  matchRows,
  positionsIn,
  rowsOfRecord,
  storedRowsOf,
} from './row-matching.js'

/** One difference between what a page first showed and the record as it is now. */
export interface TheirChange {
  /** `rules` is no change of a value: a field became read-only, or conditions brought other fields. */
  what: 'value' | 'added' | 'removed' | 'order' | 'rules'
  /** In the form of the present record. */
  field: Field
}

/** What became of the rows or pairs that a page first showed. */
export interface RowFates {
  /** By its first key, in its first order, the row that each is now. */
  now: Map<string, Field | undefined>
  added: Field[]
  /** The first keys of the rows that are gone, and that may only have been changed or renamed. */
  doubtful: Set<string>
}

/** Fields compared in the search for rows, for one post. */
const MAX_COMPARISONS = 200_000

/** The children that hold data and are no rows. */
export function membersOfField({ children }: Field): Field[] {
  return children.filter(({ origin, descriptor }) => !origin && descriptor.role !== 'control')
}

export function isAscending(numbers: readonly number[]): boolean {
  return numbers.every((number, at) => at === 0 || (numbers[at - 1] as number) < number)
}

/**
 * Compares a page's entries with a form of the present record. Each method takes a field of that form, and its place.
 * A post may claim to have seen a secret or hidden field, so entries for those count for nothing.
 */
export class TheirChanges {
  private readonly firstShown: Entries
  private readonly fates = new Map<Field, RowFates | undefined>()
  private readonly changes = new Map<Field, readonly TheirChange[]>()
  private comparisons = 0

  constructor(firstShown: Entries) {
    this.firstShown = firstShown
  }

  within(place: string, field: Field): readonly TheirChange[] {
    const changes = this.changes.get(field) ?? this.find(place, field)
    this.changes.set(field, changes)
    return changes
  }

  private find(place: string, field: Field): TheirChange[] {
    const changes: TheirChange[] = []
    for (const [letter, now] of this.entriesAt(place, field)) {
      if (now === this.firstShown.get(letter, place)) continue
      if (letter === ENTRY.layout || this.firstShown.get(letter, place) === UNSHOWN)
        changes.push({ what: 'rules', field })
      else if (letter === ENTRY.value || letter === ENTRY.box || letter === ENTRY.branch)
        changes.push({ what: 'value', field })
    }
    if (this.isLocked(place, field)) changes.push({ what: 'rules', field })
    const within = membersOfField(field).map((child) => this.within(placeOfChild(place, child), child))
    const fates = this.rowsOf(place, field)
    if (fates) {
      const kept = [...fates.now.values()].filter((row) => row !== undefined)
      if (kept.length < fates.now.size) changes.push({ what: 'removed', field })
      if (field.descriptor.structure === 'list' && !isAscending(kept.map(({ name }) => Number(name))))
        changes.push({ what: 'order', field })
      for (const row of fates.added) changes.push({ what: 'added', field: row })
      for (const [key, row] of fates.now) if (row) within.push(this.within(placeWithin(place, key), row))
    }
    return changes.concat(within.flat())
  }

  /** The page let the user change it, and the record no longer does. */
  private isLocked(place: string, field: Field): boolean {
    if (!field.readOnly || field.isHidden) return false
    const letters = field.isContainer ? [ENTRY.length, ENTRY.keys, ENTRY.branch] : [ENTRY.value, ENTRY.box]
    return letters.some((letter) => this.firstShown.get(letter, place) !== undefined)
  }

  /** The field as the one value that the page drew it as; undefined for any other container. */
  asValue(place: string, field: Field): ValueField | undefined {
    if (!field.isContainer) return field
    return field.descriptor.structure === 'list' && this.firstShown.get(ENTRY.ticks, place) !== undefined
      ? asTicks(field)
      : undefined
  }

  isBox(place: string, { kind }: ValueField): boolean {
    return kind.jsonType === 'boolean' && this.firstShown.get(ENTRY.box, place) !== undefined
  }

  /** The entries that the page has for this field, each with the value that it would have now. */
  private entriesAt(place: string, field: Field): [Letter, string][] {
    const entries: [Letter, string][] = []
    const add = (letter: Letter, now: () => string): void => {
      if (this.firstShown.get(letter, place) !== undefined) entries.push([letter, now()])
    }
    const { initialValue } = field
    const { structure } = field.descriptor
    const value = this.asValue(place, field)
    if (value && !value.isWithheld && !field.descriptor.fixed) {
      if (this.isBox(place, value)) add(ENTRY.box, () => markOfBox(initialValue))
      else add(ENTRY.value, () => markOfValue(value, initialValue))
      add(ENTRY.readOnly, () => markOfValue(value, initialValue))
    }
    if (value || field.isHidden) return entries
    const branch = markOfBranch(field, this.firstShown.get(ENTRY.branch, place))
    if (branch !== undefined) add(ENTRY.branch, () => branch)
    if (hasConditions(field)) add(ENTRY.layout, () => markOfLayout(field))
    if (structure === 'map') add(ENTRY.keys, () => keysOf(field))
    if (structure === 'list') add(ENTRY.length, () => String(Array.isArray(initialValue) ? initialValue.length : 0))
    return entries
  }

  /** The keys that a list or a map first had. Undefined for any other field, and for one that was not on the page. */
  firstKeys(place: string, field: Field): string[] | undefined {
    if (field.isHidden || this.asValue(place, field)) return undefined
    const { structure } = field.descriptor
    const keys = structure === 'map' ? this.firstShown.get(ENTRY.keys, place) : undefined
    const { rows } = field.form.settings.limits
    if (keys !== undefined) return splitName(keys).slice(0, rows)
    const length = structure === 'list' ? this.firstShown.get(ENTRY.length, place) : undefined
    if (length === undefined) return undefined
    const first = positionsIn(field)
    return Array.from({ length: Math.min(Number(length) - first, rows) }, (_, at) => String(first + at))
  }

  rowsOf(place: string, field: Field): RowFates | undefined {
    if (!field.isContainer) return undefined
    if (!this.fates.has(field)) this.fates.set(field, this.follow(place, field))
    return this.fates.get(field)
  }

  private follow(place: string, field: Field): RowFates | undefined {
    const keys = this.firstKeys(place, field)
    if (!keys) return undefined
    const now = new Map<string, Field | undefined>()
    const doubtful = new Set<string>()
    if (field.descriptor.structure === 'map') {
      const pairs = new Map(field.children.map((pair) => [pair.name, pair]))
      for (const key of keys) now.set(key, pairs.get(key))
      const others = field.children.filter(({ name }) => !now.has(name))
      for (const key of keys)
        if (!pairs.has(key) && this.seemsRenamed(placeWithin(place, key), others)) doubtful.add(key)
    } else {
      const first = keys.map((key) => this.firstRow(placeWithin(place, key), key))
      const stored = storedRowsOf(field, this.firstShown.get(ENTRY.unshown, place))
      const matches = matchRows(first, field, stored, this.firstShown.get(ENTRY.columns, place))
      for (const row of first) {
        now.set(row.key, matches.get(row))
        if (!matches.has(row) && !hasId(row.origin)) doubtful.add(row.key)
      }
    }
    const kept = new Set(now.values())
    return { now, doubtful, added: rowsOfRecord(field).filter((row) => !kept.has(row)) }
  }

  private seemsRenamed(place: string, others: readonly Field[]): boolean {
    const first = this.firstRow(place, '')
    return others.some((pair) => {
      const likeness = first.compareWith(pair)
      return !likeness || likeness.same > 0 || likeness.different === 0
    })
  }

  /** Whether one more field may be compared. A post says how many rows there were, and each meets every stored one. */
  mayCompare(): boolean {
    return ++this.comparisons <= MAX_COMPARISONS
  }

  private firstRow(place: string, key: string): FirstRow {
    const compareWith = (row: Field): Likeness | undefined => {
      if (!this.mayCompare()) return undefined
      return this.compare(place, row, { same: 0, different: 0, compared: 0, hasOtherReadOnly: false })
    }
    return { key, origin: this.firstShown.get(ENTRY.origin, place), compareWith }
  }

  private compare(place: string, field: Field, likeness: Likeness): Likeness {
    this.comparisons++
    for (const [letter, now] of this.entriesAt(place, field)) {
      likeness.compared++
      if (now === this.firstShown.get(letter, place)) likeness.same += now === '' || field.isContainer ? 0 : 1
      else if (letter === ENTRY.readOnly) likeness.hasOtherReadOnly = true
      else likeness.different++
    }
    for (const child of field.children)
      if (child.descriptor.role !== 'control') this.compare(placeOfChild(place, child), child, likeness)
    return likeness
  }

  /**
   * The entries of a page that starts from the present record. Those that still hold move to their rows' new places,
   * for the sake of what the user has removed. No new mark is made here, since a post could name any field.
   */
  startingAfresh(root: Field): Earlier {
    const [repeated, ifDrawn] = [new Entries(), new Entries()]
    const visit = (place: string, field: Field, newPlace: string): void => {
      for (const [letter, now] of this.isLocked(place, field) ? [] : this.entriesAt(place, field)) {
        // If they changed a list's rows, its old marks no longer identify them. It gets new ones when the page draws
        // it.
        const isOfChangedRows = letter === ENTRY.length && this.within(place, field).length > 0
        if (now === this.firstShown.get(letter, place) && !isOfChangedRows) repeated.set(letter, newPlace, now)
        else if (this.asValue(place, field)) repeated.settle(letter, newPlace)
        else ifDrawn.set(letter, newPlace, now)
      }
      for (const letter of [ENTRY.value, ENTRY.box])
        if (this.firstShown.isSettled(letter, place)) repeated.settle(letter, newPlace)
      if (field.origin) repeated.set(ENTRY.origin, newPlace, this.firstShown.get(ENTRY.origin, place))
      for (const child of membersOfField(field)) visit(placeOfChild(place, child), child, placeOfChild(newPlace, child))
      for (const [key, row] of this.rowsOf(place, field)?.now ?? [])
        if (row) visit(placeWithin(place, key), row, placeWithin(newPlace, row.name))
    }
    visit('', root, '')
    ifDrawn.set(ENTRY.record, '', root.isStored ? '1' : '')
    return { repeated, ifDrawn, wasMerged: this.within('', root).length > 0 }
  }
}
