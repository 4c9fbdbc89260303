import { hasUnseenInput } from '../../form/container-field.js'
import type { Descriptor, Member } from '../../form/descriptor.js'
import type { Field, FieldSource, PageNotes, Writable } from '../../form/field.js'
import { undeclaredIn } from '../../form/json-values.js'
import { ContainerKind, type KindsByKey } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import type { StoredValue } from '../../form/stored-value.js'
import type { Shape } from '../../json-schema/shape.js'
import { isGuardedProperty, Variants } from '../../json-schema/variants.js'
import { escapeSegment, unescapeSegment } from '../../post/names.js'
import type { PostNode } from '../../post/post.js'
import { JsonNode } from '../../post/post.js'
import { type Action, NOTES } from '../../post/protocol.js'
import { NO_ITEMS, NO_MEMBERS } from '../../support/empty.js'
import { copyValue, type Data, isRecord, readKey, sameValue, writeKey } from '../../support/values.js'
import { actionsForDefaults, isKept, KEEPING_ACTIONS, wasAnswered } from './defaults.js'
import { Layout } from './layout.js'
import { reportLostAnswers } from './lost-answers.js'
import { ObjectField } from './object-field.js'

/** Conditions can depend on fields that other conditions bring; a schema that never settles is cut short here. */
const MAX_SETTLING_ROUNDS = 8

export class ObjectKind extends ContainerKind {
  readonly fieldType = 'ObjectField'
  readonly widgetType = 'Fieldset'
  readonly typeLabel = { key: 'ui.object' }
  readonly structure = 'object'
  override readonly signature: string
  private baseLayout: Layout | undefined
  private ownVariants: Variants | undefined

  constructor(model: Model, shape: Shape) {
    super(model, shape, 'object')
    this.signature = `object ${shape
      .all('properties')
      .map((properties) => JSON.stringify(properties))
      .sort()}`
  }

  /** Lazy, because a schema may contain itself. */
  get base(): Layout {
    this.baseLayout ??= new Layout(this.model, this.shape, new Set(this.shape.tags))
    return this.baseLayout
  }

  members(): readonly Member[] {
    return this.base.allMembers()
  }

  override memberVariants(): readonly Member[] {
    return this.base.memberVariants()
  }

  describe(value: unknown): KindsByKey {
    const { members, indexOf, shape, extras } = this.base.resolve(value as Data)
    return (key) => {
      const member = members[indexOf.get(key) ?? -1]
      if (member || !extras) return member?.kind
      return isGuardedProperty(this.variants, key) ? undefined : this.model.kindOf(shape.property(key))
    }
  }

  private get variants(): Variants {
    this.ownVariants ??= Variants.of(this.shape.document, this.shape.parts)
    return this.ownVariants
  }

  createField(source: FieldSource): ObjectField {
    return new ObjectField(source)
  }

  bind(field: Writable<ObjectField>, node: PostNode | undefined): void {
    const { descriptor, initialValue } = field
    if (descriptor.onDemand && !this.isOpen(field, node)) {
      field.wasOnPage = node?.note(NOTES.open) !== undefined
      field.isChanged = isRecord(initialValue)
      field.data = initialValue === null ? null : field.emptyValue
      return
    }
    const record = isRecord(initialValue) ? initialValue : NO_MEMBERS
    if (!field.parent && field.form.input.purpose === 'display' && this.base.isFixed) {
      field.layout = this.base
      const children: Field[] = []
      for (const child of descriptor.childrenFor(this.base.members)) {
        children.push(field.bindChild(child, undefined, readKey(record, child.name)))
      }
      field.children = children
      return
    }
    const opening = this.base.resolve(record)
    let layout = opening
    let data = this.bindMembers(field, node, layout, record, opening)
    for (let round = 0; round < MAX_SETTLING_ROUNDS && this.base.conditions.length > 0; round++) {
      const next = this.base.resolve(data)
      if (next === layout) break
      layout = next
      data = this.bindMembers(field, node, layout, record, opening)
    }
    field.assumedBranches = layout.shape.assumed
    if (layout !== this.base) this.compareWithPage(field, node)
    if (node?.action && KEEPING_ACTIONS.includes(node.action)) field.form.binder.actedOn = field
    const kept = isKept(field)
    field.isChanged ||= kept
    field.data =
      kept || node instanceof JsonNode || this.isPresent(field) ? data : initialValue === null ? null : field.emptyValue
  }

