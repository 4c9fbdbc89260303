import type { Dependency } from '../choices/plan.js'
import { dependencyOf } from '../choices/plan.js'
import type { Kind } from '../form/kind.js'
import { knownPaths, patternsOf } from '../form/paths.js'
import { choicesKey } from '../post/names.js'
import { FormsError } from '../support/errors.js'
import { suggest } from '../support/nearest.js'

/** An entry of a route's `checks`. */
export interface CheckRule {
  readonly path: string
  readonly dependsOn: readonly string[]
}

export interface PlannedCheck {
  readonly path: string
  /** The fields that it is for, with `*` for each row. */
  readonly patterns: readonly string[]
  readonly dependencies: readonly Dependency[]
}

/**
 * Holds each rule to the schema, and puts them in the order in which they run: a field before those around it and those
 * that depend on it, since they wait for it to be valid. A schema from data may lack a rule's field.
 */
export function planChecks(root: Kind, rules: readonly CheckRule[], isFromData: boolean): PlannedCheck[] {
  const waiting = rules.flatMap(({ path, dependsOn }): PlannedCheck[] => {
    const refuse = (reason: string): never => {
      throw new FormsError('FST_FORMS_CHECK', `checks["${path}"] ${reason}`)
    }
    const patterns = [...new Set(patternsOf(root, path))]
    if (patterns.length === 0)
      return isFromData ? [] : refuse(`names no field of the schema.${suggest(path, knownPaths(root))}`)
    const dependencies = dependsOn.map((other) =>
      dependencyOf(root, path, other, (reason) => refuse(`depends on "${other}", ${reason}`), isFromData),
    )
    return [{ path, patterns, dependencies }]
  })
  const planned: PlannedCheck[] = []
  while (waiting.length > 0) {
    const ready = waiting.findIndex((one) => !waiting.some((other) => other !== one && waitsFor(one, other)))
    // Two checks may depend on each other's fields, as a start and an end do.
    planned.push(...waiting.splice(Math.max(ready, 0), 1))
  }
  return planned
}

function waitsFor({ path, dependencies }: PlannedCheck, other: PlannedCheck): boolean {
  const holdsOther = (outer: string): boolean =>
    outer === '' || `${choicesKey(other.path)}.`.startsWith(`${choicesKey(outer)}.`)
  return holdsOther(path) || dependencies.some((dependency) => holdsOther(dependency.path))
}
