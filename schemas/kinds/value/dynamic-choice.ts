import type { Choice, Field, PageNotes, Writable } from '../../form/field.js'
import type { BoundForm } from '../../form/form.js'
import type { Kind } from '../../form/kind.js'
import type { ValueField } from '../../form/value-field.js'
import type { Shape } from '../../json-schema/shape.js'
import type { Option } from '../../offers/choice-list.js'
import { defaultLabel, type PostableOption, survivesPosting } from '../../offers/choice-list.js'
import type { Offer } from '../../offers/dynamic-choices.js'
import { DEFAULT_LIMITS } from '../../post/limits.js'
import { PostNode } from '../../post/post.js'
import { NOTES } from '../../post/protocol.js'
import { Problem } from '../../support/problem.js'
import { fingerprint } from '../../support/values.js'
import { readJson } from '../../text/json.js'
import { isBlank } from '../../text/text.js'
import { ChoiceKind, choiceOf } from './choice.js'
import { MultipleChoiceKind } from './multiple-choice.js'

/** An entry of the route's `choices` that has `dependsOn` or `search`. */
export interface ChoiceRule {
  readonly path: string
  readonly dependsOn: readonly string[]
  /** For a lookup: the most matches to show. */
  readonly searchLimit: number | undefined
}

/** One dynamic choice. A value has the same token whatever else is on offer, since it is read before that is known. */
export class DynamicChoiceKind extends ChoiceKind {
  readonly rule: ChoiceRule
  private readonly base: Kind

  constructor(base: Kind, rule: ChoiceRule) {
    super(base.model, base.shape, [], rule.searchLimit === undefined ? 'Select' : 'Lookup', { path: rule.path, base })
    this.rule = rule
    this.base = base
  }

  tokenOf(value: unknown): string {
    if (typeof value !== 'string') return fingerprint(value)
    return survivesPosting(value) && this.valueOfToken(value) === value ? value : JSON.stringify(value)
  }

  /** Undefined if the text is no value of the field's type. */
  valueOfToken(text: string): unknown {
    const { base } = this
    const json = base.jsonType !== 'string' || text.startsWith('"') ? readJson(text, DEFAULT_LIMITS) : null
    if (json !== null && !(json instanceof Problem) && base.fits(json)) return json
    return base.fits(text) ? text : undefined
  }

  /** Whether the app's functions may be given this value. */
  isValid(value: unknown): boolean {
    return this.fits(value) && this.accepts(value)
  }

  /** The values that a field holds, by token. Of a post that could not be read, those that could. */
  heldBy({ data, postedTexts, problems, isMultipleChoice }: ValueField): Map<string, unknown> {
    const values =
      postedTexts && problems.length > 0
        ? postedTexts.filter((text) => !isBlank(text)).map((text) => this.valueOfToken(text))
        : data
    return this.byToken(values, isMultipleChoice || values !== data)
  }

  byToken(value: unknown, isList: boolean): Map<string, unknown> {
    const values: unknown[] = isList && Array.isArray(value) ? value : [value]
    return new Map(values.filter((one) => this.mayBeOption(one)).map((one) => [this.tokenOf(one), one]))
  }

  private mayBeOption(value: unknown): boolean {
    return value !== undefined && value !== null && value !== '' && this.fits(value)
  }

  /** As far as binding can tell, any value of the field's type is an option. */
  override optionFor(_form: BoundForm, member: unknown): PostableOption | undefined {
    return this.mayBeOption(member) ? { member, label: defaultLabel(member), token: this.tokenOf(member) } : undefined
  }

  override format(value: unknown): string {
    return this.tokenOf(value)
  }

  override read(text: string): unknown {
    return this.valueOfToken(text) ?? new Problem('enum')
  }

  override offeredPartOf(field: ValueField, value: unknown): unknown {
    return value !== undefined && offerOf(field)?.cleared.has(this.tokenOf(value)) ? undefined : value
  }

  override bind(field: ValueField, node: PostNode | undefined): void {
    bindWithinOffer(field, this, node, (kept) => super.bind(field, kept))
  }

