import type { Option } from '../../form/choice-list.js'
import type { Field } from '../../form/field.js'
import type { Form } from '../../form/form.js'
import type { Attributes, Choice, PageNotes } from '../../form/kind.js'
import type { Shape } from '../../json-schema/shape.js'
import type { FormModel } from '../../model/model.js'
import type { PostNode } from '../../post/post.js'
import { Problem } from '../../support/problem.js'
import { fingerprint } from '../../support/values.js'
import { isBlank } from '../../text/text.js'
import type { ChoiceKind } from './choice.js'
import { ControlKind } from './single.js'

export class MultipleChoiceKind extends ControlKind {
  readonly fieldType = 'MultipleChoiceField'
  readonly widgetType = 'CheckboxSelectMultiple'
  readonly typeLabel = { key: 'ui.array' }
  readonly item: ChoiceKind
  protected override readonly parsers = ['list']
  private readonly minItems: number

  constructor(model: FormModel, shape: Shape, item: ChoiceKind) {
    super(model, shape, 'array')
    this.item = item
    this.minItems = shape.bound('minItems', Math.max) ?? 0
  }

  override fromRecord(value: unknown): unknown {
    if (!Array.isArray(value)) return undefined
    return value.map((member) => this.item.fromRecord(member)).filter((member) => member !== undefined)
  }

  override bind(field: Field, node: PostNode | undefined): void {
    // `tags[0]=a&tags[1]=b` means what `tags=a&tags=b` does.
    if (node?.children && !node.texts) node.texts = [...node.children.values()].flatMap((child) => child.texts ?? [])
    super.bind(field, node)
  }

  format(value: unknown, field: Field): string {
    return this.tokensOf(value, field).join(', ')
  }

  read(text: string, field: Field): unknown {
    return this.item.read(text, field)
  }

  private tokensOf(value: unknown, field: Field): string[] {
    return Array.isArray(value) ? value.map((member) => this.item.format(member, field)) : []
  }

  protected override readControl(field: Field, node: PostNode): unknown {
    const ticked = tickedIn(node.texts)
    field.postedTexts = [...ticked]
    return this.readTicked(field, ticked)
  }

  override readTexts(field: Field, texts: readonly string[]): unknown {
    return this.readTicked(field, tickedIn(texts))
  }

  private readTicked(field: Field, ticked: Set<string>): unknown {
    const { initialValue: start } = field
    if (ticked.size === 0) return this.unticked(field)
    // What was ticked before keeps its order, which the order of the boxes says nothing about.
    const before = Array.isArray(start) ? start : []
    const kept = before.filter((member) => ticked.has(this.item.format(member, field)))
    for (const token of this.tokensOf(kept, field)) ticked.delete(token)
    const added = [...ticked].map((text) => this.read(text, field))
    const problem = added.find((member) => member instanceof Problem)
    if (problem) return problem
    const seen = new Set(kept.map(fingerprint))
    const isNew = (member: unknown): boolean => seen.size < seen.add(fingerprint(member)).size
    return [...kept, ...added.filter(isNew)]
  }

  private unticked(field: Field): unknown {
    const { initialValue: start, descriptor } = field
    if (start === null || (descriptor.secret && field.isStored)) return start
    if (this.minItems > 0 && !descriptor.isDemanded) return this.nothing(field)
    if (descriptor.required || (Array.isArray(start) && start.length === 0)) return []
    if (descriptor.triggers) return this.defaultFor(field) === undefined ? undefined : []
    return start === undefined && field.parent?.isStored ? undefined : []
  }

  protected override isFilled(_field: Field, value: unknown): boolean {
    return Array.isArray(value) && value.length > 0
  }

  override offers(field: Field, value: unknown, stored: unknown): boolean {
    const before = new Set(this.tokensOf(this.fromRecord(stored), field))
    const allowed = (member: unknown): boolean =>
      this.item.offers(field, member, undefined) || before.has(this.item.format(member, field))
    return !Array.isArray(value) || value.every(allowed)
  }

  protected override mayTravel(value: unknown): boolean {
    return value === null || Array.isArray(value)
  }

  /** What the page carried back gives the order of the choices, but cannot add to those on offer. */
  override recall(node: PostNode, form: Form): unknown {
    const value = super.recall(node, form)
    if (!Array.isArray(value) || !this.item.isFromRoute) return value
    return value.filter((member) => this.item.optionFor(form, member))
  }

  override needsAnswer(): boolean {
    return this.minItems > 0
  }

  override attributesOf(field: Field): Attributes {
    return field.descriptor.readOnly ? { disabled: true } : {}
  }

  override staticChoices(): readonly Option[] | undefined {
    return this.item.staticChoices()
  }

  override selectedOf(field: Field): readonly string[] {
    return field.descriptor.secret ? [] : (field.postedTexts ?? this.tokensOf(field.data, field))
  }

  override textOf(field: Field): string {
    return this.selectedOf(field).join(', ')
  }

  override choicesOf(field: Field): readonly Choice[] {
    const selected = new Set(this.selectedOf(field))
    const { initial } = field
    return this.item.choicesAmong(field, Array.isArray(initial) ? initial : [], (token) => selected.has(token))
  }

  override displayOf(field: Field): string {
    return this.choicesOf(field)
      .flatMap(({ selected, label }) => (selected ? label : []))
      .join(', ')
  }

  override writeNotes(field: Field, page: PageNotes): void {
    if (page.controlOf(field)?.disabled === false) page.shown(field)
    this.recordStart(field, page, field.initialValue)
  }
}

function tickedIn(texts: readonly string[] | undefined): Set<string> {
  return new Set(texts?.filter((text) => !isBlank(text)))
}
