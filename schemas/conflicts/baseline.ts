import type { ContainerField } from '../form/container-field.js'
import type { Field, PageNotes } from '../form/field.js'
import type { Baseline } from '../form/form.js'
import { BoundForm, withoutWarnings } from '../form/form.js'
import { isTextOfOtherBranch } from '../form/secrets.js'
import type { ValueField } from '../form/value-field.js'
import { escapeSegment } from '../post/names.js'
import { NOTES } from '../post/protocol.js'
import { NO_ITEMS } from '../support/empty.js'
import { ENTRY, Entries, formatEntry, type Letter, placeWithin, UNSHOWN } from './entries.js'
import { asTicks, hasConditions, markOfBox, markOfBranch, markOfLayout, markOfValue, marksOfFiles } from './marks.js'

/** What a page takes over from the one before it. */
export interface Earlier {
  /** Repeated as they are. */
  repeated: Entries
  /** New entries. Each reveals something of the record, so it is written only if the page draws its field. */
  ifDrawn?: Entries
  /** Some of the post may have given way to someone else's changes. */
  wasMerged?: boolean
}

const PERCENT = 37

/** Writes into a page what it shows of the record. No value is marked unless its control is on the page, and shows it. */
export class PageBaseline implements Baseline {
  readonly alsoChanged: readonly string[]
  private readonly findEarlier: (() => Earlier) | undefined
  private known: Earlier | undefined = undefined

  /** `findEarlier` is called only if a page is drawn, which for most posts it is not. */
  constructor(findEarlier?: () => Earlier, alsoChanged: readonly string[] = NO_ITEMS) {
    this.findEarlier = findEarlier
    this.alsoChanged = alsoChanged
  }

  private get earlier(): Earlier | undefined {
    this.known ??= this.findEarlier?.()
    return this.known
  }

  entriesOf(field: Field, page: PageNotes): string {
    const { descriptor, form } = field
    if (form.withoutRecord) return repeatNotes(field, page)
    if (
      field.isHidden ||
      descriptor.fixed ||
      descriptor.role === 'control' ||
      (descriptor.readOnly && !descriptor.isInRow)
    )
      return ''
    const place = placeOf(field)
    if (place === undefined) return ''
    const value = field.isContainer ? page.controlOf(field) && asTicks(field) : field
    if (!value) return this.ofContainer(field as ContainerField, place, page)
    if (!page.showsValueOf(field)) return ''
    const isTicks = value.isMultipleChoice && !field.parent?.children.includes(value)
    return this.ofValue(value, place, page) + (isTicks ? formatEntry(ENTRY.ticks, place, '') : '')
  }

  private ofValue(field: ValueField, place: string, page: PageNotes): string {
    if (field.isConcealed && !field.wasOnPage && this.earlier?.wasMerged)
      return formatEntry(ENTRY.value, place, UNSHOWN)
    if (field.isWithheld || (field.form.input.post && isTextOfOtherBranch(field))) return ''
    const { initialValue, kind, descriptor } = field
    const isBox = kind.jsonType === 'boolean' && !descriptor.readOnly && page.controlOf(field)?.type === 'checkbox'
    const letter = descriptor.readOnly ? ENTRY.readOnly : isBox ? ENTRY.box : ENTRY.value
    const isFile = kind.filesOf !== undefined
    const boxes =
      isFile && Array.isArray(initialValue) ? formatEntry(ENTRY.files, place, marksOfFiles(initialValue).join('.')) : ''
    // Files and read-only values count as posted, so they keep their first mark: no post can alter what a page shows of
    // them.
    if (this.earlier && this.isKnown(letter, place, field, isAnswered(field) || isFile || descriptor.readOnly))
      return boxes
    return formatEntry(letter, place, isBox ? markOfBox(initialValue) : markOfValue(field, initialValue)) + boxes
  }

