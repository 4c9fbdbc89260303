import type { Field } from '../../schemas/form/field.js'
import { membersOf } from '../../schemas/form/kind.js'
import { findField, kindsAt } from '../../schemas/form/paths.js'
import type { ValueField } from '../../schemas/form/value-field.js'
import type { ControlKind } from '../../schemas/kinds/value/control.js'
import type { MultipleChoiceKind } from '../../schemas/kinds/value/multiple-choice.js'
import { joinPath } from '../../schemas/post/names.js'
import { NOTE_MARK, NOTES, noteName } from '../../schemas/post/protocol.js'
import { joinTags, TAGS_ATTRIBUTE } from '../../schemas/post/tags.js'
import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import { isPlainRecord, sameValue } from '../../schemas/support/values.js'
import { COMMA_NUMBER } from '../../schemas/text/numbers.js'
import type { LoadedControl, PageForm } from '../../views/index.js'
import type { Edits } from './posting.js'
import type { Changes } from './types.js'

export function mistake(message: string): FormsError {
  return new FormsError('FST_FORMS_TESTING', message)
}

/** The controls with a field's name, or those of a widget with several, such as `born~dayMonthYear~day`. */
export function controlsOf({ htmlName }: Field, controls: readonly LoadedControl[]): LoadedControl[] {
  const isPart = (name: string): boolean =>
    name.startsWith(htmlName + NOTE_MARK) && name.includes(NOTE_MARK, htmlName.length + 1)
  return controls.filter(({ name, isButton }) => !isButton && name !== '' && (name === htmlName || isPart(name)))
}

/** Does to a form's controls what a user would, to give a test's answers. It throws where a user could not. */
export class Filling {
  readonly edits: Edits = new Map()
  private readonly controls: readonly LoadedControl[]
  private readonly form: PageForm | undefined

  constructor(controls: readonly LoadedControl[], form: PageForm | undefined, changes: Changes) {
    this.controls = controls.filter(({ isButton }) => !isButton)
    this.form = form
    for (const [path, value] of Object.entries(changes)) this.change(path, value)
  }

  private change(path: string, value: unknown): void {
    if (value === undefined) return
    const root = this.form?.root
    const isControlName = path.includes(NOTE_MARK) && this.named(path).length > 0
    const field = root && !isControlName ? findField(root, path) : undefined
    if (!isControlName && this.chooseByTag(path, value)) return
    if (field) this.fill(field, value)
    else this.set(path, this.named(path), value)
  }

  private fill(field: Field, value: unknown): void {
    const { path } = field
    const controls = controlsOf(field, this.controls)
    if (!field.isContainer) this.fillValue(field, controls, value)
    else if (field.isUnion) this.fillUnion(field, value)
    else if (field.inner) this.fill(field.inner, value)
    // A list that is drawn as boxes to tick, or as one box.
    else if (controls.length > 0) this.set(path, controls, value)
    else if (Array.isArray(value) && value.length !== field.rows.length)
      throw mistake(
        `"${path}" has ${field.rows.length} rows on the page, not ${value.length}. Add or remove rows with press().`,
      )
    else if (Array.isArray(value) || isPlainRecord(value))
      for (const [name, member] of Object.entries(value)) this.change(joinPath(path, name), member)
    else throw mistake(`"${path}" is made of other fields.${suggest(path, this.offered())}`)
  }

  /** The value is a branch's label, or an answer for the branch that is shown. */
  private fillUnion(union: Field, value: unknown): void {
    const [chooser, branch] = union.children as [ValueField, Field?]
    const choice = chooser.choices.find(({ label }) => label === value)
    const isAnswer = branch && !branch.descriptor.fixed && (!branch.isContainer || typeof value === 'object')
    if (isPlainRecord(value) && !branch?.kind.fits(value))
      for (const [name, member] of Object.entries(value)) this.change(joinPath(union.path, name), member)
    else if (isAnswer && !choice && value !== null) this.fill(branch, value)
    else {
      const index = membersOf(union.kind).findIndex(({ kind }) => isConstant(kind.shape.members, value))
      if (!choice && index < 0 && value !== null) throw noChoice(union.path, value, labelsOf(chooser))
      const text = choice?.value ?? (index >= 0 ? String(index) : null)
      this.set(union.path, this.named(chooser.htmlName), text, chooser)
    }
  }

