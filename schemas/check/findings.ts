import type { ErrorObject } from 'ajv'
import type { Field } from '../form/field.js'
import { locate } from '../form/paths.js'
import { keysOfPointer } from '../json-schema/references.js'
import { ListField } from '../kinds/list/array.js'
import { ChoiceKind } from '../kinds/value/choice.js'
import { en } from '../messages/en.js'
import { Problem } from '../support/problem.js'
import { isRecord } from '../support/values.js'
import { pointersOf, pointsAtSecret, quotesSecret, shortened, withoutSecretParams, withShortTexts } from './quotes.js'
import { schemaMessage } from './schema-messages.js'

/** A problem, and the field that should show it. */
export interface Finding {
  field: Field
  problem: Problem
  /** Nothing that was given is wrong: an answer is missing, which a draft allows. */
  lacksAnswer?: boolean
  /** Undefined if the JSON Schema did not find it. */
  cause?: ErrorObject
}

const CODES: Record<string, string> = {
  dependencies: 'required',
  additionalItems: 'maxItems',
  unevaluatedItems: 'maxItems',
  additionalProperties: 'propertyNames',
  unevaluatedProperties: 'propertyNames',
  'false schema': 'not',
}

export function isAlternatives({ code }: Problem): boolean {
  return code === 'oneOf' || code === 'anyOf'
}

/** Turns an Ajv error about the data of `from` into a finding; undefined for one that only repeats others. */
export function interpret(error: ErrorObject, from: Field): Finding | undefined {
  const finding = place(error, from)
  if (!finding) return undefined
  const { field, problem } = finding
  return { field, problem, lacksAnswer: asksForMore(error, field), cause: error }
}

const ASKING_FOR_MORE = ['required', 'dependencies', 'minItems', 'minProperties']

/** Looks at the value that Ajv checked. The field's own is undefined also when a JSON client sent the wrong type. */
function asksForMore({ keyword, data, params }: ErrorObject, field: Field): boolean {
  if (ASKING_FOR_MORE.includes(keyword) || isBlankAnswer(data, field)) return true
  if (keyword === 'contains') return Array.isArray(data) && data.length === 0
  if ((keyword !== 'oneOf' && keyword !== 'anyOf') || !isRecord(data)) return false
  const wanted: string[] = params.required ?? Object.keys(data)
  return keyword === 'anyOf' && params.required ? true : wanted.every((name) => data[name] === undefined)
}

/** Whether this is what the field holds when it is left blank. */
export function isBlankAnswer(value: unknown, { kind, descriptor }: Field): boolean {
  if (value === null) return descriptor.nullable
  return (
    value === undefined ||
    (value === '' && kind.jsonType === 'string') ||
    (value === false && kind.jsonType === 'boolean')
  )
}

function place(error: ErrorObject, from: Field): Finding | undefined {
  const { keyword, params } = error
  if (keyword === 'if' || error.propertyName !== undefined) return undefined
  const badKey = params.additionalProperty ?? params.unevaluatedProperty ?? params.propertyName
  const member = params.missingProperty ?? badKey ?? (keyword === 'uniqueItems' ? params.index : undefined)
  const keys = keysOfPointer(error.instancePath)
  const { field: holder, rest } = locate(from, member === undefined ? keys : [...keys, String(member)])
  const isPairKey = badKey !== undefined && rest.length === 0 && holder.descriptor.role === 'pair'
  const field = (isPairKey && holder.children[0]) || holder.subject
  // The validator drops `required` for a read-only value only if one schema says both. An `allOf` may part them.
  if (keyword === 'required' && rest.length === 0 && field.kind.readOnly && !field.descriptor.isConditional)
    return undefined
  const message = schemaMessage(error, field)
  const pointers = pointersOf(error)
  const readsSecret = pointers.some((pointer) => pointsAtSecret(pointer, from, keys))
  if (rest.length > 0 && isTyped(field) && !field.isSecret && pointers.length === 0)
    return { field, problem: problemOf(error, field, message).about(rest[0]) }
  if (rest.length > 0 && message === undefined) {
    if (field.isMultipleChoice) return { field, problem: new Problem('enum').about(rest[0]) }
    if (field.isSecret || readsSecret) return { field, problem: new Problem('invalid') }
    return { field, problem: new Problem('invalid', { path: shortened(rest.map(shortened).join('.')) }, 'within') }
  }
  if (pointers.length === 0) return { field, problem: problemOf(error, field, message) }
  const problem = problemOf({ ...error, params: withShortTexts(params) }, field, message)
  // These three quote nothing, so "repeat the password" keeps its own words.
  const isSafe = !readsSecret || ['required', 'const', 'enum'].includes(problem.code)
  return { field, problem: isSafe ? problem : new Problem('invalid', {}, undefined, message) }
}

/** Tags that the user makes up are bound as a multiple choice, but their errors are those of texts. */
function isTyped(field: Field): boolean {
  return !field.isContainer && field.postedTags !== undefined && !field.hasChoices
}

function problemOf(error: ErrorObject, field: Field, message: string | undefined): Problem {
  const { keyword, params, message: said } = error
  const code = CODES[keyword] ?? keyword
  const isMissing = field.data === undefined || field.descriptor.role === 'control'
  if (code === 'required' || (isMissing && code !== 'propertyNames'))
    return new Problem('required', {}, undefined, message)
  if (field.kind instanceof ChoiceKind && ['type', 'const', 'enum', 'oneOf', 'anyOf'].includes(code)) {
    return new Problem('enum', {}, undefined, message)
  }
  if (field.data === false && (code === 'const' || code === 'enum')) return new Problem('const', {}, 'true', message)
  // With `$data` the expected value is another answer, perhaps a password.
  if (code === 'const' || code === 'enum') return new Problem(code, {}, undefined, message)
  if (Array.isArray(params.required)) {
    const fields = params.required
      .filter((name) => !field.childHolding(name)?.isHidden)
      .map((name) => field.childHolding(name)?.label ?? name)
    return new Problem(code, { fields: [...new Set(fields)] }, 'required', message)
  }
  const isTicked = (field.isMultipleChoice && !isTyped(field)) || (field instanceof ListField && field.wasTicked)
  const variant = isTicked ? 'choices' : (params.format ?? params.type)
  const problemVariant = code === 'pattern' ? field.kind.shape.text('format') : variant && String(variant)
  if (code === 'pattern' && Object.hasOwn(en, `format.${problemVariant}`)) {
    return new Problem('format', { format: problemVariant }, problemVariant, message)
  }
  if (Object.hasOwn(en, code)) return new Problem(code, params, problemVariant, message)
  // An app's own keyword brings its own words, unless they are only Ajv's "must pass … keyword validation".
  const isUsable = said !== undefined && !said.startsWith('must pass "') && !quotesSecret(said, field)
  return new Problem(code, withoutSecretParams(params, field), problemVariant, message ?? (isUsable ? said : undefined))
}
