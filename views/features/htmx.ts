import type { Field } from '../../schemas/form/field.js'
import { offerOf } from '../../schemas/kinds/value/dynamic-choice.js'
import { escapeCharacter } from '../../schemas/post/names.js'
import type { Data } from '../../schemas/support/values.js'
import type { ControlElement } from '../html/control-element.js'
import { renameControls } from '../html/edits.js'
import { Markup } from '../html/markup.js'
import { readMarkup } from '../html/reader.js'
import { sending } from '../page/fragments.js'
import type { Drawing } from '../page/page.js'
import { formOf } from '../page/page-form.js'

/** Ends the id of the element around a live field. */
export const LIVE_SUFFIX = '--live'

/** htmx 2 would hand the attributes down, and a boosted link in a label would load its page into the form. */
const IN_PLACE = { 'hx-target': 'this', 'hx-swap': 'outerHTML', 'hx-disinherit': '*' }

/** Lets a click end first: a message that appears under a pressed mouse button moves the target away. */
const AFTER_CLICK = 'delay:200ms'

const NOT_FOR_ANSWERS = ['hidden', 'submit', 'image', 'button', 'reset']
const SIMPLE_ID = /^[\w-]+$/

/** The attributes that have htmx submit a form and swap in the answer, given the form's own. */
export function htmxAttributes({ method, action }: Data): Data {
  return { [`hx-${method}`]: action, ...IN_PLACE }
}

/** In the browser a control hides the member of its form that has its name, and htmx 2 or 4 cannot do without these. */
const NEEDED_BY_HTMX = [
  ...['addEventListener', 'before', 'classList', 'closest', 'dispatchEvent', 'elements', 'form', 'getAttribute'],
  ...['getRootNode', 'hasAttribute', 'matches', 'nodeType', 'parentElement', 'parentNode', 'querySelectorAll'],
  ...['remove', 'setAttribute', 'tagName'],
]

/** Another spelling of the same name, which hides nothing: `before` becomes `%62efore`. */
function respelt(htmlName: string): string {
  return escapeCharacter(htmlName) + htmlName.slice(1)
}

/** Respells the controls whose names would stop htmx from sending or replacing their form. */
export function withoutHiddenMembers(html: string, root: Field): string {
  const names = root.fields.map(({ htmlName }) => htmlName).filter((name) => NEEDED_BY_HTMX.includes(name))
  if (names.length === 0) return html
  return renameControls(html, new Map(names.map((name) => [name, respelt(name)])))
}

/** Has htmx validate a field when the user leaves it, or show a union's branch as soon as it is chosen. */
export function asLive({ field, part }: Drawing, html: string): string {
  // A lookup's own controls talk to the server, and validating it would replace its search box while in use.
  if (offerOf(field)?.search) return html
  const attrs = field.isUnion ? switching(field) : validating(field, html)
  return attrs ? part('_live', { attrs: { id: field.id + LIVE_SUFFIX, ...attrs }, content: new Markup(html) }) : html
}

function switching(union: Field): Data | undefined {
  const [chooser] = union.children
  if (!chooser || union.readOnly) return undefined
  return {
    ...sending(union, 'refresh', changeOf(chooser.htmlName), 'outerHTML'),
    // The whole form, because the hidden inputs that say which branch is drawn stand at its top.
    'hx-target': 'closest form',
    'hx-encoding': formOf(union).enctype,
  }
}

/** A trigger for a change of the controls with this name, and of no other within the element. */
export function changeOf(htmlName: string): string {
  // `before` may yet become `%62efore`, so match the end that both have.
  if (NEEDED_BY_HTMX.includes(htmlName)) return `change target:[name$='${htmlName.slice(1)}']`
  return `change target:[name='${htmlName.replace(/[^\w.~-]/gu, cssEscape)}']`
}

/** With six digits an escape needs no space after it, which would end the trigger's selector. */
function cssEscape(character: string): string {
  return `\\${character.codePointAt(0)?.toString(16).padStart(6, '0')}`
}

function validating(field: Field, html: string): Data | undefined {
  if (field.isContainer || field.readOnly || field.isSecret) return undefined
  const controls = readMarkup(html).controls.filter(
    ({ type, state }) => state !== 'inert' && !NOT_FOR_ANSWERS.includes(type),
  )
  // The answer replaces the control, which would empty a password or a chosen file.
  if (controls.length === 0 || controls.some(({ type }) => type === 'password' || type === 'file')) return undefined
  return sending(field, 'validate', triggerOf(field, controls), 'outerHTML')
}

function triggerOf(field: Field, controls: readonly ControlElement[]): string {
  if (controls.every(({ type }) => type === 'checkbox' || type === 'radio')) return 'change'
  // A live check does not run the handler, so it would wipe "Already taken". Check only once the value has changed.
  if (field.problems.some(({ code }) => code === 'rejected')) return `change ${AFTER_CLICK}`
  // A date in three parts is not wrong for being half typed.
  const lastId = controls.length > 1 ? controls.at(-1)?.id : undefined
  return lastId && SIMPLE_ID.test(lastId) ? `focusout target:#${lastId} ${AFTER_CLICK}` : `focusout ${AFTER_CLICK}`
}
