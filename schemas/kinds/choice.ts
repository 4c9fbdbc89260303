import type { Field } from '../field.js'
import type { Form } from '../form.js'
import type { FormModel } from '../model.js'
import type { PostNode } from '../post.js'
import { Problem } from '../problem.js'
import { trim } from '../reading/text.js'
import type { Shape } from '../shape.js'
import { copyValue, sameValue } from '../values.js'
import { ChoiceList, defaultLabel, type Option, type PostableOption } from './choice-list.js'
import type { Attributes, Choice, Kind } from './kind.js'
import { SingleKind } from './single.js'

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

export class ChoiceKind extends SingleKind {
  readonly fieldType = 'ChoiceField'
  readonly widgetType: string
  readonly typeLabel = { key: 'ui.choice' }
  private readonly list: ChoiceList
  /** For choices that the route supplies: their path there, and the kind that the schema alone would give. */
  private route: { path: string; base: Kind } | undefined

  constructor(model: FormModel, shape: Shape, options: readonly Option[], widgetType = 'Select') {
    super(model, shape)
    this.list = new ChoiceList(options)
    this.widgetType = widgetType
  }

  static fromRoute(base: Kind, path: string): ChoiceKind {
    const kind = new ChoiceKind(base.model, base.shape, [])
    kind.route = { path, base }
    return kind
  }

  get isFromRoute(): boolean {
    return this.route !== undefined
  }

  listOf(form: Form): ChoiceList {
    return this.route ? (form.input.choices?.get(this.route.path) ?? NO_OPTIONS) : this.list
  }

  override staticChoices(): readonly Option[] | undefined {
    return this.route ? undefined : this.list.options
  }

  override fits(value: unknown): boolean {
    return this.route ? this.route.base.fits(value) : this.list.withMember(value) !== undefined
  }

  override adopt(value: unknown): unknown {
    if (this.route) return this.route.base.adopt(value)
    const option = this.list.withMember(value) ?? this.list.withToken(String(value))
    if (option) return option.member
    // A value that is no longer on offer is shown and refused, not swapped for the first option in silence.
    return value === null || value === '' ? undefined : value
  }

  override defaultFor(field: Field): unknown {
    if (
      field.descriptor.fixed &&
      (field.descriptor.required || !field.parent?.stored || field.parent.given !== field.parent.parent?.start)
    ) {
      return copyValue(this.list.options[0]?.member)
    }
    const value = super.defaultFor(field)
    return this.route && field.form.input.choices && !this.optionFor(field.form, value) ? undefined : value
  }

  override bind(field: Field, node: PostNode | undefined): void {
    // What a page posts for a fixed field may be left over from another branch.
    super.bind(field, field.descriptor.fixed && !(node?.bare && node.texts) ? undefined : node)
  }

  /** A route may give `7` for a field of strings, or `'7'` for one of integers. */
  optionFor(form: Form, value: unknown): PostableOption | undefined {
    const list = this.listOf(form)
    const loosely = this.route && (typeof value === 'string' || typeof value === 'number')
    return list.withMember(value) ?? (loosely ? list.withToken(String(value)) : undefined)
  }

  format(value: unknown, { form }: Field): string {
    return this.optionFor(form, value)?.token ?? this.listOf(form).tokenOf(value)
  }

  read(text: string, field: Field): unknown {
    const base = this.route?.base
    if (base && !field.form.input.choices) return base instanceof SingleKind ? base.read(text, field, undefined) : text
    const list = this.listOf(field.form)
    const option = list.withToken(text) ?? list.withToken(trim(text))
    if (!option) return new Problem('enum')
    return base?.adopt(option.member) ?? option.member
  }

  protected override blank(field: Field): unknown {
    const allowsNull =
      this.listOf(field.form).withMember(null) && (field.descriptor.required || field.start !== undefined)
    return allowsNull && field.descriptor.role !== 'row' ? null : super.blank(field)
  }

  protected override isFilled(field: Field, value: unknown): boolean {
    return value === null || value === ''
      ? this.optionFor(field.form, value) !== undefined &&
          !field.descriptor.fixed &&
          !(field.typed && field.typed[0] === '')
      : super.isFilled(field, value)
  }

  protected override show(value: unknown, field: Field): string {
    return value === null && this.optionFor(field.form, null) ? this.format(null, field) : super.show(value, field)
  }

  protected override mayTravel(value: unknown): boolean {
    return value === null
  }

  override offers(field: Field, value: unknown, stored: unknown): boolean {
    if (!this.route || value === null) return true
    return (
      this.optionFor(field.form, value) !== undefined || (stored !== undefined && sameValue(value, this.adopt(stored)))
    )
  }

  override needsAnswer(field: Field): boolean {
    return super.needsAnswer(field) && !this.list.withMember(null)
  }

  override attributesOf(field: Field): Attributes {
    return field.descriptor.readOnly ? { disabled: true } : {}
  }

  /** The options, and after them any of `held` that they lack. */
  choicesAmong(field: Field, held: readonly unknown[], isSelected: (token: string) => boolean): Choice[] {
    const { form } = field
    const { wording } = form
    const list = this.listOf(form)
    const retired = held
      .filter((member) => !this.optionFor(form, member))
      .map((member): PostableOption => ({ member, label: defaultLabel(member), token: list.tokenOf(member) }))
    return (retired.length > 0 ? [...list.options, ...retired] : list.options).map(({ token, label, group }) => ({
      value: token,
      label: wording.label(label),
      selected: isSelected(token),
      group: group && wording.translate(group),
    }))
  }

  override choicesOf(field: Field): readonly Choice[] {
    const text = trim(field.value) === '' ? '' : field.value
    const held = field.initial === undefined || field.initial === null ? [] : [field.initial]
    return this.choicesAmong(field, held, (token) => token === text)
  }

  override textOf(field: Field): string {
    const readable = field.typed && field.problems.length === 0 && field.data !== undefined && field.typed[0] !== ''
    return readable ? this.show(field.data, field) : super.textOf(field)
  }

  override displayOf(field: Field): string {
    const option = this.listOf(field.form).withToken(field.value)
    return option ? field.form.wording.label(option.label) : field.value
  }
}