  /** A tag, such as `payment.kind`, has no control. The union's chooser stands for it. */
  private chooseByTag(path: string, value: unknown): boolean {
    for (const union of this.form?.fieldsWhere(({ isUnion }) => isUnion) ?? []) {
      const tags = membersOf(union.kind).map(({ kind: { shape } }) => {
        const name = shape.tags.find((tag) => joinPath(union.path, tag) === path)
        return name === undefined ? undefined : shape.property(name).members
      })
      if (!tags.some(Boolean)) continue
      const chooser = union.children[0] as ValueField
      const fitting = tags.flatMap((members, index) => (isConstant(members, value) ? String(index) : []))
      if (fitting.length === 0 && value !== null)
        throw noChoice(
          path,
          value,
          tags.flatMap((members) => members ?? []),
        )
      const index = fitting.includes(chooser.value) ? chooser.value : (fitting[0] ?? null)
      this.set(path, this.named(chooser.htmlName), index, chooser)
      return true
    }
    return false
  }

  private fillValue(field: ValueField, controls: readonly LoadedControl[], value: unknown): void {
    const { htmlName, path, form } = field
    const ofParts = controls.find(({ name }) => name !== htmlName)?.name.split(NOTE_MARK)[1]
    const parserName = ofParts ?? this.named(noteName(htmlName, NOTES.parser))[0]?.value ?? ''
    const parser = form.settings.parsers.get(parserName)
    if (field.takesFiles && value === null) {
      const boxes = this.named(noteName(htmlName, NOTES.clearFile))
      if (boxes.length > 0 || field.files.length > 0)
        this.set(
          path,
          boxes,
          boxes.map((box) => box.value),
        )
    } else if (parser && ofParts) {
      const typed = field.kind.fromRecord(value) ?? value
      const parts = field.split(parser, typed, value === null ? '' : (field.kind as ControlKind).show(typed, field))
      if (value !== null && value !== '' && Object.values(parts).join('') === '') {
        const names = controls.map(({ name }) => name).join(', ')
        throw mistake(`"${path}" cannot show ${JSON.stringify(value)}. To type its parts, name them: ${names}.`)
      }
      for (const [part, text] of Object.entries(parts)) {
        const name = [htmlName, parserName, part].join(NOTE_MARK)
        // A widget may leave out a part, or fix it in a hidden input.
        if (this.named(name).some(({ type }) => type !== 'hidden') || !controls.some(isOpen))
          this.set(path, this.named(name), text)
      }
    } else {
      const isTyped = controls.every((one) => !one.options && one.type !== 'file' && !isForTags(one))
      this.set(path, controls, isTyped ? textFor(field, value, parserName, controls[0]?.type) : value, field)
    }
  }

  private set(path: string, all: readonly LoadedControl[], value: unknown, field?: ValueField): void {
    const controls = all.filter(isOpen)
    const [first] = controls
    if (!first) throw this.notOffered(path, all)
    const values = [value ?? []].flat()
    if (first.options) this.choose(path, controls, values, field)
    else if (first.type === 'file') {
      if (!values.every((one) => one instanceof File))
        throw mistake(`"${path}" takes a file: new File([content], name, { type }).`)
      if (values.length > 1 && !first.attributes.has('multiple')) throw mistake(`"${path}" takes one file.`)
      this.edits.set(first, values)
    } else {
      if (values.some((one) => typeof one === 'object'))
        throw mistake(`"${path}" is a box to type in, and cannot take that value.`)
      // A box for tags holds a whole list, and several boxes of one name hold an item each.
      const texts = Array.isArray(value) && isForTags(first) ? [joinTags(values.map(String))] : values.map(String)
      if (texts.length > controls.length)
        throw mistake(`"${path}" has no box for each of these ${texts.length} values.`)
      for (const [index, control] of controls.entries()) {
        const text = texts[index] ?? ''
        this.edits.set(control, [control.type === 'textarea' ? text : text.replace(/\r\n?|\n/g, ' ')])
      }
    }
  }

