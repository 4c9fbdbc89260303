import type { Attributes, Choice, PageNotes, Writable } from '../../form/field.js'
import type { BoundForm } from '../../form/form.js'
import type { Choosing } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import type { ValueField } from '../../form/value-field.js'
import type { Shape } from '../../json-schema/shape.js'
import { isSecretSchema } from '../../json-schema/variants.js'
import type { PostNode } from '../../post/post.js'
import { BOXES_PARSER, NOTES } from '../../post/protocol.js'
import { NO_MEMBERS } from '../../support/empty.js'
import { Problem } from '../../support/problem.js'
import { fingerprint } from '../../support/values.js'
import { isBlank } from '../../text/text.js'
import type { ChoiceKind } from './choice.js'
import { ControlKind } from './control.js'

export class MultipleChoiceKind extends ControlKind {
  readonly fieldType = 'MultipleChoiceField'
  readonly widgetType: string = 'CheckboxSelectMultiple'
  readonly typeLabel = { key: 'ui.array' }
  override readonly structure = 'choices'
  readonly item: ChoiceKind
  override readonly choosing: Choosing
  override readonly readOnly: boolean
  override readonly secret: boolean
  protected override readonly parsers = ['list', BOXES_PARSER]
  private readonly minItems: number
  /** The schema alone would give rows, so the page notes that it drew boxes instead. */
  private readonly replacesRows: boolean

  constructor(model: Model, shape: Shape, item: ChoiceKind, replacesRows = false) {
    super(model, shape, 'array')
    this.replacesRows = replacesRows
    this.item = item
    this.choosing = {
      ...item.choosing,
      fixedSelectionOf: ({ initial, selected }) =>
        item.fixedSelectionAmong(Array.isArray(initial) ? initial : [], selected),
      choicesOf: (field) => this.choicesOf(field),
    }
    this.readOnly = shape.flag('readOnly') || item.readOnly
    this.secret = shape.parts.some(isSecretSchema) || item.secret
    this.minItems = shape.bound('minItems', Math.max) ?? 0
  }

  override fromRecord(value: unknown): unknown {
    if (!Array.isArray(value)) return undefined
    return value.map((member) => this.item.fromRecord(member)).filter((member) => member !== undefined)
  }

  override defaultFor(field: ValueField): unknown {
    return this.offeredPartOf(field, super.defaultFor(field))
  }

  override offeredPartOf(field: ValueField, value: unknown): unknown {
    return Array.isArray(value) ? value.filter((one) => this.item.offeredPartOf(field, one) !== undefined) : value
  }

  override bind(field: ValueField, node: PostNode | undefined): void {
    // `tags[0]=a&tags[1]=b` means what `tags=a&tags=b` does.
    if (node?.children && !node.texts) node.texts = [...node.children.values()].flatMap((child) => child.texts ?? [])
    super.bind(field, node)
  }

  format(value: unknown, field: ValueField): string {
    return this.tokensOf(value, field).join(', ')
  }

  read(text: string, field: ValueField): unknown {
    return this.item.read(text, field)
  }

  private tokensOf(value: unknown, field: ValueField): string[] {
    return Array.isArray(value) ? value.map((member) => this.item.format(member, field)) : []
  }

  protected override readControl(field: Writable<ValueField>, node: PostNode): unknown {
    field.postedTexts = [...tickedIn(node.texts)]
    const { initialValue } = field
    const ticked = new Set(field.postedTexts)
    if (ticked.size === 0) return this.unticked(field)
    // What was ticked before keeps its order, which the order of the boxes says nothing about.
    const before = Array.isArray(initialValue) ? initialValue : []
    const kept = before.filter((member) => ticked.has(this.item.format(member, field)))
    for (const token of this.tokensOf(kept, field)) ticked.delete(token)
    const added = [...ticked].map((text) => this.read(text, field))
    const problem = added.find((member) => member instanceof Problem)
    if (problem) return problem
    const seen = new Set(kept.map(fingerprint))
    const isNew = (member: unknown): boolean => seen.size < seen.add(fingerprint(member)).size
    return [...kept, ...added.filter(isNew)]
  }

  private unticked(field: ValueField): unknown {
    const { initialValue, descriptor } = field
    if (initialValue === null || (descriptor.secret && field.isStored)) return initialValue
    if (this.minItems > 0 && !descriptor.isDemanded) return field.emptyValue
    if (descriptor.required || (Array.isArray(initialValue) && initialValue.length === 0)) return []
    if (descriptor.triggers) return this.defaultFor(field) === undefined ? undefined : []
    return initialValue === undefined && field.parent?.isStored ? undefined : []
  }

  protected override isFilled(_field: ValueField, value: unknown): boolean {
    return Array.isArray(value) && value.length > 0
  }

  override offers(field: ValueField, value: unknown, stored: unknown): boolean {
    const before = new Set(this.tokensOf(this.fromRecord(stored), field))
    const allowed = (member: unknown): boolean =>
      this.item.offers(field, member, undefined) || before.has(this.item.format(member, field))
    return !Array.isArray(value) || value.every(allowed)
  }

  /** What the page carried back gives the order of the choices, but cannot add to those on offer. */
  override fromPage(value: unknown, form: BoundForm): unknown {
    if (!Array.isArray(value)) return value === null ? value : undefined
    return this.item.isFromRoute ? value.filter((member) => this.item.optionFor(form, member)) : value
  }

  override needsAnswer(): boolean {
    return this.minItems > 0
  }

  override attributesOf(field: ValueField): Attributes {
    return field.descriptor.readOnly ? { disabled: true } : NO_MEMBERS
  }

  override selectedOf(field: ValueField): readonly string[] {
    return field.postedTexts ?? this.tokensOf(field.data, field)
  }

  override textOf(field: ValueField): string {
    return this.selectedOf(field).join(', ')
  }

  private choicesOf(field: ValueField): readonly Choice[] {
    const selected = new Set(field.selected)
    const { initial } = field
    return this.item.choicesAmong(field, Array.isArray(initial) ? initial : [], (token) => selected.has(token))
  }

  override displayOf(field: ValueField): string {
    return this.choicesOf(field)
      .flatMap(({ selected, label }) => (selected ? label : []))
      .join(', ')
  }

  override writeNotes(field: ValueField, page: PageNotes): void {
    if (page.controlOf(field)?.disabled === false) page.shown(field)
    if (this.replacesRows && page.controlOf(field)) page.note(field, NOTES.parser, BOXES_PARSER)
    this.carry(field, page, field.initialValue)
  }
}

function tickedIn(texts: readonly string[] | undefined): Set<string> {
  return new Set(texts?.filter((text) => !isBlank(text)))
}
