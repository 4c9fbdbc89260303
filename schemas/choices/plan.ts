import { ContainerKind, type Kind } from '../form/kind.js'
import { kindsAt, knownPaths, patternsOf } from '../form/paths.js'
import type { ChoiceRule } from '../kinds/value/dynamic-choice.js'
import { FileKind } from '../kinds/value/file.js'
import { choicesKey, joinPath } from '../post/names.js'
import { FormsError } from '../support/errors.js'
import { suggest } from '../support/nearest.js'

/** Where a field finds one of the answers that it depends on. */
export interface Dependency {
  /** As `dependsOn` writes it. */
  readonly path: string
  /** The pattern of the row that both lie in, or `''` for the form. */
  readonly scope: string
  readonly pathInScope: string
}

export interface PlannedRule {
  readonly dependencies: readonly Dependency[]
  /** Higher than that of every rule that it depends on. */
  readonly level: number
}

/** The order in which a route's dynamic choices are loaded. */
export type ChoicePlan = ReadonlyMap<ChoiceRule, PlannedRule>

/** Checks each `dependsOn` against the schema. `hasChoices` says whether the route makes a choice of a path. */
export function planChoices(
  root: Kind,
  rules: readonly ChoiceRule[],
  hasChoices: (pattern: string) => boolean,
  isFromData: boolean,
): ChoicePlan {
  const byKey = new Map(rules.map((rule) => [choicesKey(rule.path), rule]))
  const plan = new Map<ChoiceRule, PlannedRule>()
  const levelOf = (rule: ChoiceRule, trail: readonly ChoiceRule[]): number => {
    if (trail.includes(rule)) {
      const circle = [...trail.slice(trail.indexOf(rule)), rule].map(({ path }) => `"${path}"`).join(' > ')
      throw new FormsError('FST_FORMS_CHOICES', `"dependsOn" goes in a circle: ${circle}. Take one of them out.`)
    }
    const known = plan.get(rule)
    if (known) return known.level
    const dependencies = rule.dependsOn.map((path) => dependencyAt(root, rule, path, hasChoices, isFromData))
    const earlier = rule.dependsOn.flatMap((path) => byKey.get(choicesKey(path)) ?? byKey.get(unnumbered(path)) ?? [])
    const level = Math.max(0, ...earlier.map((other) => levelOf(other, [...trail, rule]) + 1))
    plan.set(rule, { dependencies, level })
    return level
  }
  for (const rule of rules) levelOf(rule, [])
  return plan
}

function unnumbered(path: string): string {
  return choicesKey(path.replace(/(?<=\.)\d+(?=\.|$)/g, '*'))
}

function dependencyAt(
  root: Kind,
  rule: ChoiceRule,
  path: string,
  hasChoices: (pattern: string) => boolean,
  isFromData: boolean,
): Dependency {
  const refuse = (reason: string): never => {
    throw new FormsError('FST_FORMS_CHOICES', `choices["${rule.path}"] depends on "${path}", ${reason}`)
  }
  const dependency = dependencyOf(root, rule.path, path, refuse, isFromData)
  const pattern = joinPath(dependency.scope, dependency.pathInScope)
  for (const kind of kindsAt(root, pattern)) {
    if (kind.secret) refuse('which is a secret. The page cannot show what a secret leads to: name another field.')
    if (kind instanceof FileKind || (kind instanceof ContainerKind && !hasChoices(unnumbered(pattern))))
      refuse('which is a file, or is made of other fields. Name fields that hold one answer each.')
  }
  return dependency
}

/** Where the field at `ownPath` finds the answer at `path`. A schema from data may lack it, and it is then never given. */
export function dependencyOf(
  root: Kind,
  ownPath: string,
  path: string,
  refuse: (reason: string) => never,
  isFromData: boolean,
): Dependency {
  const [pattern] = path === '' ? [] : patternsOf(root, path)
  if (pattern === undefined && isFromData) return { path, scope: '', pathInScope: path }
  if (pattern === undefined) return refuse(`but the schema has no such field.${suggest(path, knownPaths(root))}`)
  const names = pattern.split('.')
  const depth = names.lastIndexOf('*') + 1
  const scope = names.slice(0, depth).join('.')
  if (scope !== '' && !patternsOf(root, ownPath).some((own) => `${own}.`.startsWith(`${scope}.`)))
    refuse(`but is not within "${scope}" itself. A "*" means the same row: name a field of that row, or of the form.`)
  return { path, scope, pathInScope: names.slice(depth).join('.') }
}
