import type { Shape } from '../../json-schema/shape.js'
import { isSchema, type Schema, type SchemaObject } from '../../json-schema/subschemas.js'
import { type Data, isRecord, readKey } from '../../support/values.js'
import type { Validator } from '../../validator/validator.js'

/** Part of an object's schema that applies only to some data. */
export interface Condition {
  /** What the schema gains in each case. */
  outcomes: readonly Schema[]
  /** An index of `outcomes`, or -1 for none. */
  decide(data: Data, validator: Validator): number
  /** For `oneOf` and `anyOf`: the branches that this condition settles. */
  branches?: readonly Schema[]
}

/** The conditions written in `part`: `if`, and `dependencies`. */
export function conditionsIn(part: SchemaObject): Condition[] {
  const conditions: Condition[] = []
  const test = part.if
  if (isSchema(test)) {
    conditions.push({
      outcomes: [part.then, part.else].map((outcome) => (isSchema(outcome) ? outcome : true)),
      decide: (data, validator) => (validator.accepts(test, data) ? 0 : 1),
    })
  }
  for (const [trigger, needs] of Object.entries(isRecord(part.dependencies) ? part.dependencies : {})) {
    conditions.push({
      outcomes: [isSchema(needs) ? needs : { required: needs }],
      decide: (data) => (readKey(data, trigger) === undefined ? -1 : 0),
    })
  }
  return conditions
}

/**
 * Alternatives that a condition brought in get no chooser: the answers already given pick the branch.
 * When they cannot, the fields of every branch are offered.
 */
export function conditionsOfBranches(branches: readonly Schema[], outer: Shape): Condition[] {
  const known = new Set(outer.propertyNames)
  const shapes = branches.map((branch) => outer.of(branch))
  const selectors = shapes.map((shape) =>
    shape.propertyNames.filter((name) => known.has(name) && shape.property(name).members !== undefined),
  )
  if (selectors.some((names) => names.length === 0)) {
    const offered = shapes.flatMap((shape) =>
      shape.propertyNames
        .filter((name) => !known.has(name) && known.add(name))
        .map((name) => [name, { allOf: shape.property(name).sources }]),
    )
    return [{ outcomes: [{ properties: Object.fromEntries(offered) }], decide: () => 0 }]
  }
  const tests = shapes.map((shape, index) => {
    const names = selectors[index] ?? []
    return {
      required: names,
      properties: Object.fromEntries(names.map((name) => [name, { enum: shape.property(name).members }])),
    }
  })
  return [
    {
      branches,
      outcomes: branches,
      decide: (data, validator) => tests.findIndex((one) => validator.accepts(one, data)),
    },
  ]
}
