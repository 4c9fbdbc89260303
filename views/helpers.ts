import { FormsError } from '../schemas/errors.js'
import type { Field } from '../schemas/field.js'
import { findFields } from '../schemas/paths.js'
import { type Data, isRecord } from '../schemas/values.js'
import { formatAttributes } from './attrs.js'
import { callBlock, findBlock, findWidget } from './blocks.js'
import { drawOwnButtons, drawRowButtons } from './buttons.js'
import {
  drawField,
  drawFields,
  drawRest,
  drawRestOfForm,
  formAround,
  formOf,
  toField,
  withBookkeeping,
} from './draw-field.js'
import { drawForm } from './draw-form.js'
import { currentFrame, type Frame } from './frame.js'
import type { BlockFunction } from './library.js'
import { mark, SKIPPED } from './marks.js'
import { isMarkup, Markup } from './markup.js'
import { PageForm } from './page-form.js'
import type { Aliases } from './render.js'
import type { Scope } from './scope.js'
import { drawSummary } from './summary.js'

/** Makes a helper of a function that draws. Its errors say which template called it. */
function drawing<Args extends unknown[]>(
  draw: (frame: Frame, ...args: Args) => string,
): (this: Scope, ...args: Args) => Markup {
  return function (...args) {
    const { frame } = this
    try {
      return new Markup(draw(frame, ...args))
    } catch (error) {
      throw frame.locate(error)
    }
  }
}

/** Props may be left out before content. */
function isContent(value: unknown): boolean {
  return typeof value === 'function' || typeof value === 'string' || isMarkup(value)
}

function withContent(extra: unknown): Data | undefined {
  return extra === undefined || extra === null
    ? undefined
    : isRecord(extra) && !isMarkup(extra)
      ? extra
      : { content: extra }
}

function forField(helper: string, draw: (frame: Frame, field: Field, props: Data | undefined) => string) {
  return (frame: Frame, reference: unknown, props?: Data): string => {
    const field = toField(frame, reference, helper)
    return field ? withBookkeeping(frame, field, (inner) => draw(inner, field, props)) : ''
  }
}

const drawOneField = forField('formField', drawField)
const drawRestOfField = forField('formRest', drawRest)

/** The bare names of every template. Each is bound to the template that calls it. */
export const HELPERS = {
  renderForm: drawing((frame, form: unknown, props?: unknown, content?: unknown) =>
    isContent(props)
      ? drawForm(frame, form, undefined, props)
      : drawForm(frame, form, props as Data | undefined, content),
  ),

  formField: drawing((frame, reference: unknown, given?: Data, content?: unknown) => {
    const props = content === undefined ? (given ?? undefined) : { ...given, content }
    if (!Array.isArray(reference)) return drawOneField(frame, reference, props)
    const fields = reference.flatMap((one) => toField(frame, one, 'formField') ?? [])
    return fields[0] ? withBookkeeping(frame, fields[0], (inner) => drawFields(inner, fields, props)) : ''
  }),

  formRest: drawing((frame, within: unknown = formAround(frame, 'formRest')) => {
    if (!(within instanceof PageForm)) return drawRestOfField(frame, within)
    return withBookkeeping(frame, within.root, (inner) => drawRestOfForm(inner, within))
  }),

  skipFields: drawing((frame, ...references: unknown[]) => {
    for (const reference of references.flat()) {
      const named = toField(frame, reference, 'skipFields')
      const isPattern = typeof reference === 'string' && !named
      for (const field of isPattern
        ? findFields(formAround(frame, 'skipFields').root, reference)
        : named
          ? [named]
          : []) {
        formOf(field).used = true
        mark(field, SKIPPED)
      }
    }
    return ''
  }),

  formButtons: drawing(forField('formButtons', drawOwnButtons)),

  rowButtons: drawing(forField('rowButtons', drawRowButtons)),

  formErrors: drawing((frame, form: unknown = formAround(frame, 'formErrors')) => {
    if (form instanceof PageForm) return drawSummary(frame, form)
    throw new FormsError('FST_FORMS_NO_FORM', `formErrors() takes a form, not ${String(form)}.`)
  }),

  formText(this: Scope, key: string, params?: Data): string {
    const { form, render } = this.frame
    return (form ?? render.host).wording.text(`ui.${key}`, params)
  },

  widget: drawing((frame, name: string, props?: unknown, content?: unknown) => {
    const found = findWidget(frame, name)
    if (isContent(props)) return callBlock(frame, found, undefined, { content: props })
    return callBlock(frame, found, (props ?? undefined) as Data | undefined, withContent(content))
  }),

  reuse: drawing((frame, names: string | string[], props?: Data, extra?: unknown) => {
    const found = findBlock(frame.library, typeof names === 'string' ? [names] : [names].flat(), 'such block')
    return callBlock(frame, found, props ?? frame.props, withContent(extra))
  }),

  loadWidgets(this: Scope, aliases: Aliases, { soft = false }: { soft?: boolean } = {}): string {
    if (!this.render && !currentFrame()) {
      this.aliases = { ...this.aliases, ...aliases }
      return ''
    }
    const { frame } = this
    const { render } = frame
    try {
      if (!isRecord(aliases)) throw new FormsError('FST_FORMS_TEMPLATE', 'loadWidgets() takes { alias: library }.')
      for (const [alias, name] of Object.entries(aliases)) {
        if (soft && render.libraryNameOf(alias, frame.nearestForm) !== undefined) continue
        render.library(name)
        render.loaded ??= new Map()
        render.loaded.set(alias, name)
      }
    } catch (error) {
      throw frame.locate(error)
    }
    return ''
  },

  define(this: Scope, name: string, draw: BlockFunction): string {
    this.define(name, draw)
    return ''
  },

  extend(this: Scope, library: string): string {
    this.extend(library)
    return ''
  },

  attrs(...sources: (Data | null | undefined)[]): Markup {
    return new Markup(formatAttributes(sources))
  },
}
