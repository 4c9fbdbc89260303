// The same form in the packages that it is compared with.
import { FIELDS, makeSchema } from './subject.js'

export async function formsPackageForm() {
  const { create, fields, widgets, validators } = (await import('forms')).default
  const definitions = FIELDS.map(({ name, title: label, type, required = false, options }) => {
    const common = { label, required }
    const make = {
      text: () => fields.string(common),
      textarea: () => fields.string({ ...common, widget: widgets.textarea() }),
      email: () => fields.email(common),
      url: () => fields.url(common),
      date: () => fields.date({ ...common, widget: widgets.date() }),
      select: () => fields.string({ ...common, widget: widgets.select(), choices: options.map((one) => [one, one]) }),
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
