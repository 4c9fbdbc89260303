/*
 * Any widget can be asked to draw any field. Most pairs work, if need be with a plainer control. The rest could not
 * read an answer, and are refused here, so that the developer hears of it and not the user.
 */

import type { Field } from '../../schemas/form/field.js'
import type { ValueField } from '../../schemas/form/value-field.js'
import { ArrayKind, tupleLength } from '../../schemas/kinds/list/array.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { takesFiles } from '../props/field-view.js'
import type { Block } from '../runtime/library.js'

/** Says what the widget needs, if the field is not that. */
type Check = (field: Field, props: Data) => string | undefined

const isText = (field: Field): field is ValueField => !field.isContainer && !field.isMultipleChoice && !field.takesFiles

const anything: Check = () => undefined
const text: Check = (field) => (isText(field) ? undefined : 'a field of one text, number, date or choice')
const file: Check = (field) => (takesFiles(field) ? undefined : 'a field of format "binary"')
const group: Check = (field, { content }) => (field.isContainer || content ? undefined : 'a field made of other fields')
const box: Check = (field, { attrs }) =>
  isText(field) && ((attrs as Data | undefined)?.value !== undefined || field.takes('true'))
    ? undefined
    : 'a field that can be true'
const choices: Check = (field, props) =>
  !field.isContainer && !field.takesFiles && (field.hasChoices || props.choices || props.groups)
    ? undefined
    : 'a field with choices, from an enum, the route\'s "choices" or the prop "choices"'
const amount: Check = (field, props) =>
  isText(field) && field.kind.money ? input(text)(field, props) : 'a field of a number, or of plain text'
const tags: Check = (field) => (field.isMultipleChoice ? undefined : 'a list of texts, numbers or choices')
const table: Check = ({ kind }) =>
  kind instanceof ArrayKind && kind.item.structure === 'object' && tupleLength(kind.shape) === 0
    ? undefined
    : 'a list of objects'
const noAnswer: Check = () => 'a "type" of input that posts an answer'

/** What the prop `type` turns an `<input>` into. */
const BY_TYPE: Record<string, Check> = {
  checkbox: box,
  file,
  ...Object.fromEntries(['radio', 'submit', 'button', 'reset', 'image'].map((type) => [type, noAnswer])),
}

function input(usual: Check): Check {
  return (field, props) => {
    if (props.type === undefined || props.type === null) return usual(field, props)
    const type = String(props.type).toLowerCase()
    return (Object.hasOwn(BY_TYPE, type) ? (BY_TYPE[type] as Check) : text)(field, props)
  }
}

const WIDGETS: [Check, string][] = [
  [input(text), 'TextInput EmailInput UrlInput TelInput SearchInput PasswordInput ColorInput NumberInput RangeInput'],
  [input(text), 'DateInput TimeInput DateTimeInput'],
  [(field, props) => (takesFiles(field) ? undefined : input(file)(field, props)), 'FileInput ClearableFileInput'],
  [amount, 'MoneyInput'],
  [input(box), 'CheckboxInput'],
  [text, 'Textarea JsonInput SelectDate SplitDateTime'],
  [choices, 'Select NullBooleanSelect RadioSelect Chooser SelectMultiple CheckboxSelectMultiple'],
  [tags, 'TagsInput'],
  [table, 'Table'],
  [anything, 'HiddenInput MultipleHiddenInput'],
  [group, 'Fieldset Switch Rows Pairs Pair'],
]
const CHECKS = new Map(WIDGETS.flatMap(([check, names]) => names.split(' ').map((name) => [name, check] as const)))

/** A list of single values has rows, but these widgets draw it as a multiple choice. */
export function drawnAs(field: Field, block: Block, props: Data | undefined): Field {
  if (!field.isContainer || !block.hasBundledName) return field
  const needsNoChoices = block.name === 'MultipleHiddenInput' || block.name === 'TagsInput'
  const twin =
    needsNoChoices || CHECKS.get(block.name) === choices ? field.form.binder.asMultipleChoice(field) : undefined
  return twin && (needsNoChoices || twin.hasChoices || props?.choices) ? twin : field
}

/** An app's own block may draw anything, and a read-only field has no answer to read. */
export function checkFit(field: Field, block: Block, props: Data | undefined): void {
  const need = block.template.isBundled && !field.readOnly ? CHECKS.get(block.name)?.(field, props ?? {}) : undefined
  if (need === undefined) return
  const type = props?.type ? ` of type "${String(props.type)}"` : ''
  throw new FormsError(
    'FST_FORMS_WIDGET',
    `The widget ${block.name}${type} cannot edit the ${field.fieldType} "${field.path}". It needs ${need}.`,
  )
}
