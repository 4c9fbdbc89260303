import { overLimit } from '../post/limits.js'
import type { PostNode } from '../post/post.js'
import { JsonNode } from '../post/post.js'
import { BOXES_PARSER, DRAWN_AS, NOTES, TAGS_PARSER } from '../post/protocol.js'
import { Problem } from '../support/problem.js'
import { typeOf } from '../support/values.js'
import { readJson } from '../text/json.js'
import type { ContainerField } from './container-field.js'
import type { Descriptor } from './descriptor.js'
import type { Field, Origin, Writable } from './field.js'
import type { BoundForm } from './form.js'
import { bindJson, staysBesideReadOnly } from './json-values.js'
import type { ContainerKind } from './kind.js'
import { screenPost, wouldReveal } from './secrets.js'
import { StoredValue } from './stored-value.js'
import { ValueField } from './value-field.js'
import { isMarkedUnknown } from './without-record.js'

/*
 * Binding makes a form's fields. It walks the schema, and each kind reads its own part of the post, so a post never
 * decides the shape of the data. Showing a record and reading a post are one operation: a field that the post says
 * nothing about keeps its initial value, and a GET is a post that says nothing.
 *
 * Each field is made in three steps: `createField`, `setInitialValue`, and then its kind's `bind`, which for a
 * container comes back here for each child.
 */
export class Binder {
  /** Above every field's `index`. */
  fieldCount = 0
  /** The field that a button in the post added, moved, opened or switched. After a removal, the next one. */
  actedOn: Field | undefined = undefined
  private readonly form: BoundForm
  private isTrying = false

  constructor(form: BoundForm) {
    this.form = form
  }

  /** Makes the field at one place, and through its kind all the fields within it. */
  bind(
    place: Descriptor,
    parent: ContainerField | undefined,
    posted: PostNode | undefined,
    recordValue: unknown,
    origin?: Origin,
  ): Field {
    if (this.form.input.omitted?.has(place.path) && place.role === 'property') {
      // A skipped step loses its answers, stored ones too. What the user could not have removed stays.
      const stays = place.readOnly || place.isDemanded
      const kept = stays ? recordValue : parent?.stored?.member(place.name)?.readOnlyPart
      return this.bindField(place, parent, undefined, kept, origin)
    }
    const isUnknown = posted?.notes && this.isStillUnknown(place, parent, posted, origin)
    return this.bindField(place, parent, isUnknown ? undefined : posted, recordValue, origin)
  }

  /** A list of single values as one field, for a widget that ticks them. Its post says so, and is bound that way. */
  asMultipleChoice(list: Field): ValueField | undefined {
    const { form, descriptor, parent, recordValue, stored, origin, posted } = list
    const kind = form.model.multipleChoiceKind(descriptor)
    if (!kind) return undefined
    const index = this.fieldCount++
    const source = { form, descriptor: descriptor.as(kind), parent, index, recordValue, stored, origin, posted }
    const field: Writable<ValueField> = new ValueField(source)
    field.initialValue = list.initialValue
    field.isStored = list.isStored
    field.data = list.data
    field.replaceProblems([list, ...list.children].flatMap(({ problems }) => problems))
    return field
  }

  private bindField(
    place: Descriptor,
    parent: ContainerField | undefined,
    posted: PostNode | undefined,
    recordValue: unknown,
    origin: Origin | undefined,
  ): Field {
    const { form } = this
    const { post, purpose, prefill } = form.input
    // A prefill may come from the query, and a few `$ref`s in a schema from data can stand for millions of fields.
    const isCounted = post !== undefined || prefill !== undefined || form.model.isFromData
    if (isCounted && recordValue === undefined && parent?.recordValue === undefined)
      form.budget.spendOnBinding(place.id, post?.size ?? form.settings.limits.fields)
    const field = this.createField(place, parent, posted, recordValue, origin)
    setInitialValue(field)
    const isLocked = field.descriptor.readOnly || posted?.drawnAs === DRAWN_AS.locked
    const isUnsaid = purpose === 'query' ? isLeftOutOfQuery(field) : purpose === 'json' && staysBesideReadOnly(field)
    const node = isLocked || isUnsaid ? undefined : posted
    if (node instanceof JsonNode) bindJson(field, node)
    else if (prefill) prefill.bind(field, node, (filled) => readPost(field, filled))
    else readPost(field, node)
    return field
  }

  /** Whether a page without the record drew the field, and the user left it as it was drawn. */
  private isStillUnknown(
    place: Descriptor,
    parent: ContainerField | undefined,
    node: PostNode,
    origin?: Origin,
  ): boolean {
    if (this.isTrying || !isMarkedUnknown(node, place.fieldType)) return false
    this.isTrying = true
    const { isChanged } = this.bindField(place, parent, node, undefined, origin)
    this.isTrying = false
    return !isChanged
  }

  private createField(
    place: Descriptor,
    parent: ContainerField | undefined,
    posted: PostNode | undefined,
    value: unknown,
    origin: Origin | undefined,
  ): Field {
    const { form } = this
    let recordValue = value
    let stored = value === undefined ? undefined : this.storedAt(place, parent, value, origin)
    const descriptor = this.descriptorFor(place, posted, value, stored)
    if (stored && wouldReveal(stored, descriptor)) recordValue = stored = undefined
    const index = this.fieldCount++
    // Two literals, because V8 does not allocate one that only an inlined constructor sees.
    if (!descriptor.isContainer)
      return new ValueField({ form, descriptor, parent, index, recordValue, stored, origin, posted })
    const kind = descriptor.kind as ContainerKind
    return kind.createField({ form, descriptor, parent, index, recordValue, stored, origin, posted })
  }

