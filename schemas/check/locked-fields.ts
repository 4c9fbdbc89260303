import type { ErrorObject } from 'ajv'
import type { Field } from '../form/field.js'
import type { BoundForm } from '../form/form.js'
import { ACCESS } from '../json-schema/keywords.js'
import type { Finding } from './findings.js'
import { pointersOf } from './quotes.js'

/*
 * A field that `access` locks holds the app's own value, so what is wrong with it is for the developer to mend, and
 * does not stop the user. It is otherwise when the user's answers make it wrong, as with "only an approved article may
 * be published": letting that through would lift the rule for the very users that it is meant for.
 */

/** The findings that the user's answers have caused. */
export function mendableOf(form: BoundForm, findings: readonly Finding[]): readonly Finding[] {
  if (!findings.some(({ field }) => field.descriptor.access)) return findings
  const faultsOfRecord = new Set(errorsOfRecord(form).map(keyOf))
  return findings.filter(({ field, cause }) => {
    if (!field.descriptor.access) return true
    if (!cause || field.data === undefined) return false
    return dependsOnAnswers(field, cause) && !faultsOfRecord.has(keyOf(cause))
  })
}

function errorsOfRecord(form: BoundForm): readonly ErrorObject[] {
  const { validator, document } = form.model
  const record = form.root.recordValue
  return record === undefined ? [] : validator.errors(document.root, record)
}

function keyOf({ instancePath, schemaPath }: ErrorObject): string {
  return `${instancePath} ${schemaPath}`
}

function dependsOnAnswers(field: Field, cause: ErrorObject): boolean {
  if (pointersOf(cause).length > 0) return true
  // Its own schema has no quarrel with it, so a condition of the object around it has.
  if (isValid(field)) return true
  for (let outer: Field | undefined = field; outer; outer = outer.parent) {
    if (outer.descriptor.member.isConditional) return true
  }
  return false
}

/** Tells the developer of each locked value that goes to the handler missing or invalid. */
export function warnOfLockedValues(form: BoundForm): void {
  const faults = new Map<string, string>()
  const visit = (field: Field): void => {
    const fault = field.descriptor.access && faultOf(field)
    if (fault) faults.set(field.descriptor.pattern, fault)
    else if (!field.descriptor.access && field.data !== undefined && field.data !== null) field.children.forEach(visit)
  }
  visit(form.root)
  for (const [field, fault] of faults)
    form.settings.warn({ field }, `"access" keeps this user from "${field}", which ${fault}`)
}

function isValid({ kind, form, data }: Field): boolean {
  return kind.shape.sources.every((schema) => form.model.validator.accepts(schema, data))
}

function faultOf(field: Field): string | undefined {
  const { data, descriptor, kind } = field
  if (descriptor.role === 'control') return undefined
  if (data !== undefined) {
    return isValid(field)
      ? undefined
      : 'has a value that the schema refuses. The handler gets it unchanged. Mend the record.'
  }
  const isGivenByServer = kind.shape.parts.some((part) => part.readOnly === true && !part[ACCESS])
  if (!descriptor.required || isGivenByServer) return undefined
  return 'is required and has no value. The handler gets none. Give it a default, a value in "initial", or make it optional.'
}
