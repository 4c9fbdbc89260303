import type { Field, Writable } from '../form/field.js'
import type { ValueField } from '../form/value-field.js'
import { ObjectKind } from '../kinds/object/object.js'
import { ObjectField } from '../kinds/object/object-field.js'
import { UnionKind } from '../kinds/union/union.js'
import { ControlKind } from '../kinds/value/control.js'
import { isRecord } from '../support/values.js'
import { afterBrowser } from '../text/text.js'

/*
 * A mark is a short digest of what a control showed. It is taken of the text and not of the value, because an
 * untouched control brings back the text, while the value behind it may have left the record by then.
 */

const DIGITS = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_'].map((digit) =>
  digit.charCodeAt(0),
)
/** An address with such a parameter is made anew for each request. */
const SIGNED_QUERY = /\?(?=.*(?:sig|token|expire)).*/is

/**
 * 48 bits of two multiplicative hashes; blank for a blank. A page has one for each field, and SHA-256 would double
 * the time of a render. Forging a match gains nothing, since a client may leave its marks out.
 */
export function markOfText(text: string, isAsPosted = false): string {
  if (text === '') return ''
  let one = 0x811c9dc5
  let two = text.length
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (!isAsPosted && (code === 13 || code === 0 || code >= 0xd800)) return markOfText(afterBrowser(text), true)
    one = Math.imul(one ^ code, 0x9e3779b1)
    two = Math.imul(two + code, 0x85ebca6b)
    one ^= one >>> 15
    two ^= two >>> 13
  }
  return String.fromCharCode(
    digit(one),
    digit(one >>> 8),
    digit(one >>> 16),
    digit(one >>> 26),
    digit(two),
    digit(two >>> 8),
    digit(two >>> 16),
    digit(two >>> 26),
  )
}

function digit(bits: number): number {
  return DIGITS[bits & 63] as number
}

/** Several choices are the same in any order. */
export function markOfTexts(texts: readonly string[]): string {
  return markOfText([...new Set(texts)].sort().join('\n'))
}

/** The mark of a value as this field would show it. */
export function markOfValue(field: ValueField, value: unknown): string {
  if (typeof value === 'string' && field.descriptor.isVerbatim) return markOfText(value)
  const { kind } = field
  if (!(kind instanceof ControlKind)) return markOfText(marksOfFiles(value).join())
  if (Array.isArray(value) && field.isMultipleChoice) return markOfTexts(value.map((one) => kind.format([one], field)))
  return markOfText(kind.show(value, field))
}

/** A checkbox shows "no" and "no answer" alike. */
export function markOfBox(value: unknown): string {
  return value === true ? '1' : ''
}

/** Of what a page shows of each file. */
export function marksOfFiles(value: unknown): string[] {
  return [value || []].flat().map((file: unknown) => {
    const { filename, name, size, url } = isRecord(file) ? file : { url: file, filename: '', name: '', size: '' }
    return markOfText([filename, name, size, String(url).replace(SIGNED_QUERY, '')].join('\n'))
  })
}

/** The branch of a union, or whether an object that is drawn on demand is open. Undefined for any other field. */
export function branchOf(field: Field): string | undefined {
  if (field.isUnion) return String(field.children[0]?.data ?? '')
  if (!field.descriptor.onDemand || !(field instanceof ObjectField)) return undefined
  return field.layout ? 'yes' : 'no'
}

/**
 * A branch as an entry has it: with the marks of all the branches, since a deployment may reorder them. Gives `first`,
 * the page's own entry, if that names the same branch.
 */
export function markOfBranch(field: Field, first?: string): string | undefined {
  const branch = branchOf(field)
  if (!branch || !(field.kind instanceof UnionKind)) return branch
  const { marks } = field.kind
  const [index, note] = first?.split(':') ?? []
  return index && marks.indexNow(Number(index), note) === Number(branch) ? first : `${branch}:${marks.note}`
}

/** Whether an answer to one field would mean the same in the other. Their kinds differ whenever their branches do. */
export function isSameType(one: Field, other: Field): boolean {
  return one.fieldType === other.fieldType
}

export function hasConditions({ kind }: Field): boolean {
  return kind instanceof ObjectKind && kind.base.conditions.length > 0
}

/** Of the properties that an object's conditions give it at present. */
export function markOfLayout({ children }: Field): string {
  return markOfTexts(children.flatMap(({ name, readOnly }) => (readOnly ? [] : name)))
}

/** A list of single values that a page draws as boxes to tick is one value, as a multiple choice is. */
export function asTicks(list: Field): ValueField | undefined {
  const ticks: Writable<ValueField> | undefined = list.form.binder.asMultipleChoice(list)
  if (!ticks || !list.wasOnPage) return ticks
  ticks.wasOnPage = true
  ticks.postedTexts = list.posted?.texts?.filter(Boolean) ?? []
  return ticks
}
