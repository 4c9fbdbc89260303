import type { Field } from '../form/field.js'
import { findField } from '../form/paths.js'
import { digest } from '../support/digest.js'
import { type Data, isRecord, readKey, sameValue, writeKey } from '../support/values.js'
import type { Dependency } from './plan.js'

/** The answers that one field's choices depend on. */
export interface DependencyValues {
  /** By path. Undefined while one of them is wrong, or is required and missing. */
  values: Data | undefined
  /** The fields among them that the user can change. */
  editable: Field[]
  /** A digest of those fields' values. */
  note: string | undefined
  /** They are the record's own. */
  areStored: boolean
  /** Validation is sure to report one of them. */
  hasError: boolean
}

/** Reads each answer once, however many rows depend on it. */
export class DependencyReader {
  private readonly verdicts = new Map<Field, boolean>()

  read(field: Field, dependencies: readonly Dependency[]): DependencyValues {
    const values: Data = {}
    const answers: DependencyValues = { values, editable: [], note: undefined, areStored: true, hasError: false }
    for (const { path, scope, pathInScope } of dependencies) {
      const around = scopeOf(field, scope)
      const other = around && findField(around, pathInScope)
      const value = other && answerOf(other, typedData(other))
      const stored = other ? this.storedAnswer(other) : around && valueAt(around.recordValue, pathInScope)
      answers.areStored &&= sameValue(value ?? null, stored ?? null)
      writeKey(values, path, value)
      if (!other) continue
      const isWrong = this.isWrong(other, value)
      if (isWrong || (value === undefined && other.descriptor.isDemanded)) answers.values = undefined
      if (other.readOnly || other.isSecret) continue
      answers.editable.push(other)
      answers.hasError ||= isWrong || (value === undefined && other.required)
    }
    if (answers.editable.length > 0)
      answers.note = digest(
        answers.values ? answers.editable.map((other) => answerOf(other, other.data) ?? null) : null,
      )
    return answers
  }

  private storedAnswer(field: Field): unknown {
    const { kind, descriptor, recordValue: value } = field
    if (value === null && descriptor.nullable) return null
    return answerOf(field, (value === undefined ? undefined : kind.fromRecord(value)) ?? kind.defaultFor(field))
  }

  private isWrong(field: Field, value: unknown): boolean {
    const { kind, problems, form } = field
    if (problems.length > 0) return true
    if (value === undefined || value === null) return false
    const verdict =
      this.verdicts.get(field) ??
      !(kind.fits(value) && kind.shape.sources.every((schema) => form.model.validator.accepts(schema, value)))
    this.verdicts.set(field, verdict)
    return verdict && field.data !== undefined
  }
}

/** `z.coerce.number()` lets a JSON client send "7". */
function typedData({ data, kind, form }: Field): unknown {
  return form.input.purpose === 'json' && data !== undefined ? (kind.fromRecord(data) ?? data) : data
}

/** Boxes that nobody has ticked yet are posted as an answer, so the page must show the choices for that answer. */
export function answerOf({ kind, descriptor, isMultipleChoice }: Field, value: unknown): unknown {
  if (value !== undefined || descriptor.nullable) return value
  return isMultipleChoice ? [] : kind.jsonType === 'boolean' ? false : undefined
}

export function scopeOf(field: Field, scope: string): Field | undefined {
  let outer: Field | undefined = field
  while (outer && outer.descriptor.pattern !== scope) outer = outer.parent
  return outer
}

function valueAt(record: unknown, path: string): unknown {
  return path.split('.').reduce((value, key) => (isRecord(value) ? readKey(value, key) : undefined), record)
}
