import { FormsError } from '../support/errors.js'
import { isRecord } from '../support/values.js'
import { isAnswerName } from './protocol.js'

export interface Limits {
  /** Values in one post, not counting the form's own hidden inputs. Default 10,000. */
  fields: number
  /** Rows in one list, or pairs in one map. Default 1,000. */
  rows: number
  /** Levels of nesting. Default 32. */
  depth: number
  /** Characters of markup for the rows that a post brings, when it is answered with the page. Default 25,000,000. */
  pageSize: number
  /** Calls of `list` and `find` for the different answers in the rows of one post. Default 100. */
  choiceCalls: number
  /** Calls of a route's `checks` for the different values of one post. Default 1,000. */
  checkCalls: number
}

type CountLimit = 'fields' | 'rows' | 'depth'

export const DEFAULT_LIMITS: Limits = {
  fields: 10_000,
  rows: 1_000,
  depth: 32,
  pageSize: 25_000_000,
  choiceCalls: 100,
  checkCalls: 1_000,
}

/** A page repeats a map's key in every name below it. */
export const MAX_NAME_LENGTH = 4_096

/** The most that a page adds for one answer: the parts of a date, say, and what the record held. */
const NOTES_PER_FIELD = 4

export function overLimit(name: string, limit: number): FormsError {
  return new FormsError('FST_FORMS_LIMIT', `The request is over the limit ${name} (${limit}).`)
}

export function checkLimit(limits: Limits, name: CountLimit, count: number): void {
  if (count > limits[name]) throw overLimit(`limits.${name}`, limits[name])
}

/** Counts a post's values. Bookkeeping has its own allowance, so that a page within the limit can be posted back. */
export class ValueCount {
  private readonly limits: Limits
  private answers = 0
  private notes = 0

  constructor(limits: Limits) {
    this.limits = limits
  }

  get total(): number {
    return this.answers + this.notes
  }

  /** Answers and bookkeeping together. */
  get capacity(): number {
    return this.limits.fields * (1 + NOTES_PER_FIELD)
  }

  add(name: string): void {
    if (isAnswerName(name)) this.addAnswer()
    else this.addNote()
  }

  addAnswer(): void {
    checkLimit(this.limits, 'fields', ++this.answers)
  }

  addNote(): void {
    checkLimit(this.limits, 'fields', ++this.notes / NOTES_PER_FIELD)
  }
}

/** The limit of a post that parsed JSON is over, if any. To be asked before anything else walks it recursively. */
export function limitExceededBy(json: unknown, limits: Limits): CountLimit | undefined {
  let values = 0
  const visit = (value: unknown, depth: number, pathLength: number): CountLimit | undefined => {
    if (depth > limits.depth) return 'depth'
    if (Array.isArray(value) && value.length > limits.rows) return 'rows'
    const members = Array.isArray(value) || isRecord(value) ? Object.entries(value) : []
    // A value under long keys counts as several, since each of its errors repeats them.
    if (members.length === 0) values += 1 + (pathLength >> 8)
    if (values > limits.fields) return 'fields'
    for (const [key, member] of members) {
      const exceeded = visit(member, depth + 1, pathLength + key.length)
      if (exceeded) return exceeded
    }
    return undefined
  }
  return visit(json, 0, 0)
}

export function checkJsonLimits(json: unknown, limits: Limits): void {
  const exceeded = ArrayBuffer.isView(json) ? undefined : limitExceededBy(json, limits)
  if (exceeded) throw overLimit(`limits.${exceeded}`, limits[exceeded])
}