  private isOpen(field: ObjectField, node: PostNode | undefined): boolean {
    if (node instanceof JsonNode) return node.value !== undefined
    if (field.stored?.isPermanent && isRecord(field.initialValue)) return true
    if (node?.action === 'add' || node?.action === 'remove') {
      field.form.binder.actedOn = field
      return node.action === 'add' && field.descriptor.depth < field.form.settings.limits.depth
    }
    const noted = node?.note(NOTES.open)
    if (noted !== undefined) return noted === 'yes'
    return node?.children !== undefined || (isRecord(field.initialValue) && !node?.isHandWritten)
  }

  private bindMembers(
    field: Writable<ObjectField>,
    node: PostNode | undefined,
    layout: Layout,
    record: Data,
    opening: Layout,
  ): Data {
    // When a condition changes the layout, the members that it leaves alone need no second reading.
    const earlier = field.layout ? new Map(field.children.map((child) => [child.descriptor.member, child])) : undefined
    const data: Data = {}
    // Not `[]` and `push`: after one long list V8 allocates that as long-lived, and dead forms then outlast collections.
    const children = field.descriptor.childrenFor(layout.members).map((place) => {
      const descriptor = place.readOnly && layout !== opening ? asOpened(place, opening) : place
      const { name, member } = descriptor
      const recordValue = record === NO_MEMBERS ? undefined : readKey(record, name)
      const child = earlier?.get(member) ?? field.bindChild(descriptor, node?.child(name), recordValue)
      if (child.data !== undefined) writeKey(data, name, child.data)
      return child
    })
    let others = record === NO_MEMBERS ? undefined : this.undeclared(record, layout, opening)
    const isJson = node instanceof JsonNode
    const guarded = field.stored && this.setAsideGuarded(field, field.stored, layout, isJson ? undefined : others)
    if (layout.extras) {
      const extras = field.bindChild(field.descriptor.child(layout.extras), node, others)
      children.push(extras)
      others = isRecord(extras.data) ? extras.data : undefined
    }
    if (isJson) {
      const isRemoved = field.form.input.tidying?.removesKeys && !layout.isOpen
      const isLeft = (key: string): boolean =>
        !layout.indexOf.has(key) && !(layout.extras && children.at(-1)?.childHolding(key)) && !isRemoved
      others = { ...(layout.extras && others), ...undeclaredIn(field, node, isLeft) }
    }
    if (others && (layout.extras || layout.isOpen || isJson))
      for (const key of Object.keys(others)) writeKey(data, key, others[key])
    for (const [key, value] of guarded ?? NO_ITEMS) writeKey(data, key, value)
    field.layout = layout
    field.children = children
    field.isChanged = children.some((child) => child.isChanged)
    field.isFilled = children.some((child) => child.isFilled) || (others !== undefined && layout.isOpen)
    return data
  }

  /** The record's keys that are no field now, less those that were one until the answers changed. */
  private undeclared(record: Data, layout: Layout, opening: Layout): Data | undefined {
    let others: Data | undefined
    for (const key of Object.keys(record)) {
      if (layout.indexOf.has(key) || opening.indexOf.has(key) || record[key] === undefined) continue
      others ??= {}
      writeKey(others, key, copyValue(record[key]))
    }
    return others
  }

  /**
   * The stored values that no field holds now, and that are not for the user to see or change as pairs: secrets that
   * are left over from other answers, and read-only values, which stand whatever the answers. Takes them out of `others`.
   */
  private setAsideGuarded(
    field: Field,
    stored: StoredValue,
    layout: Layout,
    others: Data | undefined,
  ): [string, unknown][] {
    const { variants } = field.descriptor
    if (
      variants.propertyNames.size <= layout.members.length &&
      layout.members.every(({ name }) => variants.propertyNames.has(name))
    )
      return []
    return [...variants.propertyNames].flatMap((key): [string, unknown][] => {
      if (layout.indexOf.has(key) || !isGuardedProperty(variants, key)) return []
      const value = (others && readKey(others, key)) ?? stored.member(key)?.readOnlyPart
      if (others) delete others[key]
      const isAllowed = (layout.isOpen || layout.extras !== undefined) && !layout.shape.property(key).impossible
      return value !== undefined && isAllowed ? [[key, value]] : []
    })
  }

