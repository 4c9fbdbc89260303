import type { Field } from '../../schemas/form/field.js'
import { BoundForm, withoutWarnings } from '../../schemas/form/form.js'
import type { ValueField } from '../../schemas/form/value-field.js'
import { ControlKind } from '../../schemas/kinds/value/control.js'
import { escapeSegment } from '../../schemas/post/names.js'
import { Post } from '../../schemas/post/post.js'
import { NOTE_MARK, NOTES, noteName } from '../../schemas/post/protocol.js'
import { type Data, isRecord, sameValue, unwrap } from '../../schemas/support/values.js'

/*
 * `form.url()` writes a form's values as a query that a person could have written, with no hidden inputs. Whether a
 * default or a blank can be left out depends on the fields around it, so that is settled by reading the query back.
 */

interface Parameter {
  name: string
  texts: readonly string[]
  /** The query probably means the same without it. */
  isSpare: boolean
}

/** Each spare parameter that is tried alone costs a reading of the query. */
const MAX_TRIALS = 50

/** `address` with the form's present values, and `overrides` by path, as its query. */
export function urlOf(form: BoundForm, address: string, key: string | undefined, overrides: Data = {}): string {
  let parameters = parametersOf(form.root)
  for (const [path, value] of Object.entries(overrides)) parameters = withOverride(form, parameters, path, value)
  const query = new URLSearchParams(key === undefined ? [] : [[noteName('', NOTES.formKey), key]])
  for (const { name, texts } of withoutSpares(form, parameters)) for (const text of texts) query.append(name, text)
  const [, path = '', fragment = ''] = /^([^?#]*)[^#]*(.*)$/s.exec(address) ?? []
  return path + (query.size === 0 ? '' : `?${String(query).replaceAll('%7E', NOTE_MARK)}`) + fragment
}

/** `isCleared` writes blanks, which keep the default of a group from coming back. */
function parametersOf(field: Field, isCleared = false): Parameter[] {
  const { htmlName: name, data, children, descriptor } = field
  if (field.readOnly || field.isHidden || field.isSecret) return []
  if (!field.isContainer) {
    if (descriptor.role === 'control')
      return field.parent?.isUnion ? [{ name, texts: [field.value], isSpare: true }] : []
    if ((data === undefined || isCleared) && field.initialValue === undefined) return []
    const texts = isCleared || field.isWithheld ? [] : textsOf(field)
    const isSpare = !descriptor.fixed && !descriptor.isInRow && (!field.isFilled || sameValue(data, field.initialValue))
    return [{ name, texts: texts.length > 0 ? texts : [''], isSpare }]
  }
  const isAbsent = isCleared || (field.parent !== undefined && (data === undefined || data === null))
  if (isAbsent && field.initialValue === undefined) return []
  if (field.isObject || descriptor.isWrapper) return children.flatMap((child) => parametersOf(child, isAbsent))
  const isSpare = sameValue(data, field.initialValue)
  const keys = isAbsent ? [] : Object.keys(data ?? {})
  const members = keys.flatMap((key) => field.childHolding(key) ?? [])
  if (members.length === 0) return name === '' ? [] : [{ name, texts: [''], isSpare: true }]
  const all = members.flatMap((member) => parametersOf(member))
  const isPlainList = members.every((row) => row.descriptor.role === 'row' && !row.isContainer && !row.isMultipleChoice)
  if (isPlainList && all.length === members.length) return [{ name, texts: all.flatMap(({ texts }) => texts), isSpare }]
  return all.map((one) => ({ ...one, isSpare: isSpare || one.isSpare || one.texts[0] === '' }))
}

/** A control may show a value otherwise than a link has to write it, as a time in the user's zone. */
function textsOf(field: ValueField): readonly string[] {
  const { kind, data } = field
  if (field.isMultipleChoice) return field.selected
  if (data === undefined || field.problems.length > 0 || !(kind instanceof ControlKind)) return [field.value]
  const spellings = [data === null ? field.value : kind.format(data, field), String(data), field.value]
  return [spellings.find((text) => text !== '' && sameValue(kind.read(text, field, undefined), data)) ?? field.value]
}

function withOverride(form: BoundForm, parameters: readonly Parameter[], path: string, value: unknown): Parameter[] {
  const field = form.field(path)
  if (field?.readOnly) return [...parameters]
  const name = field?.htmlName ?? path
  // The value of a union's tag chooses the branch.
  const chooser = field?.descriptor.fixed ? field.branch?.parent?.children[0]?.htmlName : undefined
  const isReplaced = ({ name: other }: Parameter): boolean =>
    other === name || other === chooser || other.startsWith(`${name}.`) || other.startsWith(name + NOTE_MARK)
  const place = parameters.findIndex(isReplaced)
  const kept = parameters.filter((one) => !isReplaced(one))
  return kept.toSpliced(place < 0 ? kept.length : place, 0, ...parametersFor(name, field, value))
}

function parametersFor(name: string, field: Field | undefined, value: unknown): Parameter[] {
  if (value === undefined) return []
  const isTyped = field && !field.descriptor.fixed && value !== null && field.kind.fromRecord(value) !== undefined
  // Bind it like a stored value, to get the texts that its controls would post. `withoutSpares` may drop them later.
  if (isTyped) return parametersOf(field.form.binder.bind(field.descriptor, field.parent, undefined, value))
  const unwrapped = unwrap(value)
  if (!isRecord(unwrapped) && !Array.isArray(unwrapped))
    return [{ name, texts: [String(unwrapped ?? '')], isSpare: unwrapped === null }]
  return Object.entries(unwrapped).flatMap(([key, one]) =>
    parametersFor(`${name}.${escapeSegment(key)}`, undefined, one),
  )
}

function withoutSpares(form: BoundForm, all: readonly Parameter[]): readonly Parameter[] {
  const spares = all.filter(({ isSpare }) => isSpare)
  // With `reply.form({ initial })`, the link's request gets another record, so any name left out could change its value.
  if (spares.length === 0 || form.input.recordSource === 'override') return all
  const meaning = read(form, all)
  const needed = all.filter(({ isSpare }) => !isSpare)
  if (sameValue(read(form, needed), meaning)) return needed
  // With the default `{ min: 1, max: 9 }`, leaving out only `min` would empty it. So whole groups are tried first.
  const groups = form.root.children.map(({ htmlName }) => spares.filter(({ name }) => name.startsWith(`${htmlName}.`)))
  const trials = [...groups.filter(({ length }) => length > 1), ...spares.map((spare) => [spare])]
  return trials.slice(0, MAX_TRIALS).reduce((kept, trial) => {
    const fewer = kept.filter((one) => !trial.includes(one))
    return fewer.length < kept.length && sameValue(read(form, fewer), meaning) ? fewer : kept
  }, all)
}

/** The data that a request with this query would have. */
function read({ model, settings, input, pageCarriesRecord }: BoundForm, parameters: readonly Parameter[]): unknown {
  const values = Object.fromEntries(parameters.map(({ name, texts }) => [name, texts]))
  // The query has yet to be sent, so no limit applies to it. Nor need the app's choices be asked about it.
  const post = parameters.length === 0 ? undefined : new Post(values, { ...settings.limits, fields: Infinity })
  // If the route has no `initial`, the request that follows the link has no record.
  const initial = pageCarriesRecord ? undefined : input.initial
  return new BoundForm(model, withoutWarnings(settings), { purpose: 'query', post, initial }).root.data
}