  /** A lookup shows what is chosen, then its matches. A list shows its options, then what the record retains. */
  override choicesAmong(
    field: ValueField,
    _held: readonly unknown[],
    isSelected: (token: string) => boolean,
  ): Choice[] {
    const offer = offerOf(field)
    // After an expired token the app's choices may not be asked, so the posted ones are shown. The next post is
    // checked.
    if (!offer) return field.selected.map((value) => ({ value, label: value, selected: true, group: undefined }))
    const { translator } = field.form
    const { options, retained, search } = offer
    const tokens =
      this.rule.searchLimit === undefined
        ? [...options.keys(), ...(field.isWithheld ? [] : retained)]
        : [...field.selected.filter((token) => offer.allows(token)), ...(search?.matches?.keys() ?? [])]
    return [...new Set(tokens)].map((token) => {
      const option = options.get(token) ?? search?.matches?.get(token)
      const unlisted = (): Option => ({ member: token, label: defaultLabel(this.valueOfToken(token) ?? token) })
      return choiceOf(option ?? unlisted(), token, isSelected(token), retained.has(token), translator)
    })
  }

  override displayOf(field: ValueField): string {
    const option = offerOf(field)?.options.get(field.value)
    return option ? field.form.translator.label(option.label) : field.value
  }

  override writeNotes(field: ValueField, page: PageNotes): void {
    const control = page.controlOf(field)
    // Radio buttons post nothing until one is picked, and nor does a control with nothing on offer.
    if (control ? !control.disabled : !field.isFilled) page.shown(field)
    if (field.descriptor.nullable && !control?.disabled) this.carry(field, page, field.initialValue)
    noteOffer(field, page)
  }
}

export class DynamicMultipleChoiceKind extends MultipleChoiceKind {
  declare readonly item: DynamicChoiceKind
  override readonly widgetType: string

  constructor(shape: Shape, item: DynamicChoiceKind) {
    super(item.model, shape, item)
    this.widgetType = item.rule.searchLimit === undefined ? 'CheckboxSelectMultiple' : 'Lookup'
  }

  override bind(field: ValueField, node: PostNode | undefined): void {
    bindWithinOffer(field, this.item, node, (kept) => super.bind(field, kept))
  }

  override writeNotes(field: ValueField, page: PageNotes): void {
    super.writeNotes(field, page)
    if (!page.controlOf(field) && !field.isFilled) page.shown(field)
    noteOffer(field, page)
  }
}

/** The kind of each of the field's values; undefined unless its choices are dynamic. */
export function dynamicKindOf({ kind }: Field): DynamicChoiceKind | undefined {
  const one = kind instanceof DynamicMultipleChoiceKind ? kind.item : kind
  return one instanceof DynamicChoiceKind ? one : undefined
}

/** Undefined for any other field, and before the route's `choices` may run. */
export function offerOf(field: Field): Offer | undefined {
  return dynamicKindOf(field) && field.form.input.dynamicChoices?.offerFor(field.htmlName)
}

/** Binds without the values that were cleared. */
function bindWithinOffer(
  field: Writable<ValueField>,
  kind: DynamicChoiceKind,
  node: PostNode | undefined,
  bind: (node: PostNode | undefined) => void,
): void {
  const offer = offerOf(field)
  bind(node)
  if (!offer || !field.form.input.post || field.readOnly) return
  offer.node = node
  const held = [...kind.heldBy(field).keys()]
  const kept = held.filter((token) => !offer.cleared.has(token))
  if (kept.length < held.length) {
    const { wasOnPage } = field
    bind(new PostNode(false, kept.length > 0 ? kept : ['']))
    field.wasOnPage = wasOnPage
  }
}

function noteOffer(field: Field, page: PageNotes): void {
  const offer = offerOf(field)
  if (offer?.note !== undefined) page.note(field, NOTES.answers, offer.note)
  if (offer?.search?.note) page.note(field, NOTES.searched, offer.search.note)
}
