import { FormsError } from '../../schemas/support/errors.js'
import { type Data, isRecord } from '../../schemas/support/values.js'
import { outlineOf } from '../features/features.js'
import { formatAttributes } from '../html/attributes.js'
import { isMarkup, Markup } from '../html/markup.js'
import type { Aliases } from '../page/host.js'
import { ANY_BLOCK, callBlock, drawsField, findBlock, findWidget } from '../runtime/blocks.js'
import type { FieldHelper } from '../runtime/cache.js'
import { joinClasses } from '../runtime/classes.js'
import { locate } from '../runtime/errors.js'
import type { Frame } from '../runtime/frame.js'
import type { BlockFunction } from '../runtime/library.js'
import type { Template } from '../runtime/template.js'
import { drawAnswers } from './answers.js'
import { drawOwnButtons, drawRowButtons } from './buttons.js'
import { drawFields, drawNamedField } from './field.js'
import { drawForm } from './form.js'
import { formAround, toField, toFields, toForm } from './references.js'
import { drawNamedRest, drawRest } from './rest.js'
import { skipField } from './skip-fields.js'
import { drawNamedButton, drawSubmitButtons } from './submit-buttons.js'
import { placeSummary } from './summary.js'
import { themeOf, withinForm } from './within-form.js'

type Helper<Args extends unknown[], Result> = (this: Template, ...args: Args) => Result

type Draw<Args extends unknown[]> = (frame: Frame, ...args: Args) => string

/**
 * Makes a helper of a function that draws. Its errors say which template called it. `record` takes its place
 * while a block is drawn for the cache, which lets a block call only a few helpers.
 */
function drawing<Args extends unknown[]>(draw: Draw<Args>, record?: Draw<Args>): Helper<Args, Markup> {
  return function (...args) {
    const { frame } = this
    try {
      return new Markup(frame.recorder && record ? record(frame, ...args) : draw(frame, ...args))
    } catch (error) {
      throw locate(error, frame, new Error())
    }
  }
}

