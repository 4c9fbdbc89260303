import type { Field } from '../schemas/field.js'
import { NOTE } from '../schemas/names.js'
import type { Data } from '../schemas/values.js'
import { callPart } from './blocks.js'
import type { Frame } from './frame.js'
import { Markup } from './markup.js'
import type { PageForm } from './page-form.js'

/** The attributes that have htmx submit a form and swap in the answer. `attrs` are the form's others. */
export function htmxAttributes({ method, action, enctype }: Data): Data {
  return { [`hx-${method}`]: action, 'hx-encoding': enctype, 'hx-target': 'this', 'hx-swap': 'outerHTML' }
}

/** Has htmx validate the field when the user leaves it. */
export function asLive(frame: Frame, field: Field, html: string): string {
  // The answer replaces the control, which would empty a password or a chosen file.
  const controls = html.match(/<(?:input|select|textarea)\b[^>]*>/gi) ?? []
  if (controls.some((control) => /\stype=["']?(?:password|file)/i.test(control)) || field.descriptor.secret) return html
  const { action, method } = field.form as PageForm
  const attrs = {
    id: `${field.id}--live`,
    [`hx-${method}`]: action,
    // Replacing a group while the user moves between its controls would interrupt them.
    'hx-trigger': controls.length > 1 || field.fieldType === 'BooleanField' ? 'change' : 'focusout',
    'hx-include': 'closest form',
    'hx-vals': JSON.stringify({ [`${NOTE}action`]: `validate:${field.htmlName}` }),
    'hx-target': 'this',
    'hx-swap': 'outerHTML',
  }
  return callPart(frame, '_live', { attrs, content: new Markup(html) })
}
