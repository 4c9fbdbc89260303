import { Field } from '../../schemas/form/field.js'
import { FormsError } from '../../schemas/support/errors.js'
import { type Data, isRecord } from '../../schemas/support/values.js'
import { formatAttributes } from '../html/attributes.js'
import { isMarkup, joined, Markup } from '../html/markup.js'
import { PageForm } from '../page/page-form.js'
import { ANY_BLOCK, callBlock, findBlock, findWidget } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'
import type { BlockFunction } from '../runtime/library.js'
import { locate } from '../runtime/locate.js'
import type { Aliases } from '../runtime/render.js'
import type { Scope } from '../runtime/scope.js'
import { drawOwnButtons, drawRowButtons } from './buttons.js'
import { drawFields, drawNamedField, withBookkeeping } from './field.js'
import { drawForm } from './form.js'
import { formAround, toField, toFields } from './references.js'
import { drawNamedRest } from './rest.js'
import { skipField } from './skip-fields.js'
import { placeSummary } from './summary.js'

type Helper<Args extends unknown[], Result> = (this: Scope, ...args: Args) => Result

/** Makes a helper of a function that draws. Its errors say which template called it. */
function drawing<Args extends unknown[]>(draw: (frame: Frame, ...args: Args) => string): Helper<Args, Markup> {
  return function (...args) {
    const { frame } = this
    try {
      return new Markup(draw(frame, ...args))
    } catch (error) {
      throw locate(error, frame, new Error())
    }
  }
}

/** Likewise for a helper that prints nothing, and that a library may call outside its blocks. */
function declaring<Args extends unknown[]>(declare: (scope: Scope, ...args: Args) => void): Helper<Args, string> {
  return function (...args) {
    try {
      declare(this, ...args)
      return ''
    } catch (error) {
      throw this.isLoading ? error : locate(error, this.frame, new Error())
    }
  }
}

/** Props may be left out before content. */
function isContent(value: unknown): boolean {
  return typeof value === 'function' || typeof value === 'string' || isMarkup(value)
}

/** The last argument of a helper is content, or more props. */
function asOverrides(extra: unknown): Data | undefined {
  if (extra === undefined || extra === null) return undefined
  return isRecord(extra) && !isMarkup(extra) ? extra : { content: extra }
}

function asProps(props: unknown, helper: string): Data | undefined {
  if (props === undefined || props === null) return undefined
  if (typeof props === 'object' && !Array.isArray(props) && !isMarkup(props)) return props as Data
  const got = Array.isArray(props) ? 'a list' : `a ${typeof props}`
  throw new FormsError('FST_FORMS_TEMPLATE', `${helper}() takes its props as { name: value }, not ${got}.`)
}

function drawingField(helper: string, draw: (frame: Frame, field: Field, props: Data | undefined) => string) {
  return drawing((frame, reference: unknown, props?: unknown) => {
    const field = toField(frame, reference, helper)
    return field ? withBookkeeping(frame, field, (inner) => draw(inner, field, asProps(props, helper))) : ''
  })
}

function loadAlias(scope: Scope, alias: string, library: string, soft: boolean): void {
  if (scope.isLoading) {
    scope.aliases ??= new Map()
    scope.aliases.set(alias, { library, soft })
    return
  }
  const { render, nearestForm } = scope.frame
  if (soft && render.libraryNameOf(alias, nearestForm) !== undefined) return
  // A wrong name is to fail here, not where it is first used.
  render.library(library)
  render.loaded ??= new Map()
  render.loaded.set(alias, library)
  render.loads++
}

/** The bare names of every template. Each is bound to the template that calls it. */
export const HELPERS = {
  renderForm: drawing((frame, form: unknown, props?: unknown, content?: unknown) =>
    isContent(props)
      ? drawForm(frame, form, undefined, props)
      : drawForm(frame, form, asProps(props, 'renderForm'), content),
  ),

  formField: drawing((frame, reference: unknown, given?: unknown, content?: unknown) => {
    const own = isContent(given) ? { content: given } : asProps(given, 'formField')
    const props = content === undefined ? own : { ...own, content }
    const fields = toFields(frame, reference, 'formField')
    if (!fields) return drawNamedField(frame, reference, props)
    return fields[0] ? withBookkeeping(frame, fields[0], (inner) => drawFields(inner, fields, props)) : ''
  }),

  formRest: drawing((frame, within: unknown = formAround(frame, 'formRest')) => drawNamedRest(frame, within)),

  skipFields: drawing((frame, ...references: unknown[]) => {
    for (const reference of references.flat()) skipField(frame, reference)
    return ''
  }),

  formButtons: drawingField('formButtons', drawOwnButtons),

  rowButtons: drawingField('rowButtons', drawRowButtons),

  formErrors: drawing((frame, form: unknown = formAround(frame, 'formErrors')) => {
    if (form instanceof PageForm) return placeSummary(frame, form)
    throw new FormsError('FST_FORMS_NO_FORM', `formErrors() takes a form, not ${String(form)}.`)
  }),

  formText(this: Scope, key: string, params?: Data): string {
    const { nearestForm, render } = this.frame
    const code = `ui.${key}`
    const text = (nearestForm ?? render.host).translator.text(code, params)
    if (text === code) render.warnOnce({ code }, `formText() found no message "${code}"`)
    return text
  },

  widget: drawing((frame, name: string, props?: unknown, content?: unknown) => {
    const found = findWidget(frame, name)
    if (isContent(props)) return callBlock(frame, found, undefined, { content: props })
    return callBlock(frame, found, asProps(props, 'widget'), asOverrides(content))
  }),

  reuse: drawing((frame, names: string | string[], props?: unknown, extra?: unknown) => {
    const found = findBlock(frame.library, Array.isArray(names) ? names : [names], ANY_BLOCK)
    if (isContent(props)) return callBlock(frame, found, frame.props, { content: props })
    const html = callBlock(frame, found, asProps(props, 'reuse') ?? frame.props, asOverrides(extra))
    // Each row of a list is joined as soon as it is drawn.
    return props instanceof Field && props.descriptor.role === 'row' ? joined(html) : html
  }),

  loadWidgets: declaring((scope, aliases: Aliases, options?: { soft?: boolean }) => {
    if (!isRecord(aliases)) throw new FormsError('FST_FORMS_TEMPLATE', 'loadWidgets() takes { alias: library }.')
    for (const [alias, library] of Object.entries(aliases)) loadAlias(scope, alias, library, Boolean(options?.soft))
  }),

  define: declaring((scope, name: string, draw: BlockFunction) => scope.define(name, draw)),

  extend: declaring((scope, library: string) => scope.extend(library)),

  attrs(...sources: (Data | null | undefined)[]): Markup {
    return new Markup(formatAttributes(sources))
  },
}