/** Likewise for a helper that prints nothing, and that a library may call outside its blocks. */
function declaring<Args extends unknown[]>(declare: (template: Template, ...args: Args) => void): Helper<Args, string> {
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

function drawingField(name: string, draw: FieldHelper): Helper<[unknown, unknown?], Markup> {
  return drawing(
    (frame, reference: unknown, props?: unknown) => {
      const field = toField(frame, reference, name)
      return field ? withinForm(frame, field, (inner) => draw(inner, field, asProps(props, name))) : ''
    },
    ({ recorder }, reference, props) => recorder?.callHelper(draw, reference, asProps(props, name)) ?? '',
  )
}

function reuse(frame: Frame, names: string | string[], props?: unknown, extra?: unknown): string {
  const block = findBlock(frame.library, Array.isArray(names) ? names : [names], ANY_BLOCK)
  if (isContent(props)) return callBlock(frame, block, frame.props, { content: props })
  return callBlock(frame, block, asProps(props, 'reuse') ?? frame.props, asOverrides(extra))
}

function loadAlias(template: Template, alias: string, library: string, soft: boolean): void {
  if (template.isLoading) {
    template.aliases ??= new Map()
    template.aliases.set(alias, { library, soft })
    return
  }
  const { render, nearestForm } = template.frame
  if (soft && render.libraryNameOf(alias, nearestForm) !== undefined) return
  // A wrong name is to fail here, not where it is first used.
  render.library(library)
  render.aliases ??= new Map()
  render.aliases.set(alias, library)
  render.aliasChanges++
}

/** The bare names of every template. Each is bound to the template that calls it. */
export const HELPERS = {
  renderForm: drawing((frame, form: unknown, props?: unknown, content?: unknown) =>
    isContent(props)
      ? drawForm(frame, toForm(form, 'renderForm'), undefined, props)
      : drawForm(frame, toForm(form, 'renderForm'), asProps(props, 'renderForm'), content),
  ),

  renderAnswers: drawing((frame, form: unknown, props?: unknown) =>
    drawAnswers(frame, toForm(form, 'renderAnswers'), asProps(props, 'renderAnswers')),
  ),

  formField: drawing((frame, reference: unknown, propsOrContent?: unknown, content?: unknown) => {
    const own = isContent(propsOrContent) ? { content: propsOrContent } : asProps(propsOrContent, 'formField')
    const props = content === undefined ? own : { ...own, content }
    const fields = toFields(frame, reference, 'formField')
    if (!fields) return drawNamedField(frame, reference, props)
    return fields[0] ? withinForm(frame, fields[0], (inner) => drawFields(inner, fields, props)) : ''
  }),

  formRest: drawing(
    // `formRest(row.field('address'))` with a hidden address draws nothing, and not the rest of the form.
    (frame, ...args: unknown[]) => drawNamedRest(frame, args.length > 0 ? args[0] : formAround(frame, 'formRest').view),
    ({ recorder, template }, within) => {
      if (!template.isBundled) recorder?.doubt('calls formRest(), which looks for controls in what it has printed')
      return recorder?.callHelper(drawRest, within, undefined) ?? ''
    },
  ),

  skipFields: drawing((frame, ...references: unknown[]) => {
    for (const reference of references.flat()) skipField(frame, reference)
    return ''
  }),

  formButtons: drawingField('formButtons', drawOwnButtons),

  rowButtons: drawingField('rowButtons', drawRowButtons),

  submitButton: drawing((frame, intent?: unknown, props?: unknown) =>
    isRecord(intent)
      ? drawNamedButton(frame, undefined, intent)
      : drawNamedButton(frame, intent, asProps(props, 'submitButton')),
  ),

  stepHeading: drawing((frame, props?: unknown) => {
    const [form, own = {}] = [formAround(frame, 'stepHeading'), asProps(props, 'stepHeading')]
    return outlineOf(form)?.heading(themeOf(frame), own) ?? ''
  }),

  stepButtons: drawing((frame, props?: unknown) => {
    const form = formAround(frame, 'stepButtons')
    return withinForm(frame, form.root, (inner) => drawSubmitButtons(inner, form, asProps(props, 'stepButtons')))
  }),

  formErrors: drawing((frame, form?: unknown) =>
    placeSummary(frame, form === undefined ? formAround(frame, 'formErrors') : toForm(form, 'formErrors')),
  ),

  formText(this: Template, key: string, params?: Data): string {
    const { nearestForm, render, recorder } = this.frame
    const code = `ui.${key}`
    if (recorder) return recorder.say(code, params)
    const text = (nearestForm ?? render.host).translator.text(code, params)
    if (text === code) render.warnOnce({ code }, `formText() found no message "${code}"`)
    return text
  },

  widget: drawing((frame, name: string, ...args: unknown[]) => {
    const [props, content] = args
    const block = findWidget(frame, name)
    // As in `widget('_errors', form.field('lines'))`, when the lines are hidden.
    if (args.length === 1 && props === undefined && drawsField(block)) return ''
    if (isContent(props)) return callBlock(frame, block, undefined, { content: props })
    return callBlock(frame, block, asProps(props, 'widget'), asOverrides(content))
  }),

  reuse: drawing(reuse, reuse),

  loadWidgets: declaring((template, aliases: Aliases, options?: { soft?: boolean }) => {
    if (!isRecord(aliases)) throw new FormsError('FST_FORMS_TEMPLATE', 'loadWidgets() takes { alias: library }.')
    for (const [alias, library] of Object.entries(aliases)) loadAlias(template, alias, library, Boolean(options?.soft))
  }),

  define: declaring((template, name: string, draw: BlockFunction) => template.define(name, draw)),

  defineClasses: declaring((template, entries: unknown) => template.defineClasses(entries)),

  /** Code that has no map of its own, such as a page's, reads that of the library that draws the fields. */
  classesOf(this: Template, ...names: unknown[]): string {
    const { frame } = this
    const { name, classes } = frame.library.classes ? frame.library : frame.formLibrary
    return joinClasses(name, classes, names)
  },

  extend: declaring((template, library: string) => template.extend(library)),

  attrs(...sources: (Data | null | undefined)[]): Markup {
    return new Markup(formatAttributes(sources))
  },
}
