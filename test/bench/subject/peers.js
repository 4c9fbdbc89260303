// The same form in the packages that it is compared with.

import { FIELDS, makeSchema } from './form.js'
import { LOCALES, translateTo } from './site.js'
import { inRow } from './templates.js'

/** On the real site it has a form for each language, made once, and wraps its own rows. */
export async function formsPackage(site) {
  const forms = (await import('forms')).default
  const byLocale = Object.fromEntries(LOCALES.map((locale) => [locale, createForm(forms, locale)]))
  if (site === 'stock') return { formFor: () => byLocale.en, toHtml: (bound) => bound.toHTML() }
  const row = (name, field) => inRow(forms.render.div(name, field))
  return { formFor: (locale) => byLocale[locale], toHtml: (bound) => bound.toHTML(row) }
}

function createForm({ create, fields, widgets, validators }, locale) {
  const definitions = FIELDS.map(({ name, title, type, required = false, options }) => {
    const common = { label: translateTo(locale, title), required }
    const choices = options?.map((one) => [one, translateTo(locale, one)])
    const make = {
      text: () => fields.string(common),
      textarea: () => fields.string({ ...common, widget: widgets.textarea() }),
      email: () => fields.email(common),
      url: () => fields.url(common),
      date: () => fields.date({ ...common, widget: widgets.date() }),
      select: () => fields.string({ ...common, widget: widgets.select(), choices }),
      integer: () => fields.number({ ...common, widget: widgets.number(), validators: [validators.min(0)] }),
      number: () => fields.number({ ...common, widget: widgets.number() }),
      checkbox: () => fields.boolean(common),
    }
    return [name, make[type]()]
  })
  return create(Object.fromEntries(definitions), { validatePastFirstError: true })
}

export async function rjsfRenderer() {
  const [{ default: Form }, { default: validator }, { createElement }, { renderToString }] = await Promise.all(
    ['@rjsf/core', '@rjsf/validator-ajv8', 'react', 'react-dom/server'].map((name) => import(name)),
  )
  const schema = makeSchema({ plain: true })
  const uiSchema = { bio: { 'ui:widget': 'textarea' } }
  return (formData) => renderToString(createElement(Form, { schema, uiSchema, validator, formData }))
}
