import type { FileInfo } from '../form/field.js'
import type { ValueField } from '../form/value-field.js'
import { JsonKind } from '../kinds/value/json.js'
import { asAmount } from '../kinds/value/money-box.js'
import { NumberKind } from '../kinds/value/number.js'
import { DateKind, DateTimeKind, TimeKind } from '../kinds/value/temporal.js'
import { formatDecimal, formatMoment, formatNumber } from '../messages/formats.js'
import { readDateTime } from '../text/dates.js'
import { toDecimal } from '../text/numbers.js'
import { isBlank } from '../text/text.js'
import type { Wording } from './wording.js'

/** A file by its name. One that the record has may have an address too. */
export type ListedFile = Pick<FileInfo, 'filename' | 'url'>

/** A field's value as people read it: one text, or one for each choice or file. None for a blank or a secret. */
export function textsOf(field: ValueField, { choices, currency }: Wording = {}): string[] {
  if (field.isWithheld) return []
  if (field.kind.filesOf) return filesOf(field).map(({ filename }) => filename)
  const labelOf = (value: string | undefined): string | undefined =>
    choices && value !== undefined && Object.hasOwn(choices, value) ? choices[value] : undefined
  // Only a template knows the choices of a plain list that it drew as boxes.
  if (field.isMultipleChoice && !field.hasChoices) return field.selected.map((value) => labelOf(value) ?? value)
  if (field.isMultipleChoice)
    return field.choices.flatMap(({ selected, value, label }) => (selected ? (labelOf(value) ?? label) : []))
  const text = (choices && labelOf(field.selected[0])) ?? asDecimal(field, currency) ?? inLocale(field) ?? field.display
  return isBlank(text) ? [] : [text]
}

/** The files that the field has now: the record's, less those that are removed or replaced, and the uploaded ones. */
export function filesOf(field: ValueField): ListedFile[] {
  const uploads = field.uploads.map(({ filename }) => ({ filename, url: undefined }))
  const isReplaced = uploads.length > 0 && !Array.isArray(field.data)
  return isReplaced ? uploads : [...field.files.filter(({ kept, clear }) => !kept && !clear?.checked), ...uploads]
}

/** For an amount of money, and for a number that always shows its decimals. */
function asDecimal(field: ValueField, currency: string | undefined): string | undefined {
  const { kind, data, problems, form } = field
  const decimal = typeof data === 'number' || problems.length === 0 ? toDecimal(data) : undefined
  if (decimal === undefined) return undefined
  const amount = asAmount(field, decimal, currency)
  if (amount !== undefined || !(kind instanceof NumberKind) || kind.leastDecimals === 0) return amount
  return formatDecimal(decimal, form.translator.locale, kind.leastDecimals)
}

/** Undefined for a value that reads the same everywhere, and for what was typed and could not be read. */
function inLocale({ kind, data, form }: ValueField): string | undefined {
  const { locale } = form.translator
  const { timeZone } = form.settings
  if (kind.choosing || kind instanceof JsonKind) return undefined
  if (typeof data === 'number') return formatNumber(data, locale)
  const isMoment = kind instanceof DateKind || kind instanceof TimeKind || kind instanceof DateTimeKind
  if (!isMoment || typeof data !== 'string') return undefined
  const moment = formatMoment(data, locale, timeZone)
  return readDateTime(data)?.offset ? `${moment} (${timeZone})` : moment
}
