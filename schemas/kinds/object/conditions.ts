import type { Shape } from '../../json-schema/shape.js'
import { isSchema, type Schema, type SchemaObject } from '../../json-schema/subschemas.js'
import { type Data, isRecord, readKey, sameValue } from '../../support/values.js'
import type { Validator } from '../../validator/validator.js'
import { questionsOf, ruledOutBy } from './follow-ups.js'

/** Part of an object's schema that applies only to some data. */
export interface Condition {
  /** What the schema gains in each case. */
  outcomes: readonly Schema[]
  /** An index of `outcomes`, or -1 for none. */
  decide(data: Data, validator: Validator): number
  /** The properties whose answers decide it. `object` is the shape that it is a part of. */
  testedNames(object: Shape): readonly string[]
  /** For `oneOf` and `anyOf`: the branches that this condition settles. Each applies with the outcome of its index. */
  branches?: readonly Schema[]
  /**
   * What each branch demands of the answer that picks it, such as `country: "US"`. The select must still offer every
   * country.
   */
  tests?: readonly Schema[]
  /** The properties that only some branches allow. */
  followUps?: readonly string[]
}

/** The conditions written in `part`: `if`, and `dependencies`. */
export function conditionsIn(part: SchemaObject): Condition[] {
  const conditions: Condition[] = []
  const test = part.if
  if (isSchema(test)) {
    conditions.push({
      outcomes: [part.then, part.else].map((outcome) => (isSchema(outcome) ? outcome : true)),
      decide: (data, validator) => (validator.accepts(test, data) ? 0 : 1),
      testedNames: (object) => namesIn(test, object),
    })
  }
  for (const [trigger, needs] of Object.entries(isRecord(part.dependencies) ? part.dependencies : {})) {
    conditions.push({
      outcomes: [isSchema(needs) ? needs : { required: needs }],
      decide: (data) => (readKey(data, trigger) === undefined ? -1 : 0),
      testedNames: () => [trigger],
    })
  }
  return conditions
}

/** The properties that a test mentions, however it combines them. */
export function namesIn(test: Schema, object: Shape, visited = new Set<Schema>()): string[] {
  if (visited.has(test)) return []
  visited.add(test)
  const shape = object.of(test)
  const inner = ['anyOf', 'oneOf', 'not', 'if', 'then', 'else'].flatMap((keyword) => shape.all(keyword)).flat()
  const deeper = inner.filter(isSchema).flatMap((schema) => namesIn(schema, object, visited))
  return [...shape.propertyNames, ...shape.required, ...deeper]
}

/**
 * Follow-up questions, and alternatives that a condition brought in, get no chooser: the answers already given to the
 * `known` properties pick the branch. When they cannot, the fields of every branch are offered.
 */
export function conditionOfBranches(branches: readonly Schema[], outer: Shape, known: ReadonlySet<string>): Condition {
  const shapes = branches.map((branch) => outer.of(branch))
  const questions = questionsOf(shapes, known)
  const cases = shapes.map((shape) => {
    const isChoice = (name: string): boolean => known.has(name) && shape.property(name).members !== undefined
    const names = questions.length > 0 ? questions : shape.propertyNames.filter(isChoice)
    const { required } = shape
    return names.map((name): Question => ({ name, answer: shape.property(name), isRequired: required.includes(name) }))
  })
  if (cases.some((one) => one.length === 0)) return offeringAll(shapes, known)
  const ruledOut = shapes.map(ruledOutBy)
  const followUps = [...new Set(ruledOut.flat())]
  const without = (names: readonly string[]): SchemaObject => ({
    properties: Object.fromEntries(names.map((name) => [name, false])),
  })
  const decide = (data: Data, validator: Validator): number => {
    const isAnswered = (name: string): boolean => readKey(data, name) !== undefined
    const fits = ({ name, answer }: Question): boolean => allows(answer, readKey(data, name), validator)
    const answered = cases.findIndex((one) => one.every((question) => isAnswered(question.name) && fits(question)))
    if (answered >= 0) return answered
    const open = cases.map((one) =>
      one.every((question) => (isAnswered(question.name) ? fits(question) : !question.isRequired)),
    )
    if (followUps.length > 0 && open.filter(Boolean).length === 1) return open.indexOf(true)
    return followUps.some(isAnswered) ? -1 : branches.length
  }
  return {
    branches,
    followUps,
    tests: cases.flat().flatMap(({ answer }) => answer.sources.filter(isRecord)),
    // One outcome for each branch, then one for when no branch is picked yet.
    outcomes: [
      ...shapes.map((shape, index) =>
        without(ruledOut[index]?.filter((name) => !shape.propertyNames.includes(name)) ?? []),
      ),
      without(followUps),
    ],
    decide,
    testedNames: () => cases.flat().map(({ name }) => name),
  }
}

interface Question {
  name: string
  /** The answers that lead to one branch. */
  answer: Shape
  isRequired: boolean
}

function allows({ members, sources }: Shape, value: unknown, validator: Validator): boolean {
  return members
    ? members.some((member) => sameValue(member, value))
    : sources.every((source) => validator.accepts(source, value))
}

function offeringAll(branches: readonly Shape[], known: ReadonlySet<string>): Condition {
  const offered = new Map<string, Schema>()
  for (const branch of branches) {
    const ruledOut = ruledOutBy(branch)
    for (const name of branch.propertyNames) {
      if (known.has(name) || offered.has(name) || ruledOut.includes(name)) continue
      offered.set(name, { allOf: branch.property(name).sources })
    }
  }
  return { outcomes: [{ properties: Object.fromEntries(offered) }], decide: () => 0, testedNames: () => [] }
}
