/*
 * Names that the compiler cannot check, and that do nothing if they are mistyped. A record may have any keys, and
 * `messages` any codes of the app's own, so only a near miss counts as a mistake.
 */

import type { BoundForm } from '../form/form.js'
import type { Kind } from '../form/kind.js'
import { kindsAtPattern, knownPaths, patternsOf } from '../form/paths.js'
import { en } from '../messages/en.js'
import type { Option } from '../offers/choice-list.js'
import { joinPath } from '../post/names.js'
import { isRecord } from '../support/values.js'
import { slipOf } from '../text/slips.js'

const CODES: readonly string[] = Object.keys(en).flatMap((key) => [key, key.replace(/\..*/, '')])

function didYouMean(option: string, name: string, meant: string | undefined): string[] {
  return meant === undefined ? [] : [`"${option}" has the key "${name}", which nothing reads. Did you mean "${meant}"?`]
}

/** Keys of the record that are near a property which it lacks. */
export function typosInRecord(form: BoundForm): string[] {
  const typos = [form.root, ...form.fieldsWhere(({ isObject }) => isObject)].flatMap(({ recordValue, descriptor }) => {
    if (!isRecord(recordValue)) return []
    const { variants, pattern } = descriptor
    const lacking = [...variants.propertyNames].filter((name) => !(name in recordValue))
    return Object.keys(recordValue)
      .filter((key) => !variants.propertyNames.has(key))
      .flatMap((key) => didYouMean('initial', joinPath(pattern, key), slipOf(key, lacking)))
  })
  return [...new Set(typos)]
}

/** Keys that are near a code, or near a path of one of the forms to which the messages apply. */
export function typosInMessages(messages: unknown, roots: readonly Kind[]): string[] {
  const ofCode = (key: string): string[] => (CODES.includes(key) ? [] : didYouMean('messages', key, slipOf(key, CODES)))
  return Object.entries(isRecord(messages) ? messages : {}).flatMap(([key, value]) => {
    if (!isRecord(value) || 'other' in value) return ofCode(key)
    const isField = roots.some((root) => kindsAtPattern(root, key).length > 0)
    const meant = isField
      ? undefined
      : slipOf(
          key,
          roots.flatMap((root) => knownPaths(root)),
        )
    return [...didYouMean('messages', key, meant), ...Object.keys(value).flatMap(ofCode)]
  })
}

/** A schema from data may lack a check's field, so a mistyped path would turn the check off in silence. */
export function typosInChecks(root: Kind, paths: readonly string[]): string[] {
  const unchecked = knownPaths(root).filter((path) => !paths.includes(path))
  return paths
    .filter((path) => patternsOf(root, path).length === 0)
    .flatMap((path) => didYouMean('checks', path, slipOf(path, unchecked)))
}

/** A choice that the field's type cannot hold, and that so can never be saved. "7" will do for an integer. */
export function typosInChoices(root: Kind, path: string, options: readonly Option[]): string[] {
  const kinds = kindsAtPattern(root, path).flatMap((kind) =>
    kind.jsonType === 'array' ? kindsAtPattern(kind, '*') : kind,
  )
  const canHold = (kind: Kind, value: unknown): boolean => kind.fromRecord(value) !== undefined
  const misfit = options.find(
    ({ member }) => member !== null && member !== '' && !kinds.some((kind) => canHold(kind, member)),
  )
  if (!misfit || kinds.length === 0) return []
  return [`"choices" offers "${String(misfit.member)}" for "${path}", which takes only the type ${kinds[0]?.jsonType}.`]
}
