import type { Field } from '../../schemas/form/field.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { asLive } from '../features/htmx.js'
import { withQuotes } from '../features/quotes.js'
import { flattened } from '../html/markup.js'
import { Controls } from '../page/controls.js'
import { IN_FORM } from '../page/drawn-fields.js'
import type { Drawing, Page } from '../page/page.js'
import { formOf, pageOf } from '../page/page-form.js'
import { FieldProps } from '../props/field-props.js'
import { FieldView } from '../props/field-view.js'
import { hasView, type Props, VIEW } from '../props/props.js'
import { callBlock, callPart, findWidget, runBlock } from '../runtime/blocks.js'
import type { CachedBlock } from '../runtime/cache.js'
import type { Frame } from '../runtime/frame.js'
import type { Block } from '../runtime/library.js'
import { unwatched } from '../runtime/unread-props.js'
import { chooseBlock } from '../widgets/choose-block.js'
import { traceField } from '../widgets/trace.js'
import { checkFit, drawnAs } from '../widgets/widget-fit.js'
import { toField, toFieldOfAnyStep } from './references.js'
import { withinForm } from './within-form.js'

/** In characters. Markup that is longer has a list of choices. */
const LONG_MARKUP = 2_000

/** `formField()` for one field. Given a block's props as `reference`, it keeps what their caller chose. */
export function drawNamedField(frame: Frame, reference: unknown, props: Data | undefined): string {
  const field = toField(frame, reference, 'formField')
  if (!field) return props ? passOver(frame, reference, props) : ''
  const { drawn } = pageOf(field)
  if (frame.form !== field.form && drawn.is(field, IN_FORM)) drawn.startAgain(field)
  const passedOn = hasView(reference) ? reference : undefined
  return withinForm(frame, field, (inner) => drawField(inner, field, props, passedOn))
}

function passOver(frame: Frame, reference: unknown, props: Data): '' {
  const field = toFieldOfAnyStep(frame, reference, 'formField')
  if (field)
    for (const feature of pageOf(field).features ?? []) feature.passOver?.(field, props, (one) => frame.asProp(one))
  return ''
}

/** Every field that is drawn on its own passes through here. `frame` must be within its form. */
export function drawField(frame: Frame, field: Field, props?: Data, passedOn?: Props): string {
  const { cache, trace } = frame.render.engine
  const page = pageOf(field)
  const isAdapted = props || passedOn || trace || page.features?.length
  if (isAdapted || field.descriptor.widgetOfAlias !== undefined) return drawAdapted(frame, field, props, passedOn)
  const chosen = chooseBlock(frame.formLibrary, field)
  if (chosen.isAsked && field.isContainer) return drawAdapted(frame, field)
  // Only a widget that `x-widget` asks for can be wrong for its field.
  if (chosen.isAsked) checkFit(field, chosen.block, undefined)
  chosen.cached ??= cache?.blockFor(chosen.block, field)
  return drawWith(frame, page, chosen.block, chosen.cached, field, undefined, undefined)
}

/** A field on which its caller's props, or a feature of its form, have a bearing. */
function drawAdapted(frame: Frame, original: Field, props?: Data, passedOn?: Props): string {
  const page = pageOf(original)
  if (page.omits(original)) return ''
  const { cache, trace } = frame.render.engine
  const alias = props?.alias
  const inner = alias ? withFormAlias(frame, String(alias)) : frame
  const asked = props?.widget || original.descriptor.widgetOfAlias
  const block = asked === undefined ? chooseBlock(inner.formLibrary, original).block : findWidget(inner, String(asked))
  const field =
    props || original.descriptor.kind.askedWidget
      ? fitted(original, block, passedOn ? { ...unwatched(passedOn), ...props } : (props ?? {}))
      : original
  const part = (name: string, own: Data): string => callPart(inner, name, own)
  const drawing: Drawing = { field, blockName: block.name, live: props?.live, asProp: (one) => inner.asProp(one), part }
  // When a block hands its own field on to another widget, the outer call has run the hooks.
  const features = (!passedOn && page.features) || []
  let overrides = props && overridesOf(props, block)
  for (const feature of features) if (feature.props) overrides = feature.props(drawing, overrides)
  let draw = (): string =>
    drawWith(inner, page, block, passedOn ? undefined : cache?.blockFor(block, field), field, overrides, passedOn)
  for (const feature of features) draw = feature.draw?.bind(feature, drawing, draw) ?? draw
  let html = draw()
  if (trace) traceField(frame, field, block, { automatic: asked === undefined, props, html })
  if (page.script) page.script.setLive(field, props?.live)
  else if (props?.live) html = asLive(drawing, html)
  for (const feature of features) if (feature.markup) html = feature.markup(drawing, html)
  return html
}