  private choose(path: string, controls: readonly LoadedControl[], values: unknown[], field?: ValueField): void {
    const [{ type, attributes }] = controls as [LoadedControl]
    const options = controls.flatMap((control) => control.options ?? []).filter(({ isDisabled }) => !isDisabled)
    const labelled = [...options, ...(field?.choices ?? [])].filter(
      ({ value, label }) => label && options.some((one) => one.value === value),
    )
    const isLoneBox = type === 'checkbox' && controls.length === 1 && !field?.isMultipleChoice
    const takesSeveral = type === 'checkbox' || attributes.has('multiple')
    if (values.length > 1 && !takesSeveral) throw mistake(`"${path}" takes one choice.`)
    // A select or a group of radio buttons is emptied by choosing its blank option.
    const hasAnswer = type === 'select' || options.some((one) => one.isSelected)
    const wanted = values.length === 0 && !takesSeveral && hasAnswer ? [null] : values
    const chosen = wanted.map((value) => {
      if (isLoneBox && typeof value === 'boolean') return value ? options[0]?.value : undefined
      const texts = [...(field ? [tokenFor(field, value)] : []), String(value ?? '')]
      const option =
        texts.flatMap((text) => options.filter((one) => one.value === text))[0] ??
        labelled.find(({ label }) => label === value)
      if (option) return option.value
      throw noChoice(path, value, [...options.map((one) => one.value), ...labelled.map(({ label }) => label)])
    })
    for (const control of controls) {
      const own = (control.options ?? []).map(({ value }) => value)
      this.edits.set(control, [...new Set(own.filter((value) => chosen.includes(value)))])
    }
  }

  private named(name: string): LoadedControl[] {
    return this.controls.filter((control) => control.name === name)
  }

  private offered(): string[] {
    const open = this.controls.filter((control) => isOpen(control) && control.name !== '')
    const paths = new Map<LoadedControl, string>()
    for (const field of this.form?.valueFields() ?? []) {
      const isKey = field.descriptor.role === 'control' && !field.parent?.isUnion
      for (const control of controlsOf(field, open)) paths.set(control, isKey ? field.htmlName : field.path)
    }
    return open.map((control) => paths.get(control) || control.name)
  }

  private notOffered(path: string, controls: readonly LoadedControl[]): FormsError {
    const isInSchema = this.form && kindsAt(this.form.root.kind, path).length > 0
    const reason = controls.some(({ type }) => type !== 'hidden')
      ? ': it is read-only'
      : controls.length > 0
        ? ': it is in a hidden input'
        : isInSchema
          ? ', though the schema has it'
          : ''
    return mistake(`The page does not offer "${path}"${reason}.${suggest(path, this.offered())}`)
  }
}

/** `readonly` does nothing on a box to tick or a select. */
function isOpen({ type, isDisabled, attributes, options }: LoadedControl): boolean {
  return type !== 'hidden' && !isDisabled && (options !== undefined || !attributes.has('readonly'))
}

function isForTags({ attributes }: LoadedControl): boolean {
  return attributes.has(TAGS_ATTRIBUTE)
}

function isConstant(members: readonly unknown[] | undefined, value: unknown): boolean {
  return members?.length === 1 && sameValue(members[0], value)
}

function labelsOf({ choices }: ValueField): string[] {
  return choices.map(({ label }) => label)
}

function noChoice(path: string, value: unknown, known: readonly unknown[]): FormsError {
  const wanted = value === null ? 'blank choice' : `choice ${JSON.stringify(value)}`
  const hint = suggest(String(value), known.map(String).filter(Boolean))
  return mistake(`The page offers no ${wanted} for "${path}".${hint}`)
}

/** The value of the option that stands for a typed value. */
function tokenFor(field: ValueField, value: unknown): string {
  const kind = field.isMultipleChoice ? (field.kind as MultipleChoiceKind).item : (field.kind as ControlKind)
  return kind.show(value, field)
}

/** A text is typed as it is. Any other value is written as this box, in this language, would show it. */
function textFor(field: ValueField, value: unknown, parser: string, type: string | undefined): unknown {
  const kind = field.kind as ControlKind
  // A box for a date and a time has no place for the zone of `2027-03-01T09:00:00Z`.
  const isAsTyped = typeof value === 'string' && type !== 'datetime-local'
  if (value === null || isAsTyped || value instanceof Blob || field.takesFiles) return value
  const typed = kind.fromRecord(value) ?? value
  if (!kind.fits(typed)) return value
  const style = kind.money?.styleOf(field, parser)
  const text = (style && kind.money?.written(typed, style)) ?? kind.show(typed, field)
  return parser === COMMA_NUMBER || parser === 'localNumber'
    ? text.replace('.', ',')
    : type === 'date'
      ? text.replace(/T.*/, '')
      : text
}
