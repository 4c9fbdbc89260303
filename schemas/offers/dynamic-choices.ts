import type { PostNode } from '../post/post.js'
import type { Data } from '../support/values.js'
import type { Option } from './choice-list.js'

/*
 * Choices are dynamic when they depend on other answers, or are searched for. Neither is known before the form is
 * bound, so such a field reads its value by its type alone, and schemas/choices/settle.ts then holds it to what the
 * app offers. What that finds is kept here by control name, so that it still holds when the form is bound again.
 */

/** The app's functions, by the path that the route's `choices` give them. */
export interface ChoiceProvider {
  list(path: string, answers: Data): Promise<readonly Option[]>
  find(path: string, answers: Data, values: readonly unknown[]): Promise<readonly Option[]>
  search(path: string, answers: Data, text: string, limit: number): Promise<readonly Option[]>
}

/** Options by the text that their control posts. */
export type OptionsByToken = ReadonlyMap<string, Option>

/** A lookup's search box. */
export interface Search {
  /** What the box holds, and the same as the app's `search` gets it. */
  readonly typed: string
  readonly text: string
  /** Undefined if the text was not searched for. */
  readonly matches: OptionsByToken | undefined
  /** The limit may have cut the matches short. */
  readonly hasMore: boolean
  /** For the next post: what was searched for, and what was chosen at the time. */
  readonly note: string
  /** The user has yet to see the matches for this text. */
  readonly isNew: boolean
  /** The user has changed the choice since the matches were first shown. */
  readonly isAnswered: boolean
}

const NO_OPTIONS: OptionsByToken = new Map()
const NO_TOKENS: ReadonlySet<string> = new Set()

/** What one field has on offer. */
export class Offer {
  node: PostNode | undefined = undefined
  /** The whole list; for a lookup, only what the field holds. */
  options = NO_OPTIONS
  /** Values of the record that may stay though they are not on offer. */
  retained = NO_TOKENS
  /** Values that the field had, and that its answers rule out. */
  readonly cleared = new Set<string>()
  /** The answers for the app's functions. Undefined while one of them is wrong, or is required and missing. */
  answers: Data | undefined = undefined
  /** The control names of the fields that it depends on and that the user can change. */
  dependencies: readonly string[] = []
  /** A digest of their values. */
  note: string | undefined = undefined
  /** The posted page showed the choices for other answers. */
  isStale = false
  /** One of its dependencies has an error, which is all that the user needs to be told. */
  isBlocked = false
  search: Search | undefined = undefined

  allows(token: string): boolean {
    return this.options.get(token)?.disabled === false || this.retained.has(token)
  }
}

/** The offers of one form. */
export class DynamicChoices {
  /** The control names of the fields that others depend on. */
  readonly dependencies = new Set<string>()
  private readonly offers = new Map<string, Offer>()

  offerFor(htmlName: string): Offer {
    const offer = this.offers.get(htmlName) ?? new Offer()
    this.offers.set(htmlName, offer)
    return offer
  }
}