  /** Finds the conditional fields that have come or gone since the page was drawn. */
  private compareWithPage(field: Field, node: PostNode | undefined): void {
    const offered = node?.notes?.get(NOTES.offered)?.flatMap((names) => names.split('.').map(unescapeSegment))
    if (!offered) return
    reportLostAnswers(field, this.base, offered)
    for (const child of this.conditionalChildren(field)) {
      const isNew = !offered.includes(child.name) || hadOtherControls(child)
      child.isRevealed ||= isNew && hasUnseenInput(child)
    }
  }

  private conditionalChildren(field: Field): Writable<Field>[] {
    return field.children.filter(
      ({ descriptor }) =>
        descriptor.role === 'property' && descriptor.access !== 'hidden' && !this.base.alwaysHas(descriptor.name),
    )
  }

  private isPresent(field: Field): boolean {
    const { descriptor, initialValue, isFilled } = field
    if (descriptor.isDemanded || !field.parent || (field.stored?.isPermanent && isRecord(initialValue))) return true
    if (!isRecord(initialValue))
      return field.children.some(wasAnswered) || (descriptor.role === 'row' && isFilled && initialValue !== null)
    const cleared = field.children.filter(wasCleared)
    if (cleared.length === 0) return true
    // If the user cleared an address's required street, its read-only id or default country must not keep the address
    // alive.
    return cleared.some((child) => child.descriptor.required) ? field.children.some(holdsAnswer) : isFilled
  }

  override actionsOf(field: ObjectField): readonly Action[] {
    const { onDemand, readOnly, depth } = field.descriptor
    if (!onDemand) return actionsForDefaults(field)
    if (readOnly) return []
    if (field.layout) return field.stored?.isPermanent ? [] : ['remove']
    return depth < field.form.settings.limits.depth - 1 ? ['add'] : []
  }

  override writeNotes(field: ObjectField, page: PageNotes): void {
    super.writeNotes(field, page)
    if (field.descriptor.onDemand) page.note(field, NOTES.open, field.layout ? 'yes' : 'no')
    else if (isKept(field)) page.note(field, NOTES.open, 'yes')
    if (this.base.conditions.length === 0) return
    const offered = this.conditionalChildren(field).map(({ name }) => escapeSegment(name))
    page.note(field, NOTES.offered, offered.join('.'))
  }
}

/**
 * Ticking "Final" may lock the price, but a price typed on the same page still counts. A secret never loses its guard
 * so.
 */
function asOpened(place: Descriptor, opening: Layout): Descriptor {
  const member = opening.members[opening.indexOf.get(place.name) ?? -1]
  const opened = member && place.parent?.child(member)
  if (!opened) return place
  const { document, parts } = opened.kind.shape
  const lapsed = parts.filter((part) => !place.kind.shape.parts.includes(part))
  return !place.secret && Variants.of(document, lapsed).mayHold('secret') ? place : opened
}

/** The page had a group where the answers now ask for a single value, or the reverse. */
function hadOtherControls({ posted, isContainer, children, wasOnPage }: Field): boolean {
  if (!posted || wasOnPage || children.some((child) => child.posted)) return false
  return isContainer ? posted.texts !== undefined : posted.children !== undefined
}

function holdsAnswer(field: Field): boolean {
  if (field.isObject) return field.children.some(holdsAnswer)
  if (field.readOnly || (field.descriptor.secret && field.wasOnPage && !field.isChanged)) return false
  return field.isFilled && !sameValue(field.data, field.kind.defaultFor(field))
}

function wasCleared({ isChanged, data }: Field): boolean {
  return isChanged && (data === undefined || data === null)
}
