import { type Data, isRecord } from '../../schemas/support/values.js'
import type { Aliases } from '../page/host.js'
import type { Frame } from './frame.js'

/** So that `{ action: it.action }` falls back to the form's own. */
export function definedOnly(values: Data): Data {
  for (const name in values) if (values[name] === undefined) delete values[name]
  return values
}

/** The `widgets` prop is a library, an alias of one, or `{ alias: library }`. */
export function aliasesOf(frame: Frame, widgets: unknown): Aliases {
  if (isRecord(widgets)) return definedOnly({ ...widgets }) as Aliases
  const name = String(widgets)
  return { form: name === 'form' ? frame.libraryNameOf(name) : (frame.chosenFor(name) ?? name) }
}
