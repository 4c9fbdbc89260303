import type { Shape } from '../../json-schema/shape.js'
import { isSchema, type Schema } from '../../json-schema/subschemas.js'
import { fingerprint, isRecord } from '../../support/values.js'

/*
 * Many schemas write "if you answered yes, tell us more" as a small `oneOf` in an `allOf`: each branch narrows a
 * question that the object has anyway, and requires or rules out the follow-up. The question picks the branch, so such
 * a list is a condition and gets no chooser. That also keeps dozens of them from multiplying.
 */

/** Unions within `allOf` multiply; past this many combinations they get no chooser. */
export const MAX_BRANCHES = 200

export function areTooMany(lists: readonly (readonly Schema[])[]): boolean {
  return lists.length > 1 && lists.reduce((product, list) => product * list.length, 1) > MAX_BRANCHES
}

/** The properties to which a branch allows no answer. */
export function ruledOutBy(branch: Shape): string[] {
  const names = branch.propertyNames.filter((name) => {
    const { impossible, types } = branch.property(name)
    return impossible || types?.join() === 'null'
  })
  const forbidden = branch.all('not').flatMap((not) => {
    const isPlain = isRecord(not) && Object.keys(not).length === 1 && Array.isArray(not.required)
    return isPlain && (not.required as string[]).length === 1 ? (not.required as string[]) : []
  })
  return [...names, ...forbidden]
}

/** The `known` properties whose answers pick a branch: one alone, if no two branches share a value of it. */
export function questionsOf(branches: readonly Shape[], known: ReadonlySet<string>): string[] {
  const ruledOut = new Set(branches.flatMap(ruledOutBy))
  const isNarrowed = (property: Shape): boolean =>
    property.members !== undefined || ANSWER_TESTS.some((keyword) => property.first(keyword) !== undefined)
  const shared = (branches[0]?.propertyNames ?? []).filter(
    (name) => known.has(name) && !ruledOut.has(name) && branches.every((branch) => isNarrowed(branch.property(name))),
  )
  const telling = shared.find((name) => {
    const lists = branches.map((branch) => branch.property(name).members)
    return !lists.includes(undefined) && new Set(lists.flat().map(fingerprint)).size === lists.flat().length
  })
  return telling === undefined ? shared : [telling]
}

const ANSWER_TESTS = ['not', 'items', 'contains', 'minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum']

/** The undecided `oneOf`s and `anyOf`s of an object that are conditions rather than unions. */
export function followUpsIn(shape: Shape): Set<Schema[]> {
  const { alternatives, types, propertyNames } = shape
  const entries = shape.all('allOf').flat().filter(isSchema)
  const isObject = types ? types.filter((type) => type !== 'null').join() === 'object' : propertyNames.length > 0
  if (!isObject || entries.length === 0) return new Set()
  const known = new Set(propertyNames)
  const branchesOf = (list: Schema[]): Shape[] => list.map((branch) => shape.of(branch))
  const inAllOf = new Set(shape.of(...entries).alternatives)
  const asked = [...inAllOf].filter((list) => {
    const branches = branchesOf(list)
    return list.length > 1 && questionsOf(branches, known).length > 0
  })
  // A lone list whose branches have names or fields of their own is a union with a base.
  const isUnion = (list: Schema[]): boolean =>
    branchesOf(list).some(
      (one) => one.text('title') !== undefined || one.propertyNames.some((name) => !known.has(name)),
    )
  const followUps = new Set(asked.length === 1 && asked.every(isUnion) ? [] : asked)
  const others = alternatives.filter((list) => !followUps.has(list))
  const isCrowded = areTooMany(others)
  return new Set(alternatives.filter((list) => followUps.has(list) || (isCrowded && inAllOf.has(list))))
}
