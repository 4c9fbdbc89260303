import type { ErrorObject } from 'ajv'
import type { Field } from '../form/field.js'
import { locate } from '../form/paths.js'
import { followPointer } from '../json-schema/references.js'
import type { Variants } from '../json-schema/variants.js'
import { type Data, isRecord, mapRecord } from '../support/values.js'
import { DELEGATE } from '../validator/app-checks.js'

/*
 * What an error may quote: nothing secret, which includes all that `access` hides, and nothing long. One long answer
 * could otherwise be repeated in each of thousands of errors.
 */

const LONGEST_QUOTE = 100

export function shortened(text: string): string {
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE).toWellFormed()}…` : text
}

/** The params of an error whose rule reads another answer, and so may hold a long one. */
export function withShortTexts(params: Data): Data {
  return mapRecord(params, (value) => {
    if (typeof value === 'string') return shortened(value)
    return typeof value === 'object' && value !== null ? '…' : value
  })
}

/** The `$data` pointers of the rule that failed. The app's own keyword may report under any name, so all its count. */
export function pointersOf({ parentSchema, keyword }: ErrorObject): string[] {
  const [own, delegated] = [parentSchema?.[keyword], parentSchema?.[DELEGATE]]
  if (isRecord(own) && typeof own.$data === 'string') return [own.$data]
  if (delegated === undefined) return []
  return pointersIn(keyword.startsWith('format') ? [delegated.format, delegated[keyword]] : delegated)
}

function pointersIn(rule: unknown): string[] {
  if (isRecord(rule) && typeof rule.$data === 'string') return [rule.$data]
  return typeof rule === 'object' && rule !== null ? Object.values(rule).flatMap(pointersIn) : []
}

/** Whether a `$data` pointer leads to a secret, into one, or to a value with one in it. `here` starts at `from`. */
export function pointsAtSecret(pointer: string, from: Field, here: readonly string[]): boolean {
  const keys = followPointer(pointer, here)
  if (!keys) return false
  // The schema is asked as well as the field, since a value of another branch has no field.
  let { variants } = from.descriptor
  for (const key of keys) {
    if (variants.mayBe('secret')) return true
    variants = variants.member(key)
  }
  return variants.mayHold('secret') || isWithheld(locate(from, keys).field)
}

function isWithheld({ subject }: Field): boolean {
  return subject.isContainer ? subject.isSecret : subject.isWithheld
}

const secretsByField = new WeakMap<Field, readonly string[]>()

/** The secret texts and numbers in a field. Each wrong field asks once, however many errors it has. */
function secretsIn(field: Field): readonly string[] {
  let secrets = secretsByField.get(field)
  secrets ??= isWithheld(field) ? [...new Set(leavesOf(field.data))] : [...new Set(field.children.flatMap(secretsIn))]
  secretsByField.set(field, secrets)
  return secrets
}

function leavesOf(value: unknown): string[] {
  if (typeof value === 'object' && value !== null) return Object.values(value).flatMap(leavesOf)
  return value === undefined || value === null || value === '' || typeof value === 'boolean' ? [] : [String(value)]
}

/** With more than this, a message is not searched, but taken to quote one. */
const MOST_SECRETS_SOUGHT = 100

/**
 * Whether a validator's words about a field quote a secret in it, as ArkType's `must be … (was "hunter2")` does. A plain
 * word counts only in quotation marks, so that the password "password" still gets "That password is too common".
 */
export function quotesSecret(message: string, field: Field): boolean {
  return quotesAny(message, secretsIn(field))
}

function quotesAny(message: string, secrets: readonly string[]): boolean {
  if (secrets.length > MOST_SECRETS_SOUGHT) return true
  return secrets.some((secret) => {
    if ([JSON.stringify(secret), `"${secret}"`, `'${secret}'`].some((quoted) => message.includes(quoted))) return true
    if (/^-?[\d.]+$/.test(secret)) return message.match(/-?\d+(?:\.\d+)?/g)?.includes(secret) === true
    return secret.length > 3 && /\P{L}/u.test(secret) && message.includes(secret)
  })
}

/** The params of the app's own keyword, less any that is a secret of the field. */
export function withoutSecretParams(params: Data, field: Field): Data {
  return withoutQuoting(params, secretsIn(field))
}

function withoutQuoting(params: Data, secrets: readonly string[]): Data {
  if (secrets.length === 0) return params
  return Object.fromEntries(
    Object.entries(params).filter(([, value]) => !quotesAny(JSON.stringify(leavesOf(value)), secrets)),
  )
}

/**
 * Takes the secrets of a JSON body out of the error that Fastify's own validation made of it, in which a `$data` rule
 * says "must be <= 4711". The error is changed in place, since it may be of the app's own class.
 */
export function unquoteSecrets(error: Error, faults: readonly Data[], body: unknown, variants: Variants): void {
  const secrets = secretsOfValue(body, variants)
  for (const fault of faults) {
    const { message, params } = fault
    if (isRecord(params)) fault.params = withoutQuoting(params, secrets)
    if (typeof message !== 'string' || !quotesAny(message, secrets)) continue
    fault.message = 'is not valid'
    if (faults.length === 1) reword(error, error.message.replace(message, 'is not valid'))
  }
  if (quotesAny(error.message, secrets)) reword(error, 'body is not valid')
}

function reword(error: Error, message: string): void {
  error.stack = error.stack?.replace(error.message, () => message)
  error.message = message
}

function secretsOfValue(value: unknown, variants: Variants): string[] {
  if (variants.mayBe('secret')) return leavesOf(value)
  if (typeof value !== 'object' || value === null || !variants.mayHold('secret')) return []
  return Object.entries(value).flatMap(([key, member]) => secretsOfValue(member, variants.member(key)))
}
