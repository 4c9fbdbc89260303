import { type Limits, overLimit } from './limits.js'

/*
 * A few bytes can name a row, and a row can hold any number of fields. So what a post makes the server bind is counted
 * here, and what it makes it draw in views/page/markup-budget.ts. The record's own rows are free: the app shows those
 * to any GET.
 */

/** Fields that a post may have bound: so many, and so many more for each value that it sent, within `limits.fields`. */
const FREE_FIELDS = 5_000
const FIELDS_PER_VALUE = 20
const FIELDS_PER_LIMIT = 5
/** A request may bind its post several times. All of them together may cost as much as so many of the largest post. */
const LARGEST_POSTS_PER_REQUEST = 3
/** Rows beyond `maxItems` that a form shows again, for a page whose script or record had a few too many. */
const SURPLUS_ROWS = 20
/** Blank rows that a form offers to reach `minItems`. Lists within lists would multiply them. */
const SPARE_ROWS = 1_000

/** One serves a whole request. */
export class Budget {
  private readonly limits: Limits
  private fields = 0
  private earlierFields = 0
  private surplusRows = 0
  private spareRows = 0

  constructor(limits: Limits) {
    this.limits = limits
  }

  startBinding(): void {
    this.earlierFields += this.fields
    this.fields = this.surplusRows = this.spareRows = 0
  }

  /** A field under a long key counts as several, since the page repeats that key in every name and id. */
  spendOnBinding(id: string, valuesPosted: number): void {
    this.fields += 1 + (id.length >> 8)
    const most = this.limits.fields * FIELDS_PER_LIMIT
    if (
      this.fields > Math.min(most, FREE_FIELDS + valuesPosted * FIELDS_PER_VALUE) ||
      this.fields + this.earlierFields > Math.max(most, FREE_FIELDS) * LARGEST_POSTS_PER_REQUEST
    )
      throw overLimit('limits.fields', this.limits.fields)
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
}
