import type { Kind } from '../form/kind.js'
import type { Model } from '../form/model.js'
import { isNumberAsText } from '../json-schema/decimals.js'
import { AS_BIGINT } from '../json-schema/keywords.js'
import type { Shape } from '../json-schema/shape.js'
import { ArrayKind, itemShape, tupleLength } from '../kinds/list/array.js'
import { hasOpenKeys, MapKind } from '../kinds/list/map.js'
import { areTooMany, followUpsIn } from '../kinds/object/follow-ups.js'
import { ObjectKind } from '../kinds/object/object.js'
import { UnionKind } from '../kinds/union/union.js'
import { BooleanKind } from '../kinds/value/boolean.js'
import { ChoiceKind, optionsOf } from '../kinds/value/choice.js'
import { DecimalKind, ExactNumberKind } from '../kinds/value/exact-number.js'
import { FileKind } from '../kinds/value/file.js'
import { JsonKind } from '../kinds/value/json.js'
import { MultipleChoiceKind } from '../kinds/value/multiple-choice.js'
import { NumberKind } from '../kinds/value/number.js'
import { DateKind, DateTimeKind, TimeKind } from '../kinds/value/temporal.js'
import { TextKind } from '../kinds/value/text.js'
import type { JsonType } from '../support/values.js'
import { classifyAlternatives } from './alternatives.js'

/*
 * Picks the kind of field for a shape. Alternatives decide first, then a fixed list of values, then the type, and for
 * a string its format. What the schema says nothing usable about is edited as JSON.
 */

/** Strings by their `format`. Any other is text. */
const KINDS_BY_FORMAT = new Map<string, new (model: Model, shape: Shape) => Kind>([
  ['binary', FileKind],
  ['date', DateKind],
  ['time', TimeKind],
  ['iso-time', TimeKind],
  ['date-time', DateTimeKind],
  ['iso-date-time', DateTimeKind],
])

/** The keywords that suggest a type when the schema declares none. */
const HINTS: [JsonType, string[]][] = [
  [
    'object',
    ['properties', 'additionalProperties', 'patternProperties', 'propertyNames', 'minProperties', 'maxProperties'],
  ],
  ['array', ['items', 'minItems', 'maxItems', 'uniqueItems', 'contains']],
  ['string', ['minLength', 'maxLength', 'pattern', 'format']],
  ['number', ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf']],
]

/**
 * Several `oneOf`s on one value multiply their branches. Past this many lists, the first ones get no chooser and only
 * validate.
 */
const MAX_CROSSED_LISTS = 3

/** The kind of field for a shape. */
export function classify(model: Model, shape: Shape): Kind {
  const followUps = shape.alternatives.length > 0 ? followUpsIn(shape) : undefined
  const lists = shape.alternatives.filter((list) => !followUps?.has(list))
  if (lists.length > MAX_CROSSED_LISTS && areTooMany(lists))
    return model.kindOf(shape.with({ settled: lists.slice(0, -MAX_CROSSED_LISTS) }))
  if (lists[0]) return classifyAlternatives(model, shape, lists[0])
  const { members } = shape
  if (members) {
    const isConsent = members.length === 1 && members[0] === true && !shape.isTag
    return isConsent ? new BooleanKind(model, shape) : new ChoiceKind(model, shape, optionsOf(shape))
  }
  const types = shape.types?.filter((type) => type !== 'null')
  if (types && types.length > 1) {
    const number = numberOrItsText(shape, types)
    if (number) return new DecimalKind(model, shape, number)
    const branches = types.map((only) => ({
      kind: model.kindOf(shape.with({ only })),
      label: undefined,
      helpText: undefined,
    }))
    return new UnionKind(model, shape, branches, shape.first('type') as object)
  }
  if (types?.length === 0 && shape.nullable) return new ChoiceKind(model, shape, optionsOf(shape.of({ const: null })))
  const hinted = HINTS.find(([, keywords]) => keywords.some((keyword) => shape.first(keyword) !== undefined))
  return ofType(model, shape, types ? types[0] : hinted?.[0])
}

/** The number's shape, if the only other type is the same number as text. */
function numberOrItsText(shape: Shape, types: readonly JsonType[]): Shape | undefined {
  const only = types.find((type) => type === 'number' || type === 'integer')
  const isPair = only && types.length === 2 && isNumberAsText(shape.with({ only: 'string' }))
  return isPair ? shape.with({ only }) : undefined
}

function ofType(model: Model, shape: Shape, type: JsonType | undefined): Kind {
  switch (type) {
    case 'string':
      return new (KINDS_BY_FORMAT.get(shape.text('format') ?? '') ?? TextKind)(model, shape)
    case 'integer':
    case 'number':
      return new (shape.flag(AS_BIGINT) ? ExactNumberKind : NumberKind)(model, shape, type)
    case 'boolean':
      return new BooleanKind(model, shape)
    case 'array':
      return ofArray(model, shape)
    case 'object': {
      const has = (keyword: string): boolean => shape.first(keyword) !== undefined
      // `properties: {}` says that there is nothing to enter, as in a form that only confirms.
      const isEmpty = has('properties') && !hasOpenKeys(shape) && !['propertyNames', 'minProperties'].some(has)
      const hasMembers =
        shape.propertyNames.length + shape.required.length + shape.alternatives.length > 0 ||
        ['if', 'dependencies'].some(has)
      return hasMembers || isEmpty ? new ObjectKind(model, shape) : new MapKind(model, shape)
    }
    default:
      return new JsonKind(model, shape)
  }
}

function ofArray(model: Model, shape: Shape): Kind {
  if (tupleLength(shape) > 0) return new ArrayKind(model, shape)
  const item = itemShape(shape)
  if (item.text('format') === 'binary') return new FileKind(model, shape, item)
  const kind = shape.flag('uniqueItems') && isEnumerable(item) ? model.kindOf(item.with({ tag: true })) : undefined
  return kind instanceof ChoiceKind ? new MultipleChoiceKind(model, shape, kind) : new ArrayKind(model, shape)
}

/** Asked before making the item's kind, which for a list that contains itself would never end. */
function isEnumerable(shape: Shape): boolean {
  const [list] = shape.alternatives
  if (shape.members || !list) return shape.members !== undefined
  return list.every((branch) => isEnumerable(shape.with({ assumed: [branch], settled: [list] })))
}
