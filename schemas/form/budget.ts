import { type Limits, MAX_NAME_LENGTH, overLimit } from '../post/limits.js'
import type { Descriptor } from './descriptor.js'
import type { Field, Origin } from './field.js'
import type { BoundForm } from './form.js'

/*
 * A few bytes can name a row, and a row can hold any number of fields and options. So what a post makes the server
 * bind and draw is counted here as it is spent. The record's own rows are free: the app shows those to any GET.
 */

/** Fields that a post may have bound: so many, and so many more for each value that it sent, within `limits.fields`. */
const FREE_FIELDS = 5_000
const FIELDS_PER_VALUE = 20
const FIELDS_PER_LIMIT = 5
/** Rows beyond `maxItems` that a form shows again, for a page whose script or record had a few too many. */
const SURPLUS_ROWS = 20
/** Blank rows that a form offers to reach `minItems`. Lists within lists would multiply them. */
const SPARE_ROWS = 1_000

/** Characters of markup for controls that no page of ours posted: so many, and so many more for each answer. */
const FREE_MARKUP = 600_000
const MARKUP_PER_ANSWER = 4_000
/** One control counts for no more than this, so that long lists of choices meet only `limits.pageSize`. */
const MAX_CHARGE = 16_000
/** About what a group takes with its buttons, and how often these repeat its id. */
const CONTAINER_MARKUP = 400
const IDS_PER_CONTAINER = 14

export class Budget {
  private readonly form: BoundForm
  private readonly limits: Limits
  private fields = 0
  private surplusRows = 0
  private spareRows = 0
  private markup = 0
  private credit = FREE_MARKUP
  /** The first of each is free, since the schema alone bounds those. */
  private patterns: Set<string> | undefined = undefined
  private controls = 0
  private hasWarned = false

  constructor(form: BoundForm) {
    this.form = form
    this.limits = form.settings.limits
  }

  /** A field under a long key counts as several, since the page repeats that key in every name and id. */
  spendOnBinding({ id }: Descriptor, valuesPosted: number): void {
    this.fields += 1 + (id.length >> 8)
    if (this.fields <= FREE_FIELDS && this.fields <= this.limits.fields) return
    const { fields } = this.limits
    if (this.fields > Math.min(fields * FIELDS_PER_LIMIT, FREE_FIELDS + valuesPosted * FIELDS_PER_VALUE))
      throw overLimit('limits.fields', fields)
  }

  /** How many of the rows that a list has too many can be shown. */
  takeSurplusRows(wanted: number): number {
    const granted = Math.min(wanted, SURPLUS_ROWS - this.surplusRows)
    this.surplusRows += granted
    return granted
  }

  takeSpareRows(wanted: number): number {
    const granted = Math.max(0, Math.min(wanted, SPARE_ROWS - this.spareRows))
    this.spareRows += granted
    return granted
  }

  /** For each field of one value that is drawn, with the length of its markup. */
  spend(field: Field, characters: number): void {
    if (++this.controls > this.limits.fields) this.warnOfLimit('limits.fields')
    const { descriptor } = field
    if (!descriptor.isInRow) return
    if (descriptor.htmlName.length > MAX_NAME_LENGTH) this.warnOfLimit('on the length of a name')
    const sentBy = this.spendOnRow(field, characters)
    if (!sentBy || sentBy === 'button' || (sentBy === 'page' && (field.wasOnPage || field.readOnly))) return
    if (!field.isContainer && field.postedTexts) this.credit += MARKUP_PER_ANSWER
    this.patterns ??= new Set()
    if (this.patterns.has(descriptor.pattern)) this.credit -= Math.min(characters, MAX_CHARGE)
    else if (this.patterns.size < FREE_FIELDS) this.patterns.add(descriptor.pattern)
    if (this.credit < 0) throw overLimit('on what a post may leave out of its rows', FREE_MARKUP)
  }

  spendOnContainer(field: Field): void {
    const { descriptor, children } = field
    if (descriptor.depth >= this.limits.depth && children.length > 0) this.warnOfLimit('limits.depth')
    if (children.length > this.limits.rows && children.at(-1)?.origin) this.warnOfLimit('limits.rows')
    if (descriptor.isInRow) this.spendOnRow(field, CONTAINER_MARKUP + descriptor.id.length * IDS_PER_CONTAINER)
  }

  /** Gives how the post brought the field's row; undefined if it did not. */
  private spendOnRow(field: Field, characters: number): Origin['sentBy'] {
    const sentBy = this.form.input.post && senderOf(field)
    if (sentBy) this.markup += characters
    if (this.markup > this.limits.pageSize) throw overLimit('limits.pageSize', this.limits.pageSize)
    return sentBy
  }

  /** The user would fill in the page, and only then learn that it cannot be posted. */
  private warnOfLimit(limit: string): void {
    if (this.hasWarned) return
    this.hasWarned = true
    const message = `The page is over the limit ${limit}, so its post will be refused. Raise the limit, or show less.`
    this.form.settings.warn({ limit }, message)
  }
}

function senderOf(field: Field): Origin['sentBy'] {
  for (let row: Field | undefined = field; row; row = row.parent) {
    if (row.origin?.storedKey !== undefined) return undefined
    if (row.origin?.sentBy) return row.origin.sentBy
  }
  return undefined
}
