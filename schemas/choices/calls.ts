import type { Option } from '../form/choice-list.js'
import type { ChoiceProvider, OptionsByToken } from '../form/dynamic-choices.js'
import type { DynamicChoiceKind } from '../kinds/value/dynamic-choice.js'
import { overLimit } from '../post/limits.js'
import { type Data, fingerprint } from '../support/values.js'

/** What one call is about. */
export class Question {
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
interface Finding {
  asked: Map<string, Promise<readonly Option[]>>
  next: { values: unknown[]; found: Promise<readonly Option[]> } | undefined
}

/** Calls the app's functions for one form: once for all the rows that share their answers, and within a limit. */
export class ChoiceCalls {
  private readonly provider: ChoiceProvider
  private readonly limit: number
  private readonly results = new Map<string, Promise<readonly Option[]>>()
  private readonly findings = new Map<string, Finding>()
  private readonly indexed = new Map<readonly Option[], Map<unknown, OptionsByToken>>()
  private readonly charged = new Set<string>()

  constructor(provider: ChoiceProvider, limit: number) {
    this.provider = provider
    this.limit = limit
  }

  /** Call it for every question before asking any, so that a post which is over the limit runs no query. */
  charge(question: Question): void {
    if (this.charged.add(question.key).size > this.limit) throw overLimit('limits.choiceCalls', this.limit)
  }

  list(question: Question): Promise<OptionsByToken> {
    return this.once(question, '', () => this.provider.list(question.kind.rule.path, question.answers))
  }

  search(question: Question, text: string, limit: number): Promise<OptionsByToken> {
    const { kind, answers } = question
    return this.once(question, text, async () =>
      (await this.provider.search(kind.rule.path, answers, text, limit)).slice(0, limit),
    )
  }

  /** Those of `values` that the app returns. The rows that ask in the same turn share one call. */
  async find(question: Question, values: ReadonlyMap<string, unknown>): Promise<OptionsByToken> {
    const { kind } = question
    const wanted = [...values].filter(([, value]) => kind.isValid(value))
    const calls = wanted.map(([token, value]) => this.ask(question, token, value))
    const results = await Promise.all(calls)
    const found = new Map<string, Option>()
    for (const [index, [token]] of wanted.entries()) {
      const option = this.byToken(results[index] as readonly Option[], kind).get(token)
      if (option) found.set(token, option)
    }
    return found
  }

  private ask(question: Question, token: string, value: unknown): Promise<readonly Option[]> {
    const key = question.key
    const finding: Finding = this.findings.get(key) ?? { asked: new Map(), next: undefined }
    this.findings.set(key, finding)
    const known = finding.asked.get(token)
    if (known) return known
    if (!finding.next) {
      const values: unknown[] = []
      const found = Promise.resolve().then(() => {
        finding.next = undefined
        return this.provider.find(question.kind.rule.path, question.answers, values)
      })
      finding.next = { values, found }
    }
    finding.next.values.push(value)
    finding.asked.set(token, finding.next.found)
    return finding.next.found
  }

  private async once(
    question: Question,
    text: string,
    call: () => Promise<readonly Option[]>,
  ): Promise<OptionsByToken> {
    const key = question.key + text
    const result = this.results.get(key) ?? call()
    this.results.set(key, result)
    return this.byToken(await result, question.kind)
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
