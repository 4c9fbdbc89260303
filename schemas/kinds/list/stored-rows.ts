import type { Kind } from '../../form/kind.js'
import { StoredValue } from '../../form/stored-value.js'
import { TRAITS, type Variants } from '../../json-schema/variants.js'
import { lazy } from '../../support/caches.js'
import { NO_ITEMS } from '../../support/empty.js'
import { fingerprint, groupBy, sameValue } from '../../support/values.js'
import { idOfRow, scalarTextsOf, shownPartOf } from './row-identity.js'
import {
  agreesWithColumns,
  formatColumns,
  formatRowNote,
  markOfId,
  marksOfColumns,
  marksOfRows,
  parseRowNote,
  type RowNote,
} from './row-notes.js'

/*
 * A posted row gets the stored values that the page could not carry: secrets, read-only values, files, and whatever
 * was left off the page. The stored list may have changed since the page was drawn, so a row is never found by its
 * place alone. It gets the values of the stored row that it certainly is, or of none. `find` lists the evidence, from
 * the strongest to the weakest.
 */

/** A row of a post. */
export interface SentRow {
  /** Its `from` note (row-notes.ts); undefined for a row from JSON or from a form written by hand. */
  note: string | undefined
  /** Its index in the post. */
  index: number
  /** As much as the post shows of it. */
  value(): unknown
}

/** A posted row in search of its stored one. */
interface Claim {
  readonly note: RowNote
  readonly value: () => unknown
  match: Match
}

/** The index of the stored row. `unsure` if the row may be one, and taking it for a new one would lose locked values. */
type Match = number | 'unsure' | undefined

/** Gives the indices of the stored rows that have a key. No row has the empty key. */
type RowIndex = (key: string) => readonly number[]