  private ofContainer(field: ContainerField, place: string, page: PageNotes): string {
    const { posted, initialValue, kind, form, wasOnPage } = field
    // A prefill may have given it other rows or another branch than the record has.
    const stored = form.input.prefill ? withoutPrefill(field) : field
    if (!stored) return ''
    const entry = (letter: Letter, wasPosted: boolean, value: () => string): string => {
      const known = this.earlier?.ifDrawn?.get(letter, place)
      if (known !== undefined) return formatEntry(letter, place, known)
      // After a post the page shows the user's rows or branch, so it must not claim to have shown the record's.
      return wasPosted || this.isKnown(letter, place, field, false) ? '' : formatEntry(letter, place, value())
    }
    let entries = ''
    if (!field.parent) {
      if (this.earlier) page.note(field, NOTES.seen, this.earlier.repeated.note)
      entries += entry(ENTRY.record, form.input.post !== undefined, () => (field.isStored ? '1' : ''))
    }
    if (field.readOnly) return entries
    const branch = markOfBranch(stored)
    if (branch !== undefined)
      entries += entry(
        ENTRY.branch,
        posted?.note(field.isUnion ? NOTES.drawnBranch : NOTES.open) !== undefined,
        () => branch,
      )
    if (hasConditions(field))
      entries += entry(ENTRY.layout, posted?.note(NOTES.offered) !== undefined, () => markOfLayout(stored))
    if (kind.structure === 'map') entries += entry(ENTRY.keys, wasOnPage, () => keysOf(stored))
    if (kind.structure !== 'list') return entries
    noteFirstIndices(field, page)
    return entries + entry(ENTRY.length, wasOnPage, () => String(Array.isArray(initialValue) ? initialValue.length : 0))
  }

  /**
   * Whether an earlier mark stands. A field that a condition hid for a round returns with today's value, and needs a
   * new one.
   */
  private isKnown(letter: Letter, place: string, field: Field, wasPosted: boolean): boolean {
    const entries = this.earlier?.repeated
    if (entries?.get(letter, place) !== undefined) return wasPosted || this.isInOtherBranch(field)
    return entries?.isSettled(letter, place) === true && this.isInOtherBranch(field)
  }

  /**
   * After a switch from card to bank, the entry for `number` still marks the card's, and the bank's must not replace
   * it.
   */
  private isInOtherBranch({ parent, descriptor, recordValue }: Field): boolean {
    if (!parent) return false
    if (descriptor.isBranch && recordValue !== parent.initialValue) return true
    const first = parent.isUnion ? this.earlier?.repeated.get(ENTRY.branch, placeOf(parent) ?? '') : undefined
    return (first !== undefined && first !== markOfBranch(parent, first)) || this.isInOtherBranch(parent)
  }
}

/** For a page that follows no other. It holds nothing of any request. */
export const FIRST_PAGE: Baseline = new PageBaseline()

/** A list that is drawn as boxes gets a stand-in field, which was never bound. So ask its part of the post. */
function isAnswered({ wasOnPage, isMultipleChoice, posted }: ValueField): boolean {
  return wasOnPage || (isMultipleChoice && posted !== undefined && (posted.shown || posted.texts !== undefined))
}

export function keysOf({ children }: Field): string {
  return children.map(({ name }) => escapeSegment(name)).join('.')
}

/** Undefined within a row that the user added. */
function placeOf(field: Field): string | undefined {
  const { parent, descriptor, origin, name } = field
  // A few names at the top, such as `constructor`, are escaped further in a control than in a place.
  if (!parent || (!descriptor.isInRow && descriptor.htmlName.charCodeAt(0) !== PERCENT)) return descriptor.htmlName
  const outer = placeOf(parent)
  if (outer === undefined || descriptor.role === 'inner') return outer
  const key = origin ? (field.posted?.note(NOTES.firstIndex) ?? origin.storedKey) : name
  return key === undefined ? undefined : placeWithin(outer, key)
}

function noteFirstIndices({ children }: Field, page: PageNotes): void {
  for (const row of children) {
    const first = row.descriptor.role === 'row' ? row.posted?.note(NOTES.firstIndex) : undefined
    if (first !== undefined) page.note(row, NOTES.firstIndex, first)
  }
}

/** A page that is drawn without the record knows no more of it than the one before. */
function repeatNotes(field: Field, page: PageNotes): string {
  const entries = !field.parent && field.posted ? Entries.postedIn(field.posted) : undefined
  if (entries) page.note(field, NOTES.seen, entries.note)
  noteFirstIndices(field, page)
  return ''
}

const recordForms = new WeakMap<BoundForm, BoundForm>()

/** The same field in a form of the record alone. Undefined if the record has none there. */
function withoutPrefill({ form, parent, name, origin, descriptor }: Field): Field | undefined {
  if (parent) {
    const key = origin ? origin.storedKey : name
    return withoutPrefill(parent)?.children.find((one) => one.name === key && one.descriptor.role === descriptor.role)
  }
  const { initial, choices } = form.input
  const alone = recordForms.get(form) ?? new BoundForm(form.model, withoutWarnings(form.settings), { initial, choices })
  recordForms.set(form, alone)
  return alone.root
}
