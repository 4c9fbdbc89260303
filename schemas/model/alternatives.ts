import { type Kind, optionsOfKind, singleOptionsOf } from '../form/kind.js'
import type { Model } from '../form/model.js'
import { isNumberAsText } from '../json-schema/decimals.js'
import type { Shape } from '../json-schema/shape.js'
import type { Schema } from '../json-schema/subschemas.js'
import { isSecretSchema } from '../json-schema/variants.js'
import { MAX_BRANCHES } from '../kinds/object/follow-ups.js'
import { decidersOf } from '../kinds/union/deciders.js'
import { definitionName } from '../kinds/union/labels.js'
import { type Branch, UnionKind } from '../kinds/union/union.js'
import { ChoiceKind, optionsOf } from '../kinds/value/choice.js'
import { DecimalKind } from '../kinds/value/exact-number.js'
import { FileKind } from '../kinds/value/file.js'
import type { Label } from '../messages/translator.js'
import { defaultLabel, type Option } from '../offers/choice-list.js'
import { humanise } from '../post/names.js'
import { sameValue } from '../support/values.js'

interface Candidate {
  /** The branch alone. */
  own: Shape
  /** The branch together with the schema around it. */
  whole: Shape
}

/** Decides what a `oneOf` or `anyOf` is to a form: a nullable field, a choice, a mere constraint, or a union. */
export function classifyAlternatives(model: Model, outer: Shape, list: Schema[]): Kind {
  const possible = list
    .map((branch): Candidate => ({ own: outer.of(branch), whole: outer.with({ assumed: [branch], settled: [list] }) }))
    .filter(({ whole }) => !whole.impossible)
  const settled = outer.with({ settled: [list] })
  const nulls = possible.filter(isNull)
  const candidates = possible.filter((candidate) => !nulls.includes(candidate))
  const nullable = nulls.length > 0 || candidates.some(({ whole }) => whole.nullable)
  const [only] = candidates
  if (!only) return model.kindOf(nulls[0]?.whole ?? settled)
  const isSingleValue = only.whole.members?.length === 1 && only.own.text('title') !== undefined
  if (candidates.length === 1 && !isSingleValue) return model.kindOf(only.whole.with({ nullable }))
  const [filled, ...others] = candidates.filter(({ whole }) => !sameValue(whole.members, ['']))
  if (filled && others.length === 0 && candidates.length > 1 && canBeLeftBlank(filled.whole))
    return model.kindOf(filled.whole.with({ nullable, emptiable: true }))
  // The cases below draw one field for all branches. If any branch is secret or read-only, that field must be too.
  const guards = guardsOf(candidates)
  const shape = settled.with({ nullable })
  const options = candidates.map((candidate) => optionsIn(model, candidate))
  if (options.every((some) => some !== undefined)) {
    const titledNull = nulls.flatMap(({ own }) => own.text('title') ?? []).map((label) => ({ member: null, label }))
    return new ChoiceKind(model, shape.with({}, guards), [...options.flat(), ...titledNull])
  }
  const number = decimalIn(candidates)
  if (number) return new DecimalKind(model, shape.with({}, guards), number)
  const common = commonShape(model, settled, candidates)
  if (common) return model.kindOf(common.with({ nullable }, guards))
  const branches = branchesOf(model, candidates)
  if (areCombinable(outer, list, candidates)) {
    const all = settled.with({ assumed: candidates.flatMap(({ own }) => own.sources) })
    branches.push({ kind: model.kindOf(all), label: { key: 'ui.allBranches' }, helpText: undefined })
  }
  return branches.length > MAX_BRANCHES ? model.kindOf(shape) : new UnionKind(model, shape, branches, list)
}

/** Stripe's API lets `''` clear a value of any type. A field that can be left blank needs no chooser for that. */
function canBeLeftBlank({ members, types, alternatives }: Shape): boolean {
  if (members || types?.length !== 1) return false
  return types[0] === 'string' || (types[0] !== 'boolean' && alternatives.length === 0)
}

/** An `anyOf` of separate sets of optional properties, of which a value may well use several. */
function areCombinable(outer: Shape, list: Schema[], candidates: readonly Candidate[]): boolean {
  const isSetOfOptions = ({ own }: Candidate): boolean =>
    own.propertyNames.length > 0 &&
    own.required.length + own.alternatives.length === 0 &&
    ['additionalProperties', 'unevaluatedProperties', 'maxProperties', 'not'].every(
      (key) => own.first(key) === undefined,
    )
  const names = candidates.flatMap(({ own }) => own.propertyNames)
  return outer.all('anyOf').includes(list) && candidates.every(isSetOfOptions) && new Set(names).size === names.length
}

const SECRET = { writeOnly: true }
const READ_ONLY = { readOnly: true }

function guardsOf(candidates: readonly Candidate[]): Schema[] {
  const isSecret = candidates.some(({ own }) => own.parts.some(isSecretSchema))
  return [...(isSecret ? [SECRET] : []), ...(candidates.every(({ own }) => own.flag('readOnly')) ? [READ_ONLY] : [])]
}

