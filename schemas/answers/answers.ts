import type { Field } from '../form/field.js'
import type { ValueField } from '../form/value-field.js'
import { JsonKind } from '../kinds/value/json.js'
import { filesOf, type ListedFile, textsOf } from './texts.js'
import type { Wording } from './wording.js'

/*
 * A form's values as text to read. A field of one value is one answer; a group, a list or a union is an answer with
 * answers within it. What the handler would not get, such as a blank row or a branch that is not chosen, is no answer.
 */

export interface Answer {
  readonly field: Field
  readonly name: string
  readonly path: string
  readonly label: string
  /** Which of the members below holds the value. `secret` and `blank` have none. */
  readonly type: 'text' | 'code' | 'list' | 'files' | 'group' | 'secret' | 'blank'
  /** The whole value as one text. */
  readonly text: string
  /** The lines of a text, or the items of a list. */
  readonly texts: readonly string[]
  readonly files: readonly ListedFile[]
  readonly answers: readonly Answer[]
}

type Value = Pick<Answer, 'type'> & Partial<Answer>

const BLANK: Value = { type: 'blank' }

/** `isLeftOut` says which fields, at any depth, the page does not want. `wordingOf` overrules the schema. */
export function answersFor(
  fields: readonly Field[],
  isLeftOut: (field: Field) => boolean,
  wordingOf?: (field: Field) => Wording | undefined,
): Answer[] {
  const answersOf = (field: Field): Answer[] => {
    if (isInvisible(field) || isLeftOut(field)) return []
    // The whole form, a union's branch and an object's further entries have no heading of their own.
    const isUnnamed = !field.parent || field.descriptor.role === 'inner'
    if (isUnnamed && field.isContainer) return partsOf(field).flatMap(answersOf)
    const value = answerValue(field)
    if (!value) return []
    const { name, path } = field
    const label = wordingOf?.(field)?.label ?? labelOf(field)
    return [{ field, name, path, label, text: '', texts: [], files: [], answers: [], ...value }]
  }

  /** Undefined for a group with nothing that may be shown. */
  const answerValue = (field: Field): Value | undefined => {
    if (!field.isContainer) return singleValue(field, wordingOf?.(field))
    const { inner, data, descriptor } = field
    if (data === undefined || (data === null && !inner)) return BLANK
    if (descriptor.secret) return { type: 'secret' }
    if (inner && !(field.isUnion && inner.isObject))
      return isLeftOut(inner) ? undefined : answerValue(wrapped(field, inner))
    const parts = partsOf(field)
    const answers = parts.flatMap(answersOf)
    // The boxes of a list are drawn as one field, so its rows have their labels from the list's choices.
    const { choices } = wordingOf?.(field) ?? {}
    if (choices && answers.length > 0 && answers.every((row) => !row.field.isContainer)) {
      const texts = answers.flatMap((row) => textsOf(row.field as ValueField, { choices }))
      return { type: 'list', texts, text: texts.join(', ') }
    }
    if (answers.length > 0) return asList(answers) ?? { type: 'group', answers }
    return parts.every(({ descriptor: { role } }) => role === 'inner') ? BLANK : undefined
  }

  return fields.flatMap(answersOf)
}

/** Rows of one short text each need no numbered labels. */
function asList(rows: readonly Answer[]): Value | undefined {
  const isItem = ({ field, type, texts }: Answer): boolean =>
    field.descriptor.role === 'row' && type === 'text' && texts.length === 1
  const texts = rows.map(({ text }) => text)
  return rows.every(isItem) ? { type: 'list', texts, text: texts.join(', ') } : undefined
}

function isInvisible({ isHidden, descriptor, widgetType }: Field): boolean {
  return isHidden || descriptor.fixed || widgetType === 'HiddenInput' || widgetType === 'MultipleHiddenInput'
}

/** A branch with one possible value is known by its name in the chooser. */
function wrapped(wrapper: Field, inner: Field): Field {
  return wrapper.isUnion ? wrapper.subject : inner
}

function partsOf(field: Field): readonly Field[] {
  const { data, children, descriptor } = field
  if (!Array.isArray(data) || descriptor.isWrapper)
    return children.filter((child) => child.descriptor.role !== 'pair' || child.data !== undefined)
  return data.flatMap((_, index) => field.childHolding(String(index)) ?? [])
}

/** On a form, the label of a pair is cut short, since its key stands beside it. */
function labelOf(field: Field): string {
  const key = field.descriptor.role === 'pair' ? field.children[0]?.display : undefined
  return key?.trim() ? key : field.label
}

function singleValue(field: ValueField, wording: Wording | undefined): Value {
  if (field.isWithheld)
    return field.data === undefined || field.data === null || field.data === '' ? BLANK : { type: 'secret' }
  const texts = textsOf(field, wording)
  const text = texts.join(', ')
  if (texts.length === 0) return BLANK
  if (field.kind.filesOf) return { type: 'files', text, texts, files: filesOf(field) }
  if (field.isMultipleChoice) return { type: 'list', text, texts }
  return { type: field.kind instanceof JsonKind ? 'code' : 'text', text, texts: text.trim().split(/\r\n?|\n/) }
}
