import type { Label } from '../messages/translator.js'
import { fingerprint, sameValue, unwrap } from '../support/values.js'
import { afterBrowser, isAscii, isBlank } from '../text/text.js'

export interface Option {
  /** The very value that the handler gets. */
  member: unknown
  label: Label
  group?: string | undefined
  /** It is drawn, but cannot be picked. */
  disabled?: boolean | undefined
  hint?: string | undefined
  /** The app's own, for its blocks. */
  data?: unknown
}

export interface PostableOption extends Option {
  /** The text that stands for it in the page and the post. */
  token: string
}

/** A kind of field, as far as it gives a value the type that its schema asks for. */
interface Coercion {
  fromRecord(value: unknown): unknown
}

export function defaultLabel(member: unknown): Label {
  if (member === null) return { key: 'ui.none' }
  if (typeof member === 'boolean') return { key: member ? 'ui.yes' : 'ui.no' }
  if (typeof member === 'string') return isBlank(member) ? { key: 'ui.empty' } : member
  const value = unwrap(member)
  return typeof value === 'string' ? value : fingerprint(value)
}

/** Options, each with a text of its own: the value itself where that is unambiguous, else its JSON. */
export class ChoiceList {
  readonly options: PostableOption[] = []
  private readonly byToken = new Map<string, PostableOption>()
  /** By their JSON, the few options whose token is not their usual text. */
  private readonly unusual = new Map<string, PostableOption>()
  private byKind: Map<Coercion, ChoiceList> | undefined = undefined

  constructor(options: readonly Option[]) {
    // The number 1 keeps the text `1` wherever it stands in the list, and the string "1" gets quotes.
    const reserved = new Set<string>()
    if (options.some(({ member }) => typeof member === 'string')) {
      for (const { member } of options) if (typeof member !== 'string') reserved.add(fingerprint(member))
    }
    for (const offered of options) {
      const { member } = offered
      const text = usualText(member)
      const isTaken = this.byToken.has(text)
      if ((isTaken || this.unusual.size > 0) && this.withMember(member)) continue
      const token = !isTaken && mayStandAs(member, text, reserved) ? text : this.freeToken(member, reserved)
      const option = { ...offered, token }
      this.options.push(option)
      this.byToken.set(token, option)
      if (token !== text) this.unusual.set(fingerprint(member), option)
    }
  }

  withToken(token: string): PostableOption | undefined {
    return this.byToken.get(token)
  }

  withMember(member: unknown): PostableOption | undefined {
    const option = this.byToken.get(usualText(member))
    if (option && sameValue(option.member, member)) return option
    return this.unusual.size > 0 ? this.unusual.get(fingerprint(member)) : undefined
  }

  /** The list as a kind types its members: a route may give `7` for a field of strings, `'7'` for integers, or a Date. */
  coercedBy(kind: Coercion): ChoiceList {
    this.byKind ??= new Map()
    let list = this.byKind.get(kind)
    if (!list) {
      const coerce = (member: unknown): unknown => kind.fromRecord(member) ?? member
      const isUnchanged = this.options.every(({ member }) => coerce(member) === member)
      list = isUnchanged
        ? this
        : new ChoiceList(this.options.map((option) => ({ ...option, member: coerce(option.member) })))
      this.byKind.set(kind, list)
    }
    return list
  }

  /** Also for a value that is not among the options, as a record's may be. */
  tokenOf(member: unknown): string {
    return this.withMember(member)?.token ?? this.freeToken(member)
  }

  private freeToken(member: unknown, reserved?: ReadonlySet<string>): string {
    const text = usualText(member)
    let token = mayStandAs(member, text, reserved) ? text : fingerprint(member)
    while (this.byToken.has(token)) token = JSON.stringify(token)
    return token
  }
}

function usualText(member: unknown): string {
  return typeof member === 'string' ? member : fingerprint(member)
}

function mayStandAs(member: unknown, text: string, reserved: ReadonlySet<string> | undefined): boolean {
  return typeof member !== 'string' || (!reserved?.has(text) && survivesPosting(text))
}

export function survivesPosting(text: string): boolean {
  if (isBlank(text)) return false
  return isAscii(text) || (!text.includes('\n') && afterBrowser(text) === text)
}