/** The number's branch, if the only other one is the same number as text. */
function decimalIn(candidates: readonly Candidate[]): Shape | undefined {
  const [number, ...others] = candidates.filter(({ whole }) => !isNumberAsText(whole))
  if (!number || candidates.length !== 2 || others.length > 0 || number.whole.members) return undefined
  return /^(?:number|integer)$/.test(number.own.types?.join() ?? '') ? number.own : undefined
}

function isNull({ whole }: Candidate): boolean {
  const { types, members } = whole
  return members ? members.every((member) => member === null) : types?.every((type) => type === 'null') === true
}

/** Undefined unless the branch is a fixed set of values. A titled set of several is a group. */
function optionsIn(model: Model, { own, whole }: Candidate): Option[] | undefined {
  const nested = whole.members ? undefined : own.alternatives.length > 0 && model.kindOf(whole)
  const inner = nested ? singleOptionsOf(nested) : undefined
  const options = whole.members ? optionsOf(whole) : inner
  const title = own.text('title')
  return options?.map((option) => ({
    member: option.member,
    label: options.length === 1 ? (title ?? option.label) : option.label,
    group: option.group ?? own.text('x-group') ?? (options.length > 1 ? title : undefined),
  }))
}

/** The one shape that serves all branches, when they differ only in constraints that need no other controls. */
function commonShape(model: Model, outer: Shape, candidates: readonly Candidate[]): Shape | undefined {
  if (outer.text('format') === 'binary') return outer
  const addsNothing = ({ own }: Candidate): boolean =>
    own.alternatives.length === 0 &&
    ['properties', 'patternProperties', 'items', 'title'].every((keyword) => own.first(keyword) === undefined) &&
    typeof own.first('additionalProperties') !== 'object'
  if (!candidates.every(addsNothing)) return undefined
  const kinds = candidates.map(({ whole }) => model.kindOf(whole))
  const [first] = kinds
  if (!first || kinds.some((kind) => kind.jsonType !== first.jsonType || kind.isUntyped !== first.isUntyped))
    return undefined
  if (kinds.some((kind) => optionsOfKind(kind) !== undefined && !outer.members && kind.jsonType === undefined))
    return undefined
  if (first.jsonType === undefined || first.isUntyped) return outer
  return outer.with(
    { only: first.jsonType },
    kinds.every((kind) => kind instanceof FileKind) ? [{ format: 'binary' }] : [],
  )
}

function branchesOf(model: Model, candidates: readonly Candidate[]): Branch[] {
  const constants = candidates.map(({ whole }) => constantsOf(whole))
  const [decider] = decidersOf(candidates.map(({ own }) => own))
  return candidates.flatMap(({ own, whole }, index) => {
    const mine = constants[index] ?? new Map<string, unknown>()
    // A lone `const: true` is a box to tick, such as consent. It is a tag only if another branch has it false.
    // Nor is an optional constant that every branch has, which the user may leave out.
    const isOptional = (name: string, value: unknown): boolean =>
      !own.propertyNames.includes(name) &&
      !whole.required.includes(name) &&
      constants.every((other) => other.get(name) === value)
    const tags = [...mine]
      .filter(([name, value]) => !isOptional(name, value))
      .filter(
        ([name, value]) => value !== true || constants.some((other) => other.has(name) && other.get(name) !== true),
      )
    const telling = tags.find(([name, value]) => constants.some((other) => other.get(name) !== value))
    const kind = model.kindOf(whole.with({ tag: true, tags: [...whole.tags, ...tags.map(([name]) => name)] }))
    // A branch's own title, such as "Invoice", is a better label than its tag's values, "draft, sent, paid".
    const answer = definitionName(whole) === undefined ? decider?.answers[index] : undefined
    const label =
      own.text('title') ?? (telling && tagLabel(own.property(telling[0]), telling[1])) ?? answer ?? ownLabel(own, kind)
    if (!(kind instanceof UnionKind)) return { kind, label, helpText: own.text('description') }
    return kind.branches.map((branch) => ({ ...branch, label: joinLabels(own.text('title'), branch.label ?? label) }))
  })
}

function constantsOf(shape: Shape): Map<string, unknown> {
  const single = shape.propertyNames.flatMap((name): [string, unknown][] => {
    const { members } = shape.property(name)
    return members?.length === 1 ? [[name, members[0]]] : []
  })
  return new Map(single)
}

function tagLabel(property: Shape, value: unknown): Label {
  return typeof value === 'string' && property.first('enumNames') === undefined
    ? humanise(value)
    : (optionsOf(property)[0]?.label ?? defaultLabel(value))
}

function ownLabel(own: Shape, kind: Kind): Label | undefined {
  const choices = singleOptionsOf(kind)
  if (choices?.length === 1) return choices[0]?.label
  const names = own.propertyNames
  return names.length > 0 && names.length <= 3
    ? names.map((name) => own.property(name).text('title') ?? humanise(name)).join(', ')
    : undefined
}

function joinLabels(outer: string | undefined, inner: Label | undefined): Label | undefined {
  return outer !== undefined && typeof inner === 'string' && inner !== outer ? `${outer}: ${inner}` : inner
}
