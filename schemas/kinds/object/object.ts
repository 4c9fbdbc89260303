import type { Descriptor, Member } from '../../form/descriptor.js'
import type { Field } from '../../form/field.js'
import type { PageNotes } from '../../form/kind.js'
import type { Shape } from '../../json-schema/shape.js'
import type { Schema } from '../../json-schema/subschemas.js'
import type { FormModel } from '../../model/model.js'
import { escapeSegment, unescapeSegment } from '../../post/names.js'
import type { PostNode } from '../../post/post.js'
import type { Action } from '../../post/protocol.js'
import { NO_MEMBERS } from '../../support/empty.js'
import { copyValue, type Data, isRecord, readKey, sameValue, writeKey } from '../../support/values.js'
import { ContainerKind, hasUnseenInput } from '../container/container.js'
import { idIn, readOnlyValuesIn } from './identity.js'
import { Layout } from './layout.js'

/** Conditions can depend on fields that other conditions bring; a schema that never settles is cut short here. */
const MAX_SETTLING_ROUNDS = 8

export class ObjectKind extends ContainerKind {
  readonly fieldType = 'ObjectField'
  readonly widgetType = 'Fieldset'
  readonly typeLabel = { key: 'ui.object' }
  override readonly signature: string
  private baseLayout: Layout | undefined

