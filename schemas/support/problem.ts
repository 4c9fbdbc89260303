import type { Data } from './values.js'

/** What is wrong with an answer, before it is put into the user's language. */
export class Problem {
  readonly code: string
  readonly params: Data
  /** Picks a closer wording when there is one: code `format` with variant `email` reads `format.email`. */
  readonly variant: string | undefined
  /** The app's own words, which replace the catalogue's. */
  readonly message: string | undefined
  /** It shows even after a button such as Add. A lost file, for example, would not be found again on Submit. */
  isUrgent = false
  /** The index of the file or tag that it is about, in a field that has several. */
  item: string | undefined = undefined

  constructor(code: string, params: Data = {}, variant?: string, message?: string) {
    this.code = code
    this.params = params
    this.variant = variant
    this.message = message
  }

  about(item: string | undefined): this {
    this.item = item
    return this
  }

  urgently(): this {
    this.isUrgent = true
    return this
  }
}

export interface FieldError {
  readonly message: string
  readonly code: string
  readonly params: Readonly<Data>
}

/** Whether the app has refused the answer in its own words: by `rejectForm()`, a refinement or one of its `checks`. */
export function isAppRefusal(code: string): boolean {
  return code === 'rejected' || code === 'custom' || code === 'check'
}
