import type { Attributes, Choice, PageNotes, Writable } from '../../form/field.js'
import type { BoundForm } from '../../form/form.js'
import type { Choosing, ListTags } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import type { ValueField } from '../../form/value-field.js'
import type { Shape } from '../../json-schema/shape.js'
import { isSecretSchema } from '../../json-schema/variants.js'
import type { PostNode } from '../../post/post.js'
import { BOXES_PARSER, NOTES, TAGS_PARSER } from '../../post/protocol.js'
import { splitTags } from '../../post/tags.js'
import { NO_MEMBERS } from '../../support/empty.js'
import { Problem } from '../../support/problem.js'
import { fingerprint } from '../../support/values.js'
import { afterBrowser, isBlank, isStorable } from '../../text/text.js'
import { AnyChoiceKind } from './any-choice.js'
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
  protected override readonly parsers = ['list', BOXES_PARSER, TAGS_PARSER]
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

  override bind(field: Writable<ValueField>, node: PostNode | undefined): void {
    field.postedTags = undefined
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
    if (node.parser === TAGS_PARSER) return this.readTags(field, node)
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

  private readTags(field: Writable<ValueField>, node: PostNode): unknown {
    const tags = (node.texts ?? []).flatMap(splitTags)
    const members = new Tags(field, this.item).read(tags)
    field.postedTags = tags
    field.postedTexts = members instanceof Problem ? tags : this.tokensOf(members, field)
    return field.postedTexts.length === 0 ? this.unticked(field) : members
  }

  override tagsOf(field: ValueField): ListTags {
    const { data, postedTags, isWithheld } = field
    const tags = new Tags(field, this.item)
    if (isWithheld) return { held: [], offered: [] }
    const unread = postedTags ?? field.selected.map((token) => tags.ofToken(token))
    return {
      held: Array.isArray(data) ? data.map((member) => tags.ofMember(member)) : unread,
      offered: this.choicesOf(field).flatMap(({ value, disabled }) =>
        disabled || !field.hasChoices ? [] : tags.ofToken(value),
      ),
    }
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
    if (page.controlOf(field)?.isForTags) page.note(field, NOTES.parser, TAGS_PARSER)
    else if (this.replacesRows && page.controlOf(field)) page.note(field, NOTES.parser, BOXES_PARSER)
    this.carry(field, page, field.initialValue)
  }
}

function tickedIn(texts: readonly string[] | undefined): Set<string> {
  return new Set(texts?.filter((text) => !isBlank(text)))
}

/** The members of one list as the tags of a TagsInput. A choice goes by its label, unless another has the same. */
class Tags {
  private readonly field: ValueField
  private readonly item: ChoiceKind
  private readonly labels = new Map<string, string>()
  /** By label, as it is and in lower case. Null if it could mean several. */
  private readonly tokens = new Map<string, string | null>()

  constructor(field: ValueField, item: ChoiceKind) {
    this.field = field
    this.item = item
    const { form } = field
    for (const { token, label } of item.listOf(form).options)
      this.labels.set(token, onOneLine(form.translator.label(label)))
    for (const [token, label] of this.labels) this.tokens.set(label, this.tokens.has(label) ? null : token)
    for (const [token, label] of this.labels) {
      if (this.tokens.get(label) === null) this.labels.delete(token)
      else if (!this.tokens.has(label.toLowerCase())) this.tokens.set(label.toLowerCase(), token)
    }
  }

  ofToken(token: string): string {
    return this.labels.get(token) ?? onOneLine(token)
  }

  ofMember(member: unknown): string {
    const { item, field } = this
    return item instanceof AnyChoiceKind
      ? onOneLine(item.base.show(member, field))
      : this.ofToken(item.format(member, field))
  }

  /**
   * The members in the order of the tags, or a Problem. A tag that the box showed gives the stored member itself, so
   * "two lines" keeps its line break while other tags come and go. A repeat stays only if the record has it.
   */
  read(tags: readonly string[]): unknown[] | Problem {
    const { initialValue, isWithheld, form } = this.field
    if (tags.length > form.settings.limits.fields) return new Problem('tooLarge')
    const stored = new Map<string, unknown[]>()
    for (const member of Array.isArray(initialValue) && !isWithheld ? initialValue : []) {
      const tag = this.ofMember(member)
      if (!stored.get(tag)?.push(member)) stored.set(tag, [member])
    }
    const members: unknown[] = []
    const [seen, added] = [new Set<string>(), new Set<string>()]
    for (const [index, tag] of tags.entries()) {
      const left = stored.get(tag)
      if (left ? left.length === 0 : isBlank(tag)) continue
      const member = left ? left.shift() : this.readNew(tag)
      if (member instanceof Problem) return member.about(String(index))
      const key = fingerprint(member)
      if (seen.has(key) && (!left || added.has(key))) continue
      members.push(member)
      seen.add(key)
      if (!left) added.add(key)
    }
    return members
  }

  private readNew(tag: string): unknown {
    if (!isStorable(tag)) return new Problem('unstorable')
    const { tokens, labels } = this
    const token = tokens.get(tag) ?? (labels.has(tag) ? tag : tokens.get(tag.toLowerCase()))
    return this.item.read(token ?? tag, this.field)
  }
}

/** A box would drop line breaks, and so join the words around them. */
function onOneLine(text: string): string {
  return afterBrowser(text).replaceAll('\n', ' ')
}