/** Draws the block, and enters the field in its form's accounts. */
function drawWith(
  frame: Frame,
  { drawn, markupBudget, hiddenInputs }: Page,
  block: Block,
  kept: CachedBlock | undefined,
  field: Field,
  overrides: Data | undefined,
  passedOn: Props | undefined,
): string {
  const { isContainer } = field
  const isRepeated = drawn.is(field, IN_FORM)
  drawn.mark(field)
  if (isContainer) markupBudget.spendOnContainer(field)
  const cached = kept?.find(frame, field, undefined, overrides)
  const html = cached
    ? cached.draw(frame, field, overrides?.content)
    : runBlock(frame, block, passedOn ? propsFor(field, passedOn) : field, overrides)
  if (!isContainer) markupBudget.spend(field, html.length)
  hiddenInputs.added.add(field, html, cached?.control, isRepeated)
  // A long string built from many small ones takes far more memory until it is flattened. Cached markup has few.
  return !isContainer && !cached?.control && html.length > LONG_MARKUP ? flattened(html) : html
}

function propsFor(field: Field, passedOn: Props): Props {
  return passedOn[VIEW].field === field ? passedOn : { ...passedOn, [VIEW]: new FieldView(field, formOf(field).host) }
}

function fitted(original: Field, block: Block, props: Data): Field {
  const field = drawnAs(original, block, props)
  checkFit(field, block, props)
  if (field !== original) for (const part of [original, ...original.children]) pageOf(original).drawn.mark(part)
  return field
}

/** The props that are for the block, and not for `formField` itself. */
function overridesOf(props: Data, block: Block): Data {
  if (!('widget' in props || 'alias' in props || 'live' in props)) return props
  const { widget, alias, live, ...rest } = props
  if (widget) rest.widgetType ??= block.name
  return rest
}

/** Several fields for one widget, which gets them as `fields`. */
export function drawFields(frame: Frame, fields: readonly Field[], { widget, alias, ...rest }: Data = {}): string {
  if (!widget) throw new FormsError('FST_FORMS_BLOCK', 'formField() needs a "widget" prop to draw a list of fields.')
  const inner = alias ? withFormAlias(frame, String(alias)) : frame
  const block = findWidget(inner, String(widget))
  const { context, render } = frame
  const members = fields.map((field) => new FieldProps(new FieldView(field, render.host), context))
  const draw = (): string => callBlock(inner, block, { fields: members }, rest)
  const html = withQuotes(fields, draw, (name, props) => callPart(inner, name, props))
  const controls = new Controls(html)
  for (const field of fields) {
    const { drawn, hiddenInputs } = pageOf(field)
    if (render.engine.trace) traceField(frame, field, block, { automatic: false, props: rest, html })
    if (drawn.is(field, IN_FORM)) continue
    if (field.isContainer) hiddenInputs.addWrittenByHand(field, controls)
    else pageOf(field).markupBudget.spend(field, html.length / fields.length)
    drawn.mark(field)
    hiddenInputs.added.add(field, html)
  }
  return html
}

function withFormAlias(frame: Frame, alias: string): Frame {
  const inner = frame.within()
  inner.aliases = { ...frame.aliases, form: frame.libraryNameOf(alias) }
  return inner
}
