import { isWithinDefault } from '../form/binder.js'
import type { ContainerField } from '../form/container-field.js'
import type { Field, Writable } from '../form/field.js'
import type { Prefiller } from '../form/form.js'
import { membersOf } from '../form/kind.js'
import type { ValueField } from '../form/value-field.js'
import type { Variants } from '../json-schema/variants.js'
import { branchOfValue } from '../kinds/union/branch-finding.js'
import { ControlKind } from '../kinds/value/control.js'
import { MultipleChoiceKind } from '../kinds/value/multiple-choice.js'
import { splitName } from '../post/names.js'
import { PostNode } from '../post/post.js'
import { NOTES } from '../post/protocol.js'
import type { Data } from '../support/values.js'
import { copyValue, isPlainRecord, isRecord, memberOf, writeKey } from '../support/values.js'

/*
 * Values that the app gives for a form to show: a route's `defaults`, and the `values` of `reply.form()`. Each is turned
 * into what its control would post, and is read as the user's own answer. So none is trusted as a stored value is.
 */

/** What the app gives for one field. */
interface Given {
  /** Only for what the record lacks, and the post says nothing about. */
  defaults?: unknown
  /** Laid over both. */
  values?: unknown
}

/** A row or a pair that is given. It stands in place of what was there, so what it lacks is blank. */
class GivenRow extends PostNode {
  readonly value: unknown
  readonly given: Given

  constructor(value: unknown, source: keyof Given) {
    super(true)
    this.value = value
    this.given = { [source]: value }
  }
}

export class Prefill implements Prefiller {
  private readonly given: Given
  private readonly byField = new WeakMap<Field, Given>()

  constructor(given: Given) {
    this.given = given
  }

  /** The same defaults, with these values. */
  static withValues(earlier: Prefiller | undefined, values: unknown): Prefill {
    return new Prefill({ ...(earlier instanceof Prefill && earlier.given), values })
  }

  /** Whether `values` has given the field's answer. */
  hasSet(field: Field): boolean {
    return !field.isObject && this.byField.get(field)?.values !== undefined
  }

  bind(field: Writable<Field>, node: PostNode | undefined, bind: (node: PostNode | undefined) => void): void {
    const given = this.givenFor(field)
    const source = given.values !== undefined ? 'values' : 'defaults'
    const value = given[source]
    const { descriptor, form } = field
    const takesValue =
      value !== undefined && !field.readOnly && !field.isSecret && descriptor.depth < form.settings.limits.depth
    const isDue = source === 'values' || (value !== null && isLacking(field))
    if (takesValue && (field.isObject || descriptor.isWrapper)) {
      this.byField.set(field, given)
      bind(isDue ? opened(field, node, value, source) : node)
      return
    }
    const isFree = takesValue && isDue && (source === 'values' || !wasAsked(node))
    const filled = isFree && (field.isContainer ? rowsOf(field, value, source) : textsOf(field, value))
    // Other steps travel as they were posted. A default needs no carrying, since each request gives it again.
    if (filled && source === 'values') field.posted = filled
    bind(filled || node)
    if (!filled) return
    this.byField.set(field, { values: given.values })
    field.wasOnPage = source === 'values'
    if (!field.isContainer && field.problems.length === 0 && source === 'defaults') field.postedTexts = undefined
  }

  private givenFor({ parent, posted, descriptor: { role, name }, form }: Field): Given {
    if (!parent) {
      // A post that is written by hand speaks of every field, so it leaves nothing to prefill.
      const isWhole = form.input.purpose === 'post' && posted?.isHandWritten
      const nested = (data: unknown): unknown => withPathsNested(form.dataOf(data), form.model.variants)
      return { defaults: isWhole ? undefined : nested(this.given.defaults), values: nested(this.given.values) }
    }
    if (posted instanceof GivenRow) return posted.given
    const { defaults, values } = this.byField.get(parent) ?? {}
    if (role === 'inner' && parent.isUnion) return { defaults, values }
    return role === 'property' ? { defaults: memberOf(defaults, name), values: memberOf(values, name) } : {}
  }
}

/** A database gives null for what it lacks. */
function isLacking(field: Field): boolean {
  return !field.isStored || field.initialValue === null || isWithinDefault(field)
}

/** A link says nothing of the names that it lacks. */
function wasAsked(node: PostNode | undefined): boolean {
  return node !== undefined && (!node.isEmpty || node.action !== undefined || (node.shown && !node.isHandWritten))
}

/** The node with a union on the value's branch, and an object open if it is drawn on demand. */
function opened(field: Field, node: PostNode | undefined, value: unknown, source: keyof Given): PostNode | undefined {
  const notes = new Map(node?.notes)
  if (field.isUnion && (source === 'values' || !notes.has(NOTES.drawnBranch))) {
    const branches = membersOf(field.kind)
    const isTagged = branches.every(({ kind }) => kind.shape.tags.every((tag) => memberOf(value, tag) !== undefined))
    // "Set the card's number" does not pick a branch where the form has one.
    if (!isTagged && (field.isStored || notes.has(NOTES.drawnBranch))) return node
    const branch = value === null ? '' : String(branchOfValue(branches, value))
    notes.set(NOTES.drawnBranch, [branch]).set(NOTES.chosenBranch, [branch])
  } else if (field.descriptor.onDemand && isRecord(value) && (source === 'values' || !notes.has(NOTES.open))) {
    notes.set(NOTES.open, ['yes'])
  } else return node
  return Object.assign(new PostNode(node?.isHandWritten ?? false), node, { notes })
}

function rowsOf(field: ContainerField, value: unknown, source: keyof Given): PostNode | undefined {
  // An object's further entries share its value with its properties.
  if (field.descriptor.role === 'inner' && field.parent?.isObject) return undefined
  const rows = Object.entries(typeof value === 'object' ? (value ?? {}) : [value])
  const node = new PostNode(true)
  node.children = new Map(rows.map(([key, row]) => [key, new GivenRow(row, source)]))
  return node
}

function textsOf(field: ValueField, value: unknown): PostNode | undefined {
  const { kind } = field
  if (!(kind instanceof ControlKind)) return undefined
  const item = kind instanceof MultipleChoiceKind ? kind.item : kind
  const textOf = (one: unknown): string => {
    // "2,5" is read by the user's locale, as it would be from the box.
    const isTyped = typeof one === 'string' && item.jsonType !== undefined && item.jsonType !== 'string'
    const typed = isTyped ? undefined : item.fromRecord(one)
    return one === null ? '' : typed === undefined ? String(one) : item.show(typed, field)
  }
  const node = new PostNode(false, item === kind ? [textOf(value)] : [value ?? []].flat().map(textOf))
  node.notes = new Map([[NOTES.secret, ['no']]])
  return node
}

/** A query has `address.city` where a record has `{ address: { city } }`. */
function withPathsNested(data: unknown, { propertyNames }: Variants): unknown {
  if (!isRecord(data)) return data
  const nested = copyValue({ ...data }) as Data
  for (const [path, value] of Object.entries(data)) {
    const names = propertyNames.has(path) ? [] : splitName(path)
    let holder = nested
    for (const name of names.slice(0, -1)) {
      const inner = Object.hasOwn(holder, name) ? holder[name] : undefined
      if (!isPlainRecord(inner) && !Array.isArray(inner)) writeKey(holder, name, {})
      holder = holder[name] as Data
    }
    if (names.length > 1) writeKey(holder, names.at(-1) as string, value)
  }
  return nested
}