  /** Mostly `place` itself. The record can lock it, and the record or the post can call for a JSON box or for boxes. */
  private descriptorFor(
    place: Descriptor,
    posted: PostNode | undefined,
    recordValue: unknown,
    stored: StoredValue | undefined,
  ): Descriptor {
    const { model } = this.form
    let descriptor = stored?.isReadOnly && !place.readOnly ? place.asReadOnly() : place
    if (place.isUntyped && needsJson(place, posted, recordValue, stored))
      descriptor = descriptor.as(model.jsonKind(place.kind))
    const isOneField = posted?.parser === BOXES_PARSER || posted?.parser === TAGS_PARSER
    const boxes = isOneField && !stored?.holdsReadOnly && model.multipleChoiceKind(place)
    return boxes ? descriptor.as(boxes) : descriptor
  }

  private storedAt(
    { role, name, kind }: Descriptor,
    parent: Field | undefined,
    value: unknown,
    origin: Origin | undefined,
  ): StoredValue | undefined {
    const { model } = this.form
    if (!parent)
      return model.hasSecrets || model.document.hasReadOnly ? new StoredValue(value, kind, model.variants) : undefined
    if (role === 'control') return undefined
    return role === 'inner' ? parent.stored : parent.stored?.member(origin?.storedKey ?? name)
  }
}

function readPost(field: Field, node: PostNode | undefined): void {
  if (!field.isContainer) {
    field.kind.bind(field, field.form.input.post ? screenPost(field, node) : node)
    return
  }
  if (!field.descriptor.isWrapper && node?.parser !== undefined) field.report(new Problem('parser'))
  field.kind.bind(field, node)
}

function setInitialValue(field: Writable<Field>): void {
  const { descriptor, kind, recordValue, posted, form } = field
  const carried =
    posted?.notes && form.pageCarriesRecord && !descriptor.readOnly ? carriedValue(field, posted) : undefined
  const value = carried === undefined ? recordValue : carried
  // Most values are texts that need no converting, and asking each kind costs more than this.
  const isText = typeof value === 'string' && (descriptor.isVerbatim || (value === '' && kind.shape.emptiable))
  const isUsableAsIs = value === null ? descriptor.nullable : isText
  if (value !== undefined) field.initialValue = isUsableAsIs ? value : kind.fromRecord(value)
  if (form.model.hasRouteChoices && value !== undefined && !field.isContainer && isWithinDefault(field))
    field.initialValue = field.kind.offeredPartOf
      ? field.kind.offeredPartOf(field, field.initialValue)
      : field.initialValue
  field.isStored = field.initialValue !== undefined
  if (field.isStored) return
  if (descriptor.hasDefault) field.initialValue = kind.defaultFor(field)
  if (recordValue !== undefined && !isWithinDefault(field)) warnOfUnusableValue(field)
}

/** Its value comes from the `default` of a group around it, and not from the record. */
export function isWithinDefault({ parent }: Field): boolean {
  return parent !== undefined && ((parent.initialValue !== undefined && !parent.isStored) || isWithinDefault(parent))
}

/** The record's value as the page carried it. */
function carriedValue({ kind, form }: Field, node: PostNode): unknown {
  const { limits } = form.settings
  const note = node.note(NOTES.recordValue)
  const value = note === undefined ? undefined : readJson(note, limits)
  if (value instanceof Problem && value.params.exceeded === 'depth') throw overLimit('limits.depth', limits.depth)
  return value === undefined || value instanceof Problem ? undefined : kind.fromPage(value, form)
}

/** In a post, a missing box is an unticked one. A link such as `?q=shoes` just leaves it at its default. */
function isLeftOutOfQuery({ descriptor, parent, posted, isStored, initialValue }: Field): boolean {
  if (!parent || isStored || !posted?.isHandWritten || !posted.isEmpty || posted.action) return false
  return initialValue !== undefined || !descriptor.required
}

/** Saving the form would drop the value. Another branch's value is no fault of the app's, and JSON replaces it anyway. */
function warnOfUnusableValue({ descriptor, recordValue, form }: Field): void {
  const { pattern, fieldType, isConditional } = descriptor
  if (recordValue === null || recordValue === '' || isConditional || form.input.purpose === 'json') return
  const details = { field: pattern, fieldType, given: typeOf(recordValue) }
  form.settings.warn(details, `The initial value of "${pattern}" is of no use to a ${fieldType}, which is left empty`)
}

/** A schema with no `type` is drawn as its keywords suggest, yet it allows a value of any other type too. */
function needsJson(
  place: Descriptor,
  node: PostNode | undefined,
  recordValue: unknown,
  stored: StoredValue | undefined,
): boolean {
  if (!place.parent) return false
  if (node instanceof JsonNode && !place.readOnly)
    return node.value !== undefined && !place.kind.fits(node.value) && !stored?.holdsReadOnly
  if (recordValue !== undefined && !place.kind.fits(recordValue)) return true
  return node?.parser === 'json' && !place.readOnly && !stored?.holdsReadOnly
}
