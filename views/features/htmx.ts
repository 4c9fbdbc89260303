import type { Field } from '../../schemas/form/field.js'
import { offerOf } from '../../schemas/kinds/value/dynamic-choice.js'
import { escapeCharacter } from '../../schemas/post/names.js'
import type { Data } from '../../schemas/support/values.js'
import { formatAttributes } from '../html/attributes.js'
import type { ControlElement } from '../html/control-element.js'
import { renameControls, setAttributes } from '../html/edits.js'
import { CONTROLS, cssEscaped, disabling } from '../html/htmx-attributes.js'
import { Markup } from '../html/markup.js'
import { readMarkup } from '../html/reader.js'
import { sending } from '../page/fragments.js'
import type { Drawing } from '../page/page.js'
import { formOf } from '../page/page-form.js'

/** Ends the id of the element around a live field. */
export const LIVE_SUFFIX = '--live'

const NOT_FOR_ANSWERS = ['hidden', 'submit', 'image', 'button', 'reset']
const SIMPLE_ID = /^[\w-]+$/

/** In the browser a control hides the member of its form that has its name, and htmx 2 or 4 cannot do without these. */
const NEEDED_BY_HTMX = [
  ...['addEventListener', 'before', 'classList', 'closest', 'dispatchEvent', 'elements', 'form', 'getAttribute'],
  ...['getRootNode', 'hasAttribute', 'matches', 'nodeType', 'parentElement', 'parentNode', 'querySelectorAll'],
  ...['remove', 'setAttribute', 'tagName'],
]

/** The same for the browser script, and idiomorph within it. */
const NEEDED_BY_SCRIPT = [
  ...['childNodes', 'contains', 'dispatchEvent', 'firstChild', 'getAttribute', 'insertBefore', 'isConnected'],
  ...['moveBefore', 'nodeName', 'nodeType', 'ownerDocument', 'parentElement', 'parentNode', 'querySelector'],
  ...['querySelectorAll', 'removeAttribute', 'removeChild', 'setAttribute'],
]

/** Another spelling of the same name, which hides nothing: `before` becomes `%62efore`. */
function respelt(htmlName: string): string {
  return escapeCharacter(htmlName) + htmlName.slice(1)
}

/** Respells the controls whose names would stop htmx or the script from sending or replacing their form. */
export function withoutHiddenMembers(html: string, root: Field, hasHtmx: boolean): string {
  const needed = [...(hasHtmx ? NEEDED_BY_HTMX : []), ...(formOf(root).page.script ? NEEDED_BY_SCRIPT : [])]
  const names = root.fields.map(({ htmlName }) => htmlName).filter((name) => needed.includes(name))
  if (names.length === 0) return html
  return renameControls(html, new Map(names.map((name) => [name, respelt(name)])))
}

/** htmx would post the form for `<button formmethod="dialog">`. So such a button gets a form that htmx does not have. */
export function dialogCloser(html: string, formId: string): { html: string; form: string } | undefined {
  const id = `${formId}--dialog`
  const edited = setAttributes(html, /formmethod/i, (tag) =>
    tag.attribute('formmethod')?.toLowerCase() === 'dialog' ? { form: id } : undefined,
  )
  const attributes = formatAttributes([{ id, method: 'dialog', 'hx-boost': 'false', hidden: true }])
  return edited === html ? undefined : { html: edited, form: `<form${attributes}></form>` }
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
    'hx-sync': 'closest form:drop',
    ...disabling(`form:has(#${union.id}${LIVE_SUFFIX}) ${CONTROLS}`, `#${union.id}${LIVE_SUFFIX}`),
  }
}

/** A trigger for a change of the controls with this name, and of no other within the element. */
export function changeOf(htmlName: string): string {
  // `before` may yet become `%62efore`, so match the end that both have.
  if (NEEDED_BY_HTMX.includes(htmlName)) return `change target:[name$='${htmlName.slice(1)}']`
  return `change target:[name='${htmlName.replace(/[^\w.~-]/gu, cssEscaped)}']`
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

/** There is no delay, so that a newer check cancels the last before its answer can bring the old text back. */
function triggerOf(field: Field, controls: readonly ControlElement[]): string {
  if (controls.every(({ type }) => type === 'checkbox' || type === 'radio')) return 'change'
  // A live check does not run the handler, so it would wipe "Already taken". Check only once the value has changed.
  if (field.problems.some(({ code }) => code === 'rejected')) return 'change'
  // A date in three parts is not wrong for being half typed.
  const lastId = controls.length > 1 ? controls.at(-1)?.id : undefined
  return lastId && SIMPLE_ID.test(lastId) ? `focusout target:#${lastId}` : 'focusout'
}
