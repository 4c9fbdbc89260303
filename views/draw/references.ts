import type { Field } from '../../schemas/form/field.js'
import { FormsError } from '../../schemas/support/errors.js'
import { type Data, isRecord } from '../../schemas/support/values.js'
import { startedPage } from '../features/features.js'
import { formOf, type PageForm } from '../page/page-form.js'
import { innerField, innerForm } from '../page/public-form.js'
import { hasView, VIEW } from '../props/props.js'
import type { Frame } from '../runtime/frame.js'

export function formAround(frame: Frame, helper: string): PageForm {
  const form = frame.nearestForm
  if (form) return form
  const cause =
    frame.context.form instanceof Promise
      ? 'it.form is a promise: "await reply.form()"'
      : 'pass { form: await reply.form() } to the view'
  throw new FormsError('FST_FORMS_NO_FORM', `${helper}() has no form. Call it within renderForm(), or ${cause}.`)
}

export function toForm(value: unknown, helper: string): PageForm {
  const form = innerForm(value)
  if (form) return form
  const got = value instanceof Promise ? 'a promise, which lacks its "await"' : String(value)
  throw new FormsError('FST_FORMS_NO_FORM', `${helper}() takes the result of "await reply.form()", but got ${got}.`)
}

/** A field to draw. Undefined for one that is not in the form at present, or belongs to another step. */
export function toField(frame: Frame, reference: unknown, helper: string): Field | undefined {
  const field = toFieldOfAnyStep(frame, reference, helper)
  return field?.parent && startedPage(formOf(field)).omits(field) ? undefined : field
}

/** Undefined for a field that is not in the form at present, such as one of an unchosen branch. */
export function toFieldOfAnyStep(frame: Frame, reference: unknown, helper: string): Field | undefined {
  if (typeof reference === 'string') return formAround(frame, helper).field(reference)
  // `row.field('price')` is undefined if the price is hidden. A mistyped path has thrown there already.
  if (reference === undefined) return undefined
  if (hasView(reference)) return reference[VIEW].field
  const field = innerField(reference) ?? innerForm(reference)?.root
  if (field) return field.parent && field.isHidden ? undefined : field
  throw new FormsError('FST_FORMS_FIELD', `${helper}() takes a path or a field, not ${String(reference)}.`)
}

/** The fields of a list, or of the props that a widget got for one; undefined for anything else. */
export function toFields(frame: Frame, reference: unknown, helper: string): Field[] | undefined {
  const list = isListProps(reference) ? reference.fields : reference
  return Array.isArray(list) ? list.flatMap((one) => toField(frame, one, helper) ?? []) : undefined
}

function isListProps(reference: unknown): reference is Data {
  if (!isRecord(reference) || innerField(reference) || innerForm(reference)) return false
  return !hasView(reference) || !reference[VIEW].place
}
