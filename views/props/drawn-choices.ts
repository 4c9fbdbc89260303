import { theirChoices } from '../../schemas/conflicts/conflict.js'
import type { Choice } from '../../schemas/form/field.js'
import { isRecord } from '../../schemas/support/values.js'
import { isPassed, type Props, VIEW } from './props.js'

export interface DrawnChoice extends Choice {
  /** The first choice has the field's own id, so that links to the field land on it. */
  id: string
  first: boolean
}

export interface ChoiceGroup {
  /** Undefined for choices in no group. */
  label: string | undefined
  choices: DrawnChoice[]
}

/** Also takes choices that a caller wrote, which may be bare values and need not say which is selected. */
export function drawnChoices(props: Props, choices: readonly unknown[]): DrawnChoice[] {
  const id = String(props.id)
  const hasOwnValue = isPassed(props, 'value') || isPassed(props, 'selected')
  let selected: ReadonlySet<string> | undefined
  const isSelected = (value: string): boolean => {
    selected ??= new Set(textsOf(props.selected))
    return selected.has(value)
  }
  return choices.map((item, index) => {
    const choice = (isRecord(item) ? item : { value: item }) as Partial<Choice>
    const value = String(choice.value ?? '')
    return {
      value,
      label: choice.label ?? value,
      selected: hasOwnValue ? isSelected(value) : (choice.selected ?? isSelected(value)),
      group: choice.group,
      ...((choice.disabled ?? choice.hint ?? choice.data) !== undefined && {
        disabled: choice.disabled,
        hint: choice.hint,
        data: choice.data,
      }),
      id: index === 0 ? id : `${id}--${index}`,
      first: index === 0,
    }
  })
}

export function choicesOf(props: Props): DrawnChoice[] {
  const choices = props.choices as DrawnChoice[]
  return isPassed(props, 'choices') ? drawnChoices(props, withStored(props, choices ?? [])) : choices
}

/** A caller's choices, and after them what the record holds and they lack. An untouched form would lose that. */
function withStored(props: Props, choices: readonly unknown[]): readonly unknown[] {
  const { field } = props[VIEW]
  if (!field?.isStored || field.isContainer || isPassed(props, 'value') || isPassed(props, 'selected')) return choices
  const offered = new Set(choices.map((choice) => String((isRecord(choice) ? choice.value : choice) ?? '')))
  const held = [...field.selected, ...theirChoices(field).map(({ value }) => value)]
  const lacking = new Set(held.filter((value) => !offered.has(value)))
  if (lacking.size === 0) return choices
  const labels = new Map(props[VIEW].choices.map(({ value, label }) => [value, label]))
  return [...choices, ...[...lacking].map((value) => ({ value, label: labels.get(value) }))]
}

/** One value or a list of them, as the texts that their controls post. */
export function textsOf(value: unknown): string[] {
  return [value].flat().flatMap((one) => (one === undefined || one === null || one === '' ? [] : String(one)))
}

/** `choices` after one that means "no answer", unless they offer that already. `label` renames theirs. */
export function withBlank(choices: readonly Choice[], label: unknown, fallback: string): readonly unknown[] {
  if (choices.length === 0) return choices
  if (choices.some(({ value }) => value === '')) {
    return choices.map((choice) => (choice.value === '' ? { ...choice, label: label ?? choice.label } : choice))
  }
  return [{ value: '', label: label ?? fallback, selected: false }, ...choices]
}

export function groupsOf(choices: readonly DrawnChoice[]): ChoiceGroup[] {
  const groups: ChoiceGroup[] = []
  const labelled = new Map<string, ChoiceGroup>()
  for (const choice of choices) {
    const label = choice.group || undefined
    let group = label === undefined ? groups.at(-1) : labelled.get(label)
    if (!group || group.label !== label) {
      group = { label, choices: [] }
      groups.push(group)
      if (label !== undefined) labelled.set(label, group)
    }
    group.choices.push(choice)
  }
  return groups
}
