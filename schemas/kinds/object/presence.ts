import type { Shape } from '../../json-schema/shape.js'
import { isSchema, type Schema } from '../../json-schema/subschemas.js'
import { isRecord } from '../../support/values.js'

/**
 * The properties whose mere presence has consequences: the keys of `dependencies`, and those that a test requires
 * without asking for any value. For these an unticked box must be absent, or it would count as given.
 */
export function namesTestedForPresence(shape: Shape, isTest = false, visited = new Set<Schema>()): string[] {
  const within = (schemas: unknown[], tests: boolean): string[] =>
    schemas
      .flat()
      .filter(isSchema)
      .flatMap((schema) =>
        visited.has(schema) ? [] : namesTestedForPresence(shape.of(schema), tests, visited.add(schema)),
      )
  const valued = shape.propertyNames
  return [
    ...(isTest ? shape.required.filter((name) => !valued.includes(name)) : []),
    ...shape.all('dependencies').filter(isRecord).flatMap(Object.keys),
    ...within(
      ['if', 'not', 'oneOf', 'anyOf'].flatMap((keyword) => shape.all(keyword)),
      true,
    ),
    ...within(
      ['then', 'else'].flatMap((keyword) => shape.all(keyword)),
      false,
    ),
  ]
}