  constructor(model: FormModel, shape: Shape) {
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

  /** Undefined while the object is collapsed. */
  private layoutOf(field: Field): Layout | undefined {
    return field.state as Layout | undefined
  }

  override members(): readonly Member[] {
    return this.base.allMembers()
  }

  bind(field: Field, node: PostNode | undefined): void {
    this.refuseParser(field, node)
    const { descriptor, initialValue: start } = field
    if (descriptor.onDemand && !this.isOpen(field, node)) {
      field.wasOnPage = node?.note('open') !== undefined
      field.isChanged = isRecord(start)
      field.data = start === null ? null : this.nothing(field)
      return
    }
    const record = isRecord(start) ? start : NO_MEMBERS
    if (!field.parent && field.form.input.isDisplayOnly && this.base.isFixed) {
      field.state = this.base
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
    if (layout !== this.base) this.markRevealed(field, node)
    field.data = this.isPresent(field) ? data : start === null ? null : this.nothing(field)
  }

  /** In a form with no record: it is there whatever is posted, and holds its members and nothing else. */
  isFixed({ descriptor, parent, initialValue: start }: Field): boolean {
    return this.base.isFixed && start === undefined && !descriptor.onDemand && (descriptor.isDemanded || !parent)
  }

  private isOpen(field: Field, node: PostNode | undefined): boolean {
    if (node?.action === 'add' || node?.action === 'remove') {
      field.form.focus = field
      return node.action === 'add' && field.descriptor.depth < field.form.settings.limits.depth
    }
    const noted = node?.note('open')
    if (noted !== undefined) return noted === 'yes'
    return node?.children !== undefined || (isRecord(field.initialValue) && !node?.isHandWritten)
  }

  private bindMembers(field: Field, node: PostNode | undefined, layout: Layout, record: Data, opening: Layout): Data {
    // When a condition changes the layout, the members that it leaves alone need no second reading.
    const earlier = field.state ? new Map(field.children.map((child) => [child.descriptor.member, child])) : undefined
    const data: Data = {}
    // Not `[]` and `push`: after one long list V8 allocates that as long-lived, and dead forms then outlast collections.
    const children = field.descriptor.childrenFor(layout.members).map((place) => {
      const descriptor = place.readOnly && layout !== opening ? asOpened(place, opening) : place
      const { name, member } = descriptor
      const given = record === NO_MEMBERS ? undefined : readKey(record, name)
      const child = earlier?.get(member) ?? field.bindChild(descriptor, node?.child(name), given)
      if (child.data !== undefined) writeKey(data, name, child.data)
      return child
    })
    let others = record === NO_MEMBERS ? undefined : this.undeclared(record, layout, opening)
    if (layout.extras) {
      const extras = field.bindChild(field.descriptor.child(layout.extras), node, others)
      children.push(extras)
      others = isRecord(extras.data) ? extras.data : undefined
    }
    if (others && (layout.extras || layout.isOpen))
      for (const key of Object.keys(others)) writeKey(data, key, others[key])
    field.state = layout
    field.children = children
    field.isChanged = children.some(isTouched)
    field.isFilled = children.some(isFilled) || (others !== undefined && layout.isOpen)
    return data
  }

  /** The record's keys that are no field now, less those that were one until the answers changed. */
  private undeclared(record: Data, layout: Layout, opening: Layout): Data | undefined {
    let others: Data | undefined
    // Records mostly have their keys in the schema's order, which spares looking them up.
    let index = 0
    for (const key of Object.keys(record)) {
      if (key === layout.members[index++]?.name || layout.indexOf.has(key)) continue
      if (opening.indexOf.has(key) || record[key] === undefined) continue
      others ??= {}
      writeKey(others, key, copyValue(record[key]))
    }
    return others
  }

  private markRevealed(field: Field, node: PostNode | undefined): void {
    const offered = node?.notes?.get('offered')?.flatMap((names) => names.split('.').map(unescapeSegment))
    if (!offered) return
    for (const child of this.conditionalChildren(field)) {
      child.isRevealed = !offered.includes(child.name) && hasUnseenInput(child)
    }
  }

  private conditionalChildren(field: Field): Field[] {
    return field.children.filter(
      ({ descriptor }) => descriptor.role === 'property' && !this.base.indexOf.has(descriptor.name),
    )
  }

  private isPresent(field: Field): boolean {
    const { descriptor, initialValue: start, isFilled: filled } = field
    if (descriptor.isDemanded || !field.parent) return true
    if (!isRecord(start))
      return field.children.some(wasAnswered) || (descriptor.role === 'row' && filled && start !== null)
    const cleared = field.children.filter(wasCleared)
    if (cleared.length === 0) return true
    // What the user cannot clear must not hold on to an object that has lost a required part.
    return cleared.some((child) => child.descriptor.required) ? field.children.some(holdsAnswer) : filled
  }

  override childNamed(field: Field, name: string): Field | undefined {
    return (
      this.declared(field, name) ??
      this.inExtras(field, (extras) => (name === '*' ? extras : extras.kind.childNamed(extras, name)))
    )
  }

  override childHolding(field: Field, key: string): Field | undefined {
    return this.declared(field, key) ?? this.inExtras(field, (extras) => extras.kind.childHolding(extras, key))
  }

  private declared(field: Field, name: string): Field | undefined {
    const index = this.layoutOf(field)?.indexOf.get(name)
    return index === undefined ? undefined : field.children[index]
  }

  private inExtras(field: Field, find: (extras: Field) => Field | undefined): Field | undefined {
    const extras = this.layoutOf(field)?.extras && field.children.at(-1)
    return extras && find(extras)
  }

  override discards(_field: Field, key: string): boolean {
    return !this.base.isOpen && this.shape.property(key).impossible
  }

  override assumptionsOf(field: Field): readonly Schema[] {
    return (this.layoutOf(field) ?? this).shape.assumed
  }

  override idOf(value: unknown): unknown {
    return isRecord(value) ? idIn(this.base.members, value) : undefined
  }

  override readOnlyValuesOf(value: unknown): unknown[] | undefined {
    return isRecord(value) ? readOnlyValuesIn(this.base.members, value) : undefined
  }

  override actionsOf(field: Field): readonly Action[] {
    const { onDemand, readOnly, depth } = field.descriptor
    if (!onDemand || readOnly) return []
    if (this.layoutOf(field)) return ['remove']
    return depth < field.form.settings.limits.depth - 1 ? ['add'] : []
  }

  override writeNotes(field: Field, page: PageNotes): void {
    super.writeNotes(field, page)
    if (field.descriptor.onDemand) page.note(field, 'open', this.layoutOf(field) ? 'yes' : 'no')
    if (this.base.conditions.length === 0) return
    const offered = this.conditionalChildren(field).map(({ name }) => escapeSegment(name))
    page.note(field, 'offered', offered.join('.'))
  }
}

/** An answer that locks a field must not undo what was typed into it on the same page. */
function asOpened(place: Descriptor, opening: Layout): Descriptor {
  const member = opening.members[opening.indexOf.get(place.name) ?? -1]
  return member && place.parent ? place.parent.child(member) : place
}

function isTouched(field: Field): boolean {
  return field.isChanged
}

function isFilled(field: Field): boolean {
  return field.isFilled
}

function holdsAnswer(field: Field): boolean {
  if (field.fieldType === 'ObjectField') return field.children.some(holdsAnswer)
  if (field.readOnly || (field.descriptor.secret && field.wasOnPage && !field.isChanged)) return false
  return field.isFilled && !sameValue(field.data, field.kind.defaultFor(field))
}

function wasAnswered({ isChanged: touched, data }: Field): boolean {
  return touched && data !== undefined && data !== null && data !== ''
}

function wasCleared({ isChanged: touched, data }: Field): boolean {
  return touched && (data === undefined || data === null)
}
