/*
 * What templates and handlers get of a form and its fields: the members that the manual lists, read-only. The real
 * ones are in private fields, so no log can print the request or a secret. Helpers find them with `innerForm` and
 * `innerField`.
 */

import { listChanges } from '../../schemas/answers/changes.js'
import { validValues } from '../../schemas/answers/valid-values.js'
import { type Field, isField } from '../../schemas/form/field.js'
import { findFields } from '../../schemas/form/paths.js'
import type { StepInfo } from '../../schemas/steps/progress.js'
import { NO_ITEMS } from '../../schemas/support/empty.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import type { PageForm } from './page-form.js'
import { urlOf } from './query.js'

const FORM_MEMBERS = [
  'name',
  'id',
  'action',
  'method',
  'enctype',
  'csrfToken',
  'submitted',
  'intent',
  'errors',
] as const
const FIELD_MEMBERS = [
  ...['name', 'path', 'htmlName', 'id', 'label', 'helpText', 'required', 'readOnly', 'fieldType', 'widgetType'],
  ...['value', 'rawValue', 'initial', 'errors', 'choices', 'display'],
] as readonly (keyof Field)[]

/** The form behind `it.form`; undefined for any other value. */
export let innerForm: (value: unknown) => PageForm | undefined
/** Likewise for a field. */
export let innerField: (value: unknown) => Field | undefined
/** A field as templates get it. It is the same object each time. */
export let publicField: (field: Field) => PublicField

export class PublicForm {
  readonly #form: PageForm
  #fields: Map<Field, PublicField> | undefined = undefined
  #values: Data | undefined = undefined

  constructor(form: PageForm) {
    this.#form = form
    Object.preventExtensions(this)
  }

  static {
    passOn(PublicForm.prototype, FORM_MEMBERS, (form) => form.#form)
    innerForm = (value) => (value instanceof PublicForm ? value.#form : undefined)
    publicField = (field) => {
      const { view } = field.form as PageForm
      view.#fields ??= new Map()
      const known = view.#fields.get(field) ?? new PublicField(field)
      view.#fields.set(field, known)
      return known
    }
  }

  get fields(): PublicField[] {
    return this.#form.fields.map(publicField)
  }

  field(path: string): PublicField | undefined {
    const field = this.#form.field(path)
    return field && publicField(field)
  }

  get values(): Data {
    this.#values ??= validValues(this.#form)
    return this.#values
  }

  /** With no path, whether the form has any. */
  hasErrors(...paths: string[]): boolean {
    const form = this.#form
    const isWrong = ({ problems, children }: Field): boolean => problems.length > 0 || children.some(isWrong)
    // `field` throws for a path that is mistyped.
    for (const path of paths) form.field(path)
    return (paths.length > 0 ? paths : ['']).some((path) => findFields(form.root, path).some(isWrong))
  }

  get changed(): string[] {
    return listChanges(this.#form)
  }

  get step(): StepInfo | undefined {
    return this.steps.find(({ isCurrent }) => isCurrent)
  }

  get steps(): readonly StepInfo[] {
    return this.#form.progress?.infos ?? NO_ITEMS
  }

  /** The address of a GET form's present query, but for `overrides`. */
  url(overrides?: Data): string {
    const { method, action, key } = this.#form.target
    if (method === 'get') return urlOf(this.#form, action, key, overrides)
    throw new FormsError('FST_FORMS_ROUTE', 'form.url() is for the form of a GET route. This one posts to form.action.')
  }

  toJSON(): object {
    return this.#form.toJSON()
  }
}

export class PublicField {
  readonly #field: Field

  constructor(field: Field) {
    this.#field = field
    Object.preventExtensions(this)
  }

  static {
    passOn(PublicField.prototype, FIELD_MEMBERS, (field) => field.#field)
    innerField = (value) => (value instanceof PublicField ? value.#field : isField(value) ? value : undefined)
  }

  get fields(): PublicField[] {
    return this.#field.fields.map(publicField)
  }

  get rows(): PublicField[] {
    return this.#field.rows.map(publicField)
  }

  field(path: string): PublicField | undefined {
    const field = this.#field.field(path)
    return field && publicField(field)
  }

  toJSON(): object {
    return this.#field.toJSON()
  }
}

/** Gives a class a getter for each of these members of its inner object, and has `console.log` print its JSON. */
function passOn<View extends { toJSON(): object }, Inner>(
  prototype: View,
  names: readonly (keyof Inner)[],
  innerOf: (view: View) => Inner,
): void {
  for (const name of names) {
    Object.defineProperty(prototype, name, {
      get(this: View) {
        return innerOf(this)[name]
      },
    })
  }
  Object.defineProperty(prototype, Symbol.for('nodejs.util.inspect.custom'), { value: prototype.toJSON })
}
