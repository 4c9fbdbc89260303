import type { Field, Origin } from '../../schemas/form/field.js'
import type { BoundForm } from '../../schemas/form/form.js'
import { type Limits, MAX_NAME_LENGTH, overLimit } from '../../schemas/post/limits.js'

/** Characters of markup for controls that no page of ours posted: so many, and so many more for each answer. */
const FREE_MARKUP = 600_000
const MARKUP_PER_ANSWER = 5_000
/** One control counts for no more than this, so that long lists of choices meet only `limits.pageSize`. */
const MAX_CHARGE = 16_000
/** About what a group takes with its buttons, and how often these repeat its id. */
const CONTAINER_MARKUP = 400
const IDS_PER_CONTAINER = 14
/** The first control of each pattern is free, for up to so many patterns. */
const FREE_PATTERNS = 5_000

/** Counts the markup of the rows that a post brings, as schemas/form/budget.ts counts their fields. */
export class MarkupBudget {
  private readonly form: BoundForm
  private readonly limits: Limits
  private markup = 0
  private credit = FREE_MARKUP
  private patterns: Set<string> | undefined = undefined
  private controls = 0
  private hasWarned = false

  constructor(form: BoundForm) {
    this.form = form
    this.limits = form.settings.limits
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
    else if (this.patterns.size < FREE_PATTERNS) this.patterns.add(descriptor.pattern)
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
