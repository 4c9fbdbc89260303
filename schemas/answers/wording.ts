import type { Field } from '../form/field.js'
import { NOTES } from '../post/protocol.js'
import { isRecord } from '../support/values.js'

/** What a template's props say of a field, in place of its schema. A later step has to know it too. */
export interface Wording {
  label?: string | undefined
  /** The label of each choice, by its value. */
  choices?: Readonly<Record<string, string>> | undefined
  currency?: string | undefined
  autocomplete?: string | undefined
}

/** As the field's own page noted it. It has been through the client, so it serves only as text to show. */
export function postedWording(field: Field): Wording | undefined {
  const note = field.descriptor.role === 'inner' ? undefined : field.posted?.note(NOTES.wording)
  const parsed = note === undefined ? undefined : parse(note)
  if (!isRecord(parsed)) return undefined
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined)
  const offered = isRecord(parsed.choices) ? parsed.choices : undefined
  const selected = (field.isContainer ? field.children : [field]).flatMap((one) =>
    one.isContainer ? [] : one.selected,
  )
  const chosen = selected.flatMap((value) => {
    const label = text(offered?.[value])
    return label === undefined ? [] : [[value, label]]
  })
  const choices = offered && Object.fromEntries(chosen)
  return {
    label: text(parsed.label),
    choices,
    currency: text(parsed.currency),
    autocomplete: text(parsed.autocomplete),
  }
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json)
  } catch {
    return undefined
  }
}