/** The stored rows of a list, each of which one posted row may be. */
export class StoredRows {
  private readonly values: readonly unknown[]
  private readonly item: Kind
  private readonly variants: Variants
  /** Rows before this are the fixed positions of a tuple. */
  private readonly first: number
  private readonly unshown: ReadonlySet<string>
  private readonly taken = new Set<number>()
  private readonly marks = lazy(() =>
    marksOfRows(
      this.values.map((row) => this.stored(row)),
      this.unshown,
    ),
  )
  private readonly columns = lazy(() =>
    marksOfColumns(
      this.values.map((row) => this.stored(row)),
      this.unshown,
    ),
  )
  private readonly withId = this.indexBy((index) => this.idMarkOf(this.values[index]))
  private readonly withMarkOfAll = this.indexBy((index) => this.marks()[index]?.all ?? '')
  private readonly withMarkOfEditable = this.indexBy((index) => this.marks()[index]?.editable ?? '')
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
    const idMark = this.idMarkOf(this.values[index])
    if (this.withId(idMark).length === 1) return formatRowNote({ index, idMark })
    if (!this.holdMoreThanThePage) return formatRowNote({ index })
    return formatRowNote({ index, listLength: this.values.length, ...(isDrawn && this.marks()[index]) })
  }

  get columnsNote(): string {
    return formatColumns(this.columns())
  }

  /** Whether each row is still in the place where a page with this `columns` note showed it. */
  standAsShown(columnsNote: string | undefined): boolean {
    return columnsNote !== undefined && agreesWithColumns(columnsNote, this.columns())
  }

  /** For each posted row, the index of the stored row that it is. `isJson` rows have no names that tell their places. */
  find(rows: readonly SentRow[], isJson = false, columnsNote?: string): Match[] {
    const claims = rows.map((row): Claim => ({ note: noteOf(row), value: lazy(row.value), match: undefined }))
    for (const claim of claims) this.take(claim, this.withMarksOf(claim.note))
    const unknown = unmatched(claims).filter(({ note }) => note.idMark === undefined)
    if (unknown.length > 0 && this.standAsShown(columnsNote))
      for (const claim of unknown) this.take(claim, [claim.note.index])
    const unmarked = claims.filter(({ note }) => note.idMark === undefined && note.all === undefined)
    if (this.holdMoreThanThePage && this.values.length > 0) {
      this.matchById(unmarked)
      this.matchByValues(unmarked, ['readOnly', 'editable'])
      this.matchByValues(unmarked, ['readOnly'])
      this.matchByValues(unmarked, ['editable'])
      this.matchPartialRows(unmarked)
    }
    const haveMoved = claims.some(({ match, note }) => match !== undefined && match !== note.index)
    const left = unmatched(unmarked)
    const isEditOfPlace = this.editTest(left.length, isJson)
    for (const claim of left) {
      const { index } = claim.note
      const isInPlace = !this.holdMoreThanThePage || (!haveMoved && this.hasLengthOf(claim.note, rows))
      if (!isInPlace || this.hasOtherId(claim) || index >= this.values.length) continue
      const needsProof = rows[0]?.note === undefined && this.variants.mayHold('readOnly')
      if (!needsProof || isEditOfPlace(claim)) this.take(claim, [index])
      else if (this.idMarkOf(this.values[index]) === '') claim.match = 'unsure'
    }
    return claims.map(({ match }) => match)
  }

  /**
   * Tells a row without notes that was edited from one that has taken another's place. With tea and jam stored, "jam, 5"
   * in the first place is no edit of the tea. Names say more than quantities, so texts outweigh other values.
   */
  private editTest(unmatchedRows: number, isJson: boolean): (claim: Claim) => boolean {
    const valuesOf = (row: unknown): [string, unknown][] => shownPartOf(this.stored(row), 'editable', this.unshown)
    const holders = lazy(() => {
      const free = [...this.values.keys()].slice(this.first).filter((index) => !this.taken.has(index))
      const held = free.flatMap((index) => valuesOf(this.values[index]).map((value) => ({ index, value })))
      return groupBy(held, ({ value }) => fingerprint(value))
    })
    return ({ note, value }) => {
      const [posted, stored] = [valuesOf(value()), valuesOf(this.values[note.index])]
      const scores = new Map<number, number>()
      for (const entry of posted) {
        const [only, other] = holders().get(fingerprint(entry)) ?? NO_ITEMS
        const weight = typeof entry[1] === 'string' ? posted.length + 1 : 1
        if (only && !other) scores.set(only.index, (scores.get(only.index) ?? 0) + weight)
      }
      const own = scores.get(note.index) ?? 0
      if ([...scores].some(([index, score]) => index !== note.index && score >= own)) return false
      return own > 0 || !isJson || sameValue(posted, stored) || (unmatchedRows === 1 && stored.length <= 1)
    }
  }

  /** Whether a row that was not found says that it is a stored one, and so has lost values. */
  isLost(row: SentRow): boolean {
    const idMark = row.note === undefined ? this.idMarkOf(row.value()) : (noteOf(row).idMark ?? '')
    // Another posted row has its id, so it is a copy of that one.
    if (this.withId(idMark).length === 1) return false
    if (row.note === undefined) return this.values.length > 0 && idMark !== ''
    return !/^\d+$/.test(row.note) || this.holdMoreThanThePage
  }

  private withMarksOf({ idMark, all, editable = '' }: RowNote): readonly number[] {
    if (idMark !== undefined) return this.withId(idMark)
    if (all === undefined) return NO_ITEMS
    const same = this.withMarkOfAll(all)
    // A read-only value, such as a status, may have changed. That guess is not made where a secret depends on it.
    return same.length > 0 || this.mayHoldSecret ? same : this.withMarkOfEditable(editable)
  }

  /** If several posted rows have one id, the first gets the stored row and the others are copies. */
  private matchById(claims: readonly Claim[]): void {
    for (const claim of unmatched(claims)) this.take(claim, this.withId(this.idMarkOf(claim.value())))
  }

  /**
   * Matches a row to the only stored row with the same values in these parts. Two posted rows that are alike in just
   * one part may be different rows, so neither is matched.
   */
  private matchByValues(claims: readonly Claim[], parts: readonly ('readOnly' | 'editable')[]): void {
    const keyOf = (row: unknown): string => parts.map((part) => this.keyOfValues(row, part)).join('')
    const withKey = this.indexBy((index) => keyOf(this.values[index]))
    for (const [key, rivals] of groupBy(unmatched(claims), (claim) => keyOf(claim.value()))) {
      const alike = withKey(key)
      if (alike.length === 1 && (rivals.length === 1 || parts.length > 1)) this.take(rivals[0] as Claim, alike)
    }
  }

  /** A row that leaves out some values is the stored row in its place, if the values that it has all agree. */
  private matchPartialRows(claims: readonly Claim[]): void {
    if (this.mayHoldSecret) return
    for (const [key, [claim, twin]] of groupBy(claims, ({ value }) => this.keyOfValues(value(), 'editable'))) {
      if (key === '' || !claim || twin || claim.match !== undefined) continue
      const stored = scalarTextsOf(this.item, this.values[claim.note.index], 'editable')
      const posted = [...scalarTextsOf(this.item, claim.value(), 'editable')]
      if (posted.every(([name, text]) => stored.get(name) === text)) this.take(claim, [claim.note.index])
    }
  }

  /** Two rows with different ids are different rows, whatever their places. */
  private hasOtherId({ note, value }: Claim): boolean {
    const stored = this.idMarkOf(this.values[note.index])
    const posted = stored === '' ? '' : this.idMarkOf(value())
    return posted !== '' && posted !== stored
  }

  /** A client that writes its own post may add rows to the end. It is not trusted so far with secrets. */
  private hasLengthOf({ listLength }: RowNote, rows: readonly SentRow[]): boolean {
    if (listLength !== undefined) return listLength === this.values.length
    const stored = this.values.length - this.first
    const mayHaveAdded = rows[0]?.note === undefined && !this.mayHoldSecret
    return rows.length === stored || (mayHaveAdded && rows.length > stored)
  }

  /** Gives a claim the one candidate, or of several the one in its old place. No stored row is given out twice. */
  private take(claim: Claim, candidates: readonly number[]): void {
    const index = candidates.length === 1 ? candidates[0] : candidates.find((one) => one === claim.note.index)
    if (index === undefined || index < this.first || index >= this.values.length || this.taken.has(index)) return
    this.taken.add(index)
    claim.match = index
  }

  private indexBy(keyAt: (index: number) => string): RowIndex {
    const groups = lazy(() => groupBy([...this.values.keys()].slice(this.first), keyAt))
    return (key) => (key === '' ? NO_ITEMS : (groups().get(key) ?? NO_ITEMS))
  }

  private keyOfValues(row: unknown, part: 'readOnly' | 'editable'): string {
    const values = scalarTextsOf(this.item, row, part)
    return values.size === 0 ? '' : JSON.stringify([...values])
  }

  private idMarkOf(row: unknown): string {
    return markOfId(idOfRow(this.item, row))
  }

  private get mayHoldSecret(): boolean {
    return this.variants.mayHold('secret')
  }

  private stored(row: unknown): StoredValue {
    return new StoredValue(row, this.item, this.variants)
  }
}

/** A row without a note is taken to stand where it was posted. */
function noteOf({ note, index }: SentRow): RowNote {
  return note === undefined ? { index } : parseRowNote(note)
}

function unmatched(claims: readonly Claim[]): Claim[] {
  return claims.filter(({ match }) => match === undefined)
}

function hasUndescribed(part: StoredValue): boolean {
  return part.members().some(([, member]) => !member.kind || hasUndescribed(member))
}
