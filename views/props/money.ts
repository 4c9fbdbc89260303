import type { Attributes } from '../../schemas/form/field.js'
import { FormsError } from '../../schemas/support/errors.js'
import { formatAmount } from '../../schemas/text/amounts.js'
import { currencyCode, punctuationOf, shownDecimalsOf, symbolOf } from '../../schemas/text/currencies.js'
import { toDecimal } from '../../schemas/text/numbers.js'
import { CURRENCY_ATTRIBUTE } from '../html/control-element.js'
import type { Read } from './field-view.js'
import { isPassed, type Props, VIEW } from './props.js'

/** What stands beside a money box. At most one of `prefix` and `suffix` has the symbol. */
export interface MoneyProps {
  currency: string
  prefix: string
  suffix: string
  /** For the element with the symbol, which describes the box. */
  id: string
}

const localeOf: Read<string> = (field) => field.form.translator.locale
const currencyInSchema: Read<unknown> = (field) => (field.isContainer ? undefined : field.kind.money?.currency)
const amountIn =
  (currency: string): Read<string> =>
  (field) =>
    (field.isContainer ? undefined : field.kind.money?.textOf(field, currency)) ?? field.value

export function moneyOf(props: Props): MoneyProps {
  const currency = currencyOf(props)
  const { text = '', isFirst = true } = currency === '' ? {} : symbolOf(currency, localeIn(props))
  return { currency, prefix: isFirst ? text : '', suffix: isFirst ? '' : text, id: `${props.id}--currency` }
}

/** Makes a text box's attributes those of a money box. `own` are the ones that the caller gave. */
export function asMoneyBox(props: Props, box: Attributes, own: Attributes): Attributes {
  const { currency, id } = moneyOf(props)
  const describedBy = [box['aria-describedby'], currency && id].filter(Boolean).join(' ')
  return {
    // The keypad that some phones show for decimals has no minus.
    inputmode: Number(props.attrs.min) < 0 ? undefined : 'decimal',
    ...box,
    dir: box.dir ?? 'ltr',
    value: isPassed(props, 'value') ? passedAmount(props, currency) : box.value && props[VIEW].text(amountIn(currency)),
    // The schema's pattern and lengths are for `1234.50`, and would refuse `1,234.50` as it is typed.
    pattern: own.pattern,
    minlength: own.minlength,
    maxlength: own.maxlength,
    'aria-describedby': describedBy || undefined,
    [CURRENCY_ATTRIBUTE]: currency,
  }
}

function currencyOf(props: Props): string {
  const named = props.currency ?? props[VIEW].constant(currencyInSchema) ?? ''
  const currency = named === '' ? named : currencyCode(named)
  if (currency !== undefined) return currency
  throw new FormsError(
    'FST_FORMS_WIDGET',
    `The widget MoneyInput of "${props.path}" needs a currency of three letters, such as "EUR", not "${String(named)}".`,
  )
}

function localeIn({ [VIEW]: view }: Props): string {
  return view.fact(localeOf) ?? view.translator.locale
}

function passedAmount(props: Props, currency: string): string {
  const amount = toDecimal(props.value)
  if (amount === undefined) return String(props.value ?? '')
  return formatAmount(amount, shownDecimalsOf(currency), punctuationOf(localeIn(props)).decimalComma)
}
