import type { Field } from '../../form/field.js'
import type { BoxStyle, Money } from '../../form/money.js'
import type { ValueField } from '../../form/value-field.js'
import { splitName } from '../../post/names.js'
import type { PostNode } from '../../post/post.js'
import { NOTE_MARK, NOTES } from '../../post/protocol.js'
import { Problem } from '../../support/problem.js'
import { currencyCode, isCurrency } from '../../text/currencies.js'
import { toDecimal } from '../../text/numbers.js'

/*
 * A template may give a money box the currency that another field holds, and the user may change both before the page
 * is drawn again. So the box notes the fields that it seems to follow. If one then holds another currency, the amount
 * counts only if it reads the same in both.
 */

/** A form with more is no form of one amount and its currency, and each costs a reading of the amount. */
const MAX_FOLLOWED = 4

const withinGroup = new WeakMap<Field, readonly ValueField[]>()

/** The nearest fields that hold the box's currency, or that are waiting for one. */
export function followedFields(box: ValueField, currency: string): ValueField[] {
  for (let group = box.parent; group; group = group.parent) {
    if (!withinGroup.has(group)) withinGroup.set(group, group.children.flatMap(currencyFieldsIn))
    const found = withinGroup.get(group)?.filter(({ value }) => value === '' || currencyCode(value) === currency)
    if (found?.length) return found.slice(0, MAX_FOLLOWED)
  }
  return []
}

function currencyFieldsIn(field: Field): ValueField[] {
  if (field.readOnly) return []
  if (field.isContainer) return field.isObject || field.isUnion ? field.children.flatMap(currencyFieldsIn) : []
  if (field.isWithheld || field.isMultipleChoice) return []
  if (field.value !== '') return isCurrency(field.value) ? [field] : []
  const offered = field.choices.filter(({ value }) => value !== '')
  const isForOne = offered.length > 0 ? offered.every(({ value }) => isCurrency(value)) : /currency$/i.test(field.name)
  return isForOne ? [field] : []
}

/** As `Money.toPlain`, with a Problem if the user has chosen a currency in which the text means something else. */
export function readInChosenCurrency(
  money: Money,
  field: ValueField,
  text: string,
  start: string,
  style: BoxStyle,
): string | Problem {
  const plain = money.toPlain(field, text, start, style)
  for (const name of field.posted?.note(NOTES.currency)?.split(NOTE_MARK, MAX_FOLLOWED) ?? []) {
    const currency = currencyCode(postedText(field.form.input.post?.root, name)?.trim())
    if (currency === undefined || currency === style.currency) continue
    const other = money.toPlain(field, text, start, { ...style, currency, isNewCurrency: true })
    if (plain instanceof Problem || other instanceof Problem || toDecimal(other) !== toDecimal(plain))
      return new Problem('currencyChanged', { currency })
  }
  return plain
}

/** From the post, since a field that stands after the box is not bound yet. */
function postedText(root: PostNode | undefined, htmlName: string): string | undefined {
  return splitName(htmlName)
    .reduce((node, name) => node?.child(name), root)
    ?.texts?.at(-1)
}
