import type { Attributes, Choice, PageNotes, Writable } from '../../form/field.js'
import type { BoundForm } from '../../form/form.js'
import type { Choosing, Kind } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import type { ValueField } from '../../form/value-field.js'
import type { Shape } from '../../json-schema/shape.js'
import type { Translator } from '../../messages/translator.js'
import { ChoiceList, defaultLabel, type Option, type PostableOption } from '../../offers/choice-list.js'
import type { PostNode } from '../../post/post.js'
import { NO_MEMBERS } from '../../support/empty.js'
import { Problem } from '../../support/problem.js'
import { storedBoolean } from '../../support/records.js'
import { copyValue, sameValue, unwrap } from '../../support/values.js'
import { inputHolds } from '../../text/input-types.js'
import { NATIVE_NUMBER } from '../../text/numbers.js'
import { isBlank, trim } from '../../text/text.js'
import { ControlKind } from './control.js'

const NO_OPTIONS = new ChoiceList([])

/** The options of an `enum` or a `const`. */
export function optionsOf(shape: Shape): Option[] {
  const members = shape.members ?? []
  const named = shape.parts.find(
    (part) => Array.isArray(part.enumNames ?? part['x-enumNames']) && Array.isArray(part.enum),
  )
  const names = (named?.enumNames ?? named?.['x-enumNames'] ?? []) as unknown[]
  const values = (named?.enum ?? []) as unknown[]
  return members.map((member) => {
    const name = names[values.findIndex((value) => sameValue(value, member))]
    return { member, label: name === undefined ? defaultLabel(member) : String(name) }
  })
}

export class ChoiceKind extends ControlKind {
  readonly fieldType = 'ChoiceField'
  readonly widgetType: string
  readonly typeLabel = { key: 'ui.choice' }
  override readonly choosing: Choosing
  private readonly list: ChoiceList
  /** For choices that the route supplies: their path there, and the kind that the schema alone would give. */
  private readonly route: { path: string; base: Kind } | undefined

  constructor(
    model: Model,
    shape: Shape,
    options: readonly Option[],
    widgetType = 'Select',
    route?: ChoiceKind['route'],
  ) {
    super(model, shape)
    this.list = new ChoiceList(options)
    this.widgetType = widgetType
    this.route = route
    this.choosing = {
      options: route ? undefined : this.list.options,
      isKnown: true,
      fixedSelectionOf: (field) => this.fixedSelectionAmong([field.initial ?? undefined], field.selected),
      choicesOf: (field) => this.choicesOf(field),
    }
  }

  static fromRoute(base: Kind, path: string): ChoiceKind {
    return new ChoiceKind(base.model, base.shape, [], 'Select', { path, base })
  }

  get isFromRoute(): boolean {
    return this.route !== undefined
  }

  listOf(form: BoundForm): ChoiceList {
    if (!this.route) return this.list
    return form.input.choices?.get(this.route.path)?.coercedBy(this.route.base) ?? NO_OPTIONS
  }

  override fits(value: unknown): boolean {
    return this.route ? this.route.base.fits(value) : this.list.withMember(value) !== undefined
  }

  override fromRecord(recordValue: unknown): unknown {
    if (this.route) return this.route.base.fromRecord(recordValue)
    const option = this.list.withMember(recordValue) ?? this.storedOption(unwrap(recordValue))
    if (option) return option.member
    // A value that is no longer on offer is shown and refused, not swapped for the first option in silence.
    return recordValue === null || recordValue === '' ? undefined : recordValue
  }

  /** The option that a database's own type stands for: 1 for true, "1.50" for 1.5, 7 for "7". */
  private storedOption(value: unknown): PostableOption | undefined {
    if (typeof value === 'object') return undefined
    const text = String(value)
    const number = NATIVE_NUMBER.test(text) ? Number(text) : undefined
    return this.list.withMember(text) ?? this.list.withMember(number) ?? this.list.withMember(storedBoolean(value))
  }

  override defaultFor(field: ValueField): unknown {
    if (field.descriptor.fixed && isFilledIn(field)) return copyValue(this.list.options[0]?.member)
    return this.offeredPartOf(field, super.defaultFor(field))
  }

  override offeredPartOf({ form }: ValueField, value: unknown): unknown {
    return this.route && form.input.choices && value !== null && !this.optionFor(form, value) ? undefined : value
  }

  override bind(field: Writable<ValueField>, node: PostNode | undefined): void {
    // If the schema's `const` has changed, use the new one: the field has no control by which the user could correct
    // it.
    if (field.descriptor.fixed && field.isStored && !field.stored?.isReadOnly && !this.fits(field.initialValue))
      field.initialValue = this.list.options[0]?.member
    // What a page posts for a fixed field may be left over from another branch.
    super.bind(field, field.descriptor.fixed && !(node?.isHandWritten && node.texts) ? undefined : node)
  }

  optionFor(form: BoundForm, value: unknown): PostableOption | undefined {
    const option = this.listOf(form).withMember(value)
    return option?.disabled ? undefined : option
  }

  private optionPosted(form: BoundForm, text: string): PostableOption | undefined {
    const list = this.listOf(form)
    return list.withToken(text) ?? list.withToken(trim(text))
  }

  format(value: unknown, { form }: ValueField): string {
    return this.listOf(form).tokenOf(value)
  }

  read(text: string, field: ValueField): unknown {
    const base = this.route?.base
    if (base && !field.form.input.choices) return base instanceof ControlKind ? base.read(text, field, undefined) : text
    const option = this.optionPosted(field.form, text)
    const isStored = field.isStored && [field.initialValue].flat().some((member) => sameValue(member, option?.member))
    if (option && (!option.disabled || isStored)) return option.member
    // The choices may have changed since it was picked. The next page cannot show it, so even Add or Back must say so.
    return this.route ? new Problem('enum').urgently() : new Problem('enum')
  }

