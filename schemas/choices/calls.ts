import type { DynamicChoiceKind } from '../kinds/value/dynamic-choice.js'
import type { Option } from '../offers/choice-list.js'
import type { ChoiceProvider, OptionsByToken } from '../offers/dynamic-choices.js'
import { overLimit } from '../post/limits.js'
import { type Data, fingerprint } from '../support/values.js'

/** What one call is about. */
export class ChoiceQuery {
  readonly kind: DynamicChoiceKind
  readonly answers: Data
  /** The same for all the rows that one call can serve. */
  readonly key: string

  constructor(kind: DynamicChoiceKind, answers: Data) {
    this.kind = kind
    this.answers = answers
    this.key = fingerprint([kind.rule.path, answers])
  }
}

/** The values that `find` has been asked for, and those that are waiting to go in its next call. */
interface FindBatch {
  asked: Map<string, Promise<readonly Option[]>>
  next: { values: unknown[]; found: Promise<readonly Option[]> } | undefined
}

/** Calls the app's functions for one request: once for all the rows that share their answers, and within a limit. */
export class ChoiceCalls {
  private readonly provider: ChoiceProvider
  private readonly limit: number
  private readonly results = new Map<string, Promise<readonly Option[]>>()
  private readonly batches = new Map<string, FindBatch>()
  private readonly indexed = new Map<readonly Option[], Map<unknown, OptionsByToken>>()
  private readonly charged = new Set<string>()
  /** A later binding can bring new values for the same answers. */
  private repeatedFinds = 0

  constructor(provider: ChoiceProvider, limit: number) {
    this.provider = provider
    this.limit = limit
  }

  /** Call it for every query before running any, so that a post which is over the limit costs the app nothing. */
  charge(query: ChoiceQuery): void {
    this.charged.add(query.key)
    this.checkLimit()
  }

  private checkLimit(): void {
    if (this.charged.size + this.repeatedFinds > this.limit) throw overLimit('limits.choiceCalls', this.limit)
  }

  list(query: ChoiceQuery): Promise<OptionsByToken> {
    return this.once(query, '', () => this.provider.list(query.kind.rule.path, query.answers))
  }

  search(query: ChoiceQuery, text: string, limit: number): Promise<OptionsByToken> {
    const { kind, answers } = query
    return this.once(query, text, async () =>
      (await this.provider.search(kind.rule.path, answers, text, limit)).slice(0, limit),
    )
  }

  /** Those of `values` that the app returns. The rows that ask in the same turn share one call. */
  async find(query: ChoiceQuery, values: ReadonlyMap<string, unknown>): Promise<OptionsByToken> {
    const { kind } = query
    const wanted = [...values].filter(([, value]) => kind.isValid(value))
    const calls = wanted.map(([token, value]) => this.ask(query, token, value))
    const results = await Promise.all(calls)
    const found = new Map<string, Option>()
    for (const [index, [token]] of wanted.entries()) {
      const option = this.byToken(results[index] as readonly Option[], kind).get(token)
      if (option) found.set(token, option)
    }
    return found
  }

  private ask(query: ChoiceQuery, token: string, value: unknown): Promise<readonly Option[]> {
    const key = query.key
    const batch: FindBatch = this.batches.get(key) ?? { asked: new Map(), next: undefined }
    this.batches.set(key, batch)
    const known = batch.asked.get(token)
    if (known) return known
    if (!batch.next) {
      if (batch.asked.size > 0 && this.charged.has(key)) this.repeatedFinds++
      this.checkLimit()
      const values: unknown[] = []
      const found = Promise.resolve().then(() => {
        batch.next = undefined
        return this.provider.find(query.kind.rule.path, query.answers, values)
      })
      batch.next = { values, found }
    }
    batch.next.values.push(value)
    batch.asked.set(token, batch.next.found)
    return batch.next.found
  }

  private async once(
    query: ChoiceQuery,
    text: string,
    call: () => Promise<readonly Option[]>,
  ): Promise<OptionsByToken> {
    const key = query.key + text
    const result = this.results.get(key) ?? call()
    this.results.set(key, result)
    return this.byToken(await result, query.kind)
  }

  /** The options as a kind types them: the app may give `'7'` or `7n` for an integer. */
  private byToken(options: readonly Option[], kind: DynamicChoiceKind): OptionsByToken {
    const byShape = this.indexed.get(options) ?? new Map<unknown, OptionsByToken>()
    this.indexed.set(options, byShape)
    const known = byShape.get(kind.shape)
    if (known) return known
    const typed = new Map<string, Option>()
    for (const option of options) {
      for (const [token, member] of kind.byToken(kind.fromRecord(option.member), false))
        if (!typed.has(token)) typed.set(token, { ...option, member })
    }
    byShape.set(kind.shape, typed)
    return typed
  }
}
