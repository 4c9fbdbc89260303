import type { Field } from '../form/field.js'
import type { BoundForm } from '../form/form.js'
import type { ValueField } from '../form/value-field.js'
import { ListField } from '../kinds/list/array.js'
import { MapField } from '../kinds/list/map.js'
import { copyValue, type Data, isRecord, writeKey } from '../support/values.js'

/** `form.values`: the form's data, less each value that is wrong, secret, hidden from this user, or a file. */
export function validValues({ root }: BoundForm): Data {
  return (validPartOf(root) as Data | undefined) ?? {}
}

function validPartOf(field: Field): unknown {
  if (field.isSecret || field.isHidden) return undefined
  if (!field.isContainer) return isValid(field) ? copyValue(field.rawValue) : undefined
  // A form that is only shown has not put its root's data together.
  if (field.parent && (field.data === undefined || field.data === null)) return field.data
  if (field.descriptor.isWrapper) return field.inner && validPartOf(field.inner)
  if (field instanceof ListField) {
    // A tuple's values keep their positions.
    const items = field.rowsInData.map(validPartOf)
    return items.filter((item, index) => item !== undefined || field.rowsInData[index]?.descriptor.role === 'position')
  }
  const data: Data = {}
  const members =
    field instanceof MapField ? (field.byKey ?? []) : field.children.map((one) => [one.name, one] as const)
  for (const [key, child] of members) {
    const value = validPartOf(child)
    // An object's undeclared keys are one map among its children.
    const entries =
      child.descriptor.role === 'inner' && isRecord(value) ? Object.entries(value) : [[key, value] as const]
    for (const [name, member] of entries) if (member !== undefined) writeKey(data, name, member)
  }
  return data
}

/** A round such as Add validates nothing, so the value is held to its own schema here. */
function isValid(field: ValueField): boolean {
  const { data, kind, form } = field
  if (field.takesFiles || field.problems.length > 0 || form.withheld?.has(field)) return false
  if (data === undefined || data === null) return true
  return kind.fits(data) && kind.shape.sources.every((schema) => form.model.validator.accepts(schema, data))
}
