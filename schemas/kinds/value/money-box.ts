import type { Field, PageNotes } from '../../form/field.js'
import type { ValueField } from '../../form/value-field.js'
import { formatDecimal } from '../../messages/formats.js'
import { NOTE_MARK, NOTES } from '../../post/protocol.js'
import { Problem } from '../../support/problem.js'
import { currencyCode } from '../../text/currencies.js'
import { toDecimal } from '../../text/numbers.js'
import { followedFields, readInChosenCurrency } from './chosen-currency.js'

/*
 * Where a money box joins the life of a field: as it is read, noted, listed and quoted. Each function gives undefined
 * for a field that is not drawn as one.
 */

/** `readPlain` reads a decimal as the field's plain box would, given the same amount without its trailing zeros. */
export function readMoneyBox(
  field: ValueField,
  parser: string | undefined,
  { text, shown }: { text: string; shown: string },
  readPlain: (decimal: string, amount: string | undefined) => unknown,
): { value: unknown } | undefined {
  const { money } = field.kind
  const style = money?.styleOf(field, parser)
  if (!money || !style) return undefined
  const decimal = readInChosenCurrency(money, field, text, shown, style)
  if (decimal instanceof Problem) return { value: decimal }
  const amount = decimal === shown ? undefined : toDecimal(decimal)
  const value = readPlain(decimal, amount)
  // Another number may be rounded to the nearest double, but an amount would lose cents.
  const isRounded = amount !== undefined && typeof value === 'number' && toDecimal(value) !== amount
  return { value: isRounded ? new Problem('precision') : value }
}

/** Notes the fields whose currency the box has, and gives the name of its parser. */
export function noteMoneyBox(field: ValueField, page: PageNotes): string | undefined {
  const currency = page.controlOf(field)?.currency
  if (currency === undefined) return undefined
  const followed = field.readOnly ? [] : followedFields(field, currency)
  if (followed.length > 0) page.note(field, NOTES.currency, followed.map(({ htmlName }) => htmlName).join(NOTE_MARK))
  const isNew = field.isStored && followed.some(({ isChanged, isStored }) => isChanged && isStored)
  return field.kind.money?.parserFor(field, currency, isNew)
}

/** A decimal as people read it. `named` is the currency that a template gave the box. */
export function asAmount(field: ValueField, decimal: string, named = postedCurrency(field)): string | undefined {
  const { money, askedWidget } = field.kind
  if (!money || (named === undefined && askedWidget !== 'MoneyInput')) return undefined
  const currency = currencyCode(named || money.currency) ?? ''
  const amount = money.amountOf(decimal, currency) ?? ''
  return formatDecimal(amount, field.form.translator.locale, money.decimalsFor(currency), currency)
}

/** Only the user's own box tells that a template draws it as money. The other person may have left its currency. */
export function currencyToQuote(theirs: ValueField, own: Field): string | undefined {
  const ofBox = own.isContainer ? undefined : postedCurrency(own)
  const hasMoved = ofBox && own.posted?.note(NOTES.currency) !== undefined && followedFields(theirs, ofBox).length === 0
  return hasMoved ? undefined : ofBox
}

function postedCurrency(field: ValueField): string | undefined {
  return field.kind.money?.styleOf(field, field.posted?.parser)?.currency
}