  protected override blank(field: ValueField): unknown {
    const { descriptor, form, initialValue } = field
    const meansNull = (descriptor.required || initialValue !== undefined) && descriptor.role !== 'row'
    return meansNull && this.optionFor(form, null) ? null : super.blank(field)
  }

  /** Null and the empty string are answers when they are options, and were not merely left blank. */
  protected override isFilled(field: ValueField, value: unknown): boolean {
    if (value !== null && value !== '') return super.isFilled(field, value)
    if (field.descriptor.fixed || field.postedTexts?.[0] === '' || (field.wasOnPage && !field.postedTexts)) return false
    return this.optionFor(field.form, value) !== undefined
  }

  override show(value: unknown, field: ValueField): string {
    return value === null && this.optionFor(field.form, null) ? this.format(null, field) : super.show(value, field)
  }

  /**
   * `~was` comes from the client, so a choice that is not on offer becomes null, which still lets a blank clear the
   * field.
   */
  override fromPage(value: unknown, form: BoundForm): unknown {
    return this.optionFor(form, value) ? value : null
  }

  override offers(field: ValueField, value: unknown, stored: unknown): boolean {
    if (!this.route || value === null || this.optionFor(field.form, value)) return true
    return stored !== undefined && sameValue(value, this.fromRecord(stored))
  }

  override needsAnswer(field: ValueField): boolean {
    return super.needsAnswer(field) && !this.list.withMember(null)
  }

  override attributesOf(field: ValueField): Attributes {
    return field.descriptor.readOnly ? { disabled: true } : NO_MEMBERS
  }

  /** The options, and after them any of `held` that they lack. */
  choicesAmong(field: ValueField, held: readonly unknown[], isSelected: (token: string) => boolean): Choice[] {
    const { form } = field
    const list = this.listOf(form)
    const retired = held
      .filter((member) => !list.withMember(member))
      .map((member): PostableOption => ({ member, label: defaultLabel(member), token: list.tokenOf(member) }))
    const stored = new Set(this.route && held.map((member) => list.tokenOf(member)))
    return (retired.length > 0 ? [...list.options, ...retired] : list.options).map((option) =>
      choiceOf(option, option.token, isSelected(option.token), stored.has(option.token), form.translator),
    )
  }

  /** The selected tokens as one text, if both they and the `held` values are among the schema's own options. */
  fixedSelectionAmong(held: readonly unknown[], tokens: readonly string[]): string | undefined {
    if (this.route) return undefined
    for (const member of held) if (member !== undefined && !this.list.withMember(member)) return undefined
    for (const token of tokens) if (!this.list.withToken(token)) return undefined
    return tokens.length === 1 ? tokens[0] : tokens.join('\n')
  }

  /** A colour picker posts lower case, which may be no option. */
  override inputType(field: ValueField, wanted: string): string {
    const texts = [field.value, ...this.listOf(field.form).options.map(({ token }) => token)]
    const holds = (text: string): boolean =>
      inputHolds(wanted, text) && (wanted !== 'color' || text === text.toLowerCase())
    return texts.every(holds) ? wanted : 'text'
  }

  /** A lone box for the options true and false. */
  protected override readSilence(field: ValueField, node: PostNode): unknown {
    const wasUnticked = !node.isHandWritten && field.initialValue === true && this.optionFor(field.form, false)
    return wasUnticked && node.parser === undefined && !field.isSecret ? false : super.readSilence(field, node)
  }

  private choicesOf(field: ValueField): readonly Choice[] {
    const { value, initial } = field
    const held = initial === undefined || initial === null ? [] : [initial]
    return this.choicesAmong(field, held, (token) => token === value)
  }

  override textOf(field: ValueField): string {
    const text = super.textOf(field)
    if (!field.postedTexts) return text
    return isBlank(text) ? '' : (this.optionPosted(field.form, text)?.token ?? text)
  }

  override displayOf(field: ValueField): string {
    const option = this.listOf(field.form).withToken(field.value)
    return option ? field.form.translator.label(option.label) : field.value
  }

  override writeNotes(field: ValueField, page: PageNotes): void {
    const { descriptor, form, initialValue } = field
    if (page.controlOf(field)?.type === 'password') {
      super.writeNotes(field, page)
      return
    }
    const allowsNull = !descriptor.fixed && (descriptor.nullable || this.optionFor(form, null) !== undefined)
    const control = allowsNull ? page.controlOf(field) : undefined
    const canBeCleared = control !== undefined && !control.disabled
    this.noteSilence(field, page)
    // Radio buttons of which none is picked post nothing, and here that means null.
    if (canBeCleared && control.type === 'radio') page.shown(field)
    // A blank gives null only where there was a value, which a route with no `initial` learns from `~was`.
    if (canBeCleared || initialValue === null) this.carry(field, page, initialValue)
  }
}

/** A constant is filled in, except the optional tag of a union's branch that was stored without it. */
function isFilledIn({ descriptor, parent }: ValueField): boolean {
  const isInStoredBranch = parent?.isStored === true && parent.recordValue === parent.parent?.initialValue
  return descriptor.required || !isInStoredBranch
}

/** A stored choice is never drawn disabled, since the browser would not post it. */
export function choiceOf(
  option: Option,
  value: string,
  selected: boolean,
  isStored: boolean,
  wording: Translator,
): Choice {
  const { label, group, disabled, hint, data } = option
  const choice = { value, label: wording.label(label), selected, group: group && wording.translate(group) }
  if (!disabled && hint === undefined && data === undefined) return choice
  const isOff = disabled === true && !isStored
  return { ...choice, selected: selected && !isOff, disabled: isOff, hint: hint && wording.translate(hint), data }
}
