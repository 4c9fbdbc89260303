/*
 * The attributes that htmx 2 and htmx 4 both get. Neither can know what the user has done since a request left, so
 * these hold the user back where an answer would undo it. The browser script needs none of them for its rounds.
 */

import { ACTION_FIELD } from '../../schemas/post/protocol.js'
import type { Data } from '../../schemas/support/values.js'

/** htmx 2 would hand the attributes down, and a boosted link in a label would load its page into the form. */
export const OWN_TARGET = { 'hx-target': 'this', 'hx-disinherit': '*' }

/** htmx 4 takes an empty value for none. htmx 2 passes over that, reads the `data-` spelling, and knows `unset`. */
function unset(name: string): Data {
  return { [name]: '', [`data-${name}`]: 'unset' }
}

/** An ancestor's `hx-select="#main"` is meant for its links, and would pick nothing from our answers. */
const NOT_INHERITED = { ...unset('hx-select'), 'hx-push-url': 'false', 'hx-replace-url': 'false', 'hx-params': '*' }

/** For a request that the user has not asked for, such as the check of a field. */
export const IN_PASSING = { ...NOT_INHERITED, ...unset('hx-confirm') }

/** htmx 4 would swap in a proxy's error page. The first pattern that fits holds, so 409 and 422 name a no-op. */
export const KEPT_ON_ERROR = {
  'hx-status:409': 'shown:true',
  'hx-status:422': 'shown:true',
  'hx-status:4xx': 'swap:none',
  'hx-status:5xx': 'swap:none',
}

/** With six digits an escape needs no space after it, which would end a trigger's selector. */
export function cssEscaped(text: string): string {
  return text.replace(/^\d|[^\w-]/gu, (one) => `\\${one.codePointAt(0)?.toString(16).padStart(6, '0')}`)
}

/**
 * Disables what `selector` finds during a request. htmx 2 ignores an element that has a plain `hx-disable`, and logs an
 * error if it finds nothing, so it also gets the harmless `always`.
 */
export function disabling(selector: string, always: string): Data {
  return { 'hx-disable:append': selector, 'hx-disabled-elt': `${selector}, ${always}` }
}

export const CONTROLS = ':is(input,select,textarea,button):enabled'

/** The attributes that have htmx submit a form and swap in the answer, given the form's own. */
export function htmxAttributes(own: Data): Data {
  const form = `#${cssEscaped(String(own.id))}`
  const has = (name: string): boolean => name in own || `data-${name}` in own
  const isSteered = ['hx-target', 'hx-swap', 'hx-select'].some(has)
  const added: Data = {
    ...OWN_TARGET,
    'hx-swap': 'outerHTML',
    // A submit that waited for Remove's answer would still hold the removed row.
    'hx-sync': 'this:drop',
    // Only for a button such as Add. After a redirect htmx enables nothing, and Back would find a dead form.
    ...disabling(`${form}:has([name="${ACTION_FIELD}"]:focus) ${CONTROLS}`, form),
    ...(!isSteered && { ...NOT_INHERITED, ...KEPT_ON_ERROR }),
  }
  const kept = Object.entries(added).filter(([name]) => !(`data-${name}` in own))
  return { [`hx-${own.method}`]: own.action, ...Object.fromEntries(kept) }
}
