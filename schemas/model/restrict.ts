import { type Kind, membersOf } from '../form/kind.js'
import { kindsAtPattern, knownPaths } from '../form/paths.js'
import { type Access, accessIn, withAccess } from '../json-schema/access.js'
import { JsonKind } from '../kinds/value/json.js'
import { boundedCache } from '../support/caches.js'
import { FormsError } from '../support/errors.js'
import { suggest } from '../support/nearest.js'
import { vendorOf } from '../vendors/index.js'
import type { FormModel } from './model.js'

export type AccessRule = readonly [path: string, access: Access | 'fixed']

/** An app has a few roles, but rules that it reads from a table can differ for every user. */
const CACHED_MODELS = 64
/** A kept model records its markup, which pays only if it is used again. So a full cache changes slowly. */
const SHARE_ADMITTED = 1 / 16

const restrictedModels = new WeakMap<FormModel, (rules: string) => FormModel>()

/** The model of the same form with these fields locked. Requests with the same rules share one. */
export function restrict(model: FormModel, rules: readonly AccessRule[]): FormModel {
  if (rules.length === 0) return model
  const modelFor =
    restrictedModels.get(model) ??
    boundedCache(CACHED_MODELS, (key, isKept) => build(model, JSON.parse(key), isKept), SHARE_ADMITTED)
  restrictedModels.set(model, modelFor)
  return modelFor(JSON.stringify(rules.toSorted()))
}

function build(model: FormModel, appRules: readonly AccessRule[], isKept: boolean): FormModel {
  const { document, standardSchema } = model
  for (const [path] of appRules) checkPath(model.root.kind, path)
  // To lock every row is to lock the list.
  const rules = appRules.map(([path, access]): AccessRule => [path.replace(/(?:\.\*)+$/, ''), access])
  const paths = rules.flatMap(([path, access]) => (access === 'fixed' ? [] : path))
  for (const [path, access] of rules) {
    if (access === 'fixed' && !kindsAtPattern(model.root.kind, path).every(({ structure }) => structure === 'list'))
      refuse(path, 'as "fixed", but only a list of rows can be that.')
  }
  const root = rules.reduce((schema, [path, access]) => withAccess(document, schema, path, access), document.root)
  const lenient = standardSchema && (vendorOf(standardSchema).trusting?.(standardSchema, paths) ?? standardSchema)
  const restricted = model.derive(document.withRoot(root), lenient, isKept)
  for (const path of paths) {
    if (kindsAtPattern(restricted.root.kind, path).every(({ shape }) => accessIn(shape.parts))) continue
    refuse(path, 'which cannot be locked alone. Write * for the number of a row, and list a key in "properties".')
  }
  return restricted
}

function checkPath(root: Kind, path: string): void {
  if (path === '' || kindsAtPattern(root, path).length === 0)
    refuse(path, `but the schema has no such field.${suggest(path, knownPaths(root))}`)
  const segments = path.split('.')
  const outer = segments.flatMap((_, count) => kindsAtPattern(root, segments.slice(0, count).join('.')))
  if (outer.some((kind) => mayBeJsonBox(kind)))
    refuse(path, 'within a value that can also be written as JSON. Give each branch a "type", or name the whole value.')
}

function mayBeJsonBox(kind: Kind, visited = new Set<Kind>()): boolean {
  if (visited.has(kind)) return false
  visited.add(kind)
  const inner = membersOf(kind).filter(({ role, name }) => (role === 'inner' && name !== '*') || role === 'row')
  return kind instanceof JsonKind || inner.some((member) => mayBeJsonBox(member.kind, visited))
}

function refuse(path: string, reason: string): never {
  throw new FormsError('FST_FORMS_ACCESS', `"access" names "${path}", ${reason}`)
}
