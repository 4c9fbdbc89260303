import { joinPath } from '../post/names.js'
import { JsonNode } from '../post/post.js'
import { Problem } from '../support/problem.js'
import type { Data } from '../support/values.js'
import { isRecord, memberOf, sameValue } from '../support/values.js'
import { isList } from './container-field.js'
import type { Field, Writable } from './field.js'
import type { ValueField } from './value-field.js'

/*
 * A JSON body is bound as a post is, so read-only values, choices and rows follow one set of rules. Only the reading
 * differs: a value is taken as it is, and one that the body lacks is absent, since JSON replaces the whole record.
 */

/** The words of Fastify's own validator. */
const NOT_OFFERED = 'must be equal to one of the allowed values'

export function bindJson(field: Writable<Field>, posted: JsonNode): void {
  const node = tidied(field, posted)
  const { value } = node
  const { stored, descriptor } = field
  const isGroup = field.isContainer && typeof value === 'object' && value !== null && field.kind.fits(value)
  // Leaving out or replacing what holds a read-only value does not take that value away.
  const isHeld = stored?.holdsReadOnly && (value == null || !field.isContainer || descriptor.isUntyped)
  if (field.isContainer) {
    const within = isGroup || descriptor.isWrapper ? node : new JsonNode(undefined)
    within.open()
    field.kind.bind(field, within)
    // A schema library might make a group of it, as from JSON text, in which the read-only values would be missing.
    if (!isGroup && !isHeld && !descriptor.isWrapper && stored?.holdsReadOnly) field.report(new Problem('type'))
    if (field.inner) field.data = field.inner.data
    else if (!isGroup && !(isHeld && field.isObject && field.children.length > 0))
      field.data = isHeld ? stored.readOnlyPart : value
  } else {
    field.data = isHeld ? stored.readOnlyPart : offeredValue(field, node)
  }
  field.wasOnPage = true
  field.isFilled = field.data !== undefined
  field.isChanged = field.isContainer || !sameValue(field.data, field.isStored ? field.initialValue : undefined)
}

function tidied(field: Field, node: JsonNode): JsonNode {
  const { kind, form, parent, descriptor } = field
  const { tidying } = form.input
  if (!tidying) return node
  const { types } = kind.shape
  if (node.value !== undefined)
    return types && !field.isContainer ? new JsonNode(tidying.coerce(node.value, types), node.sent) : node
  // Ajv adds no defaults within a union's branch. Schema libraries do.
  const takesDefault =
    descriptor.role === 'property' &&
    parent?.posted instanceof JsonNode &&
    parent.posted.value !== undefined &&
    (form.model.standardSchema || !field.branch)
  return tidying.addsDefaults && takesDefault && !descriptor.fixed ? new JsonNode(kind.defaultFor(field)) : node
}

function offeredValue(field: ValueField, { value, sent }: JsonNode): unknown {
  if (value === undefined) return undefined
  // Nobody sent it, so it is a default.
  if (sent === undefined && field.kind.offeredPartOf) return field.kind.offeredPartOf(field, value)
  if (field.kind.offers?.(field, value, field.recordValue) === false) refuseChoice(field)
  return value
}

export function refuseChoice(field: Field): void {
  const message = field.form.input.purpose === 'json' ? NOT_OFFERED : undefined
  if (field.problems.length === 0) field.report(new Problem('enum', {}, undefined, message).urgently())
}

/** The keys of a JSON object that no property declares, less those that another branch or condition would guard. */
export function undeclaredIn(field: Field, { value }: JsonNode, isKept: (key: string) => boolean): Data {
  const { form, descriptor, recordValue } = field
  const { variants, pattern } = descriptor
  const isGuarded = (key: string): boolean =>
    variants.propertyNames.has(key) &&
    (form.model.hasChoicesWithin(joinPath(pattern, key)) || variants.member(key).mayHold('readOnly'))
  const entries = Object.entries(value ?? {}).filter(
    ([key, member]) => isKept(key) && (!isGuarded(key) || sameValue(member, memberOf(recordValue, key))),
  )
  return Object.fromEntries(entries)
}

/** A JSON body left it out, but it stays with a read-only value: as a required property beside it, or a position before it. */
export function staysBesideReadOnly({ posted, parent, stored, name }: Field): boolean {
  if (!(posted instanceof JsonNode) || posted.value !== undefined || !parent?.stored?.holdsReadOnly) return false
  const isGroupLeftOut = isList(parent) || !isRecord((parent.posted as JsonNode).value)
  return isGroupLeftOut && !stored?.holdsReadOnly && memberOf(parent.stored.readOnlyPart, name) !== undefined
}
