import { isField } from '../../schemas/form/field.js'
import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import { type Data, writeKey } from '../../schemas/support/values.js'
import { Markup } from '../html/markup.js'
import { innerField } from '../page/public-form.js'
import { FieldProps } from '../props/field-props.js'
import { FieldView } from '../props/field-view.js'
import { CALLER_ATTRIBUTES, hasView, VIEW } from '../props/props.js'
import { endlessRecursion } from './errors.js'
import { Frame } from './frame.js'
import type { Block, Library } from './library.js'
import { strayReads } from './near-misses.js'
import { reportingUnread, unwatched } from './unread-props.js'

/** Far more than a form of the greatest allowed depth needs. */
const MAX_DEPTH = 1_000

/** Bundled parts that draw no field. */
const FIELDLESS_PART = /^_(?:form|summary|summaryItem|submit|intents?|answer\w*|buttons|live|theirValue|busy|failure)$/

export const ANY_BLOCK = 'such block'

export function drawsField(block: Block): boolean {
  return block.hasBundledName && !FIELDLESS_PART.test(block.name)
}

/** The first of `names` that the library has. */
export function findBlock(library: Library, names: readonly string[], wanted: string, likeliest = names.at(-1)): Block {
  for (const name of names) {
    const block = library.blocks.get(name)
    if (block) return block
  }
  const hint = suggest(String(likeliest ?? ''), library.blocks.keys())
  const advice = library.blocks.has('_row') ? '' : " To draw forms, a library starts with extend('@forms/plain')."
  const tried = names.map((name) => JSON.stringify(name)).join(', ')
  throw new FormsError(
    'FST_FORMS_BLOCK',
    `${library.name} has no ${wanted}. Tried ${tried || 'an empty list of names'}.${hint}${wanted === ANY_BLOCK ? '' : advice}`,
  )
}

/** `'alias:name'`, `':name'` of the current template, or `'name'` of the `form` library. */
export function findWidget(frame: Frame, reference: string): Block {
  const text = String(reference)
  const colon = text.indexOf(':')
  const library = colon === 0 ? frame.library : frame.libraryOf(colon < 0 ? 'form' : text.slice(0, colon))
  const name = text.slice(colon + 1)
  const holder =
    colon < 0 && !library.blocks.has(name)
      ? frame.aliasNames.find((other) => frame.libraryOf(other).blocks.has(name))
      : undefined
  if (holder === undefined) return findBlock(library, [name], ANY_BLOCK)
  throw new FormsError(
    'FST_FORMS_BLOCK',
    `${library.name} has no such block. Tried "${name}". Did you mean "${holder}:${name}"?`,
  )
}

/** Draws a block for `base`, which is a field or any props, with `overrides` on top. */
export function callBlock(caller: Frame, block: Block, base: object | undefined, overrides?: Data): string {
  const baseProps = innerField(base) ?? base
  if (caller.recorder) return caller.recorder.callBlock(caller, block, baseProps, overrides)
  const props = baseProps instanceof FieldProps ? baseProps : undefined
  const field = isField(baseProps) ? baseProps : props?.[VIEW].field
  const cached = field && caller.render.engine.cache?.blockFor(block, field)?.find(caller, field, props, overrides)
  if (!cached) return runBlock(caller, block, baseProps, overrides)
  return cached.draw(caller, field, contentOf(props, overrides))
}

export function contentOf(baseProps: Data | undefined, overrides: Data | undefined): unknown {
  return overrides?.content === undefined ? baseProps?.content : overrides.content
}

/** `callBlock` without the cache. In development, props that the block never reads are reported. */
export function runBlock(
  caller: Frame,
  block: Block,
  baseProps: object | undefined,
  overrides: Data | undefined,
): string {
  // A bundled block never writes to its props, so two of them can share those.
  if (!overrides && baseProps instanceof FieldProps && block.template.isBundled && caller.template.isBundled)
    return runWith(caller, block, baseProps)
  if (caller.render.engine.production) return runWith(caller, block, makeProps(caller, block, baseProps, overrides))
  const props = makeProps(caller, block, unwatched(baseProps), unwatched(overrides))
  for (const message of strayReads(block, props)) caller.render.warnOnce({ block: block.name }, message)
  const sources = [isField(baseProps) ? undefined : (baseProps as Data | undefined), overrides]
  return reportingUnread(caller, block, sources, props, (watched) => runWith(caller, block, watched))
}

/** A library that extends no theme need not define these. It gets the plain theme's. */
const OPTIONAL_PARTS: ReadonlySet<string> = new Set(['_busy', '_failure', '_notice', '_theirValue', '_warning'])

/** Runs a part of the `form` library with props that no template chose, so none is reported as unread. */
export function callPart(caller: Frame, name: string, props: Data): string {
  props.context = caller.context
  const library =
    OPTIONAL_PARTS.has(name) && !caller.formLibrary.blocks.has(name)
      ? caller.render.library('@forms/plain')
      : caller.formLibrary
  return runWith(caller, findBlock(library, [name], 'block for a part of the form'), props)
}

export function frameFor(caller: Frame, block: Block, context = caller.context): Frame {
  if (caller.depth > MAX_DEPTH) throw endlessRecursion(block.name)
  const frame = new Frame(caller.render, caller, block.template, block.library, context)
  frame.block = block.name
  return frame
}

/** Runs a block with props that are ready. */
export function runWith(caller: Frame, block: Block, props: Data): string {
  const frame = frameFor(caller, block)
  frame.props = props
  const parent = (overrides?: Data): Markup =>
    new Markup(callBlock(block.template.frame, parentOf(block), props, overrides ?? undefined))
  if (frame.recorder) return frame.capture(frame.recorder.functionOf(block), props, parent)
  if (!block.template.isBundled) caller.render.unknownBlocks++
  return frame.capture(block.draw, props, parent)
}

function parentOf({ name, parent }: Block): Block {
  if (parent) return parent
  throw new FormsError(
    'FST_FORMS_BLOCK',
    `parent() has nothing to draw: "${name}" replaces no block. Is extend() missing?`,
  )
}

/** A copy of `baseProps`, with `overrides` on top. */
export function makeProps(
  caller: Frame,
  block: Block,
  baseProps: object | undefined,
  overrides: Data | undefined,
): Data {
  const props = startProps(caller, block, baseProps)
  if (baseProps && !isField(baseProps)) assignProps(caller, props, baseProps as Data)
  if (overrides) assignProps(caller, props, overrides)
  return props
}

function startProps({ context, render }: Frame, block: Block, baseProps: object | undefined): Data {
  if (isField(baseProps)) return new FieldProps(new FieldView(baseProps, render.host), context)
  if (hasView(baseProps)) return new FieldProps(baseProps[VIEW], context, baseProps[CALLER_ATTRIBUTES])
  // A bundled widget needs a field's values even when it is called without a field.
  return drawsField(block) ? new FieldProps(new FieldView(undefined, render.host), context) : { context }
}

function assignProps(caller: Frame, props: Data, source: Data): void {
  for (const key of Object.keys(source)) {
    const value = source[key]
    // So that `{ label: it.label }` falls back to the field's own.
    if (value === undefined && props instanceof FieldProps && !Object.hasOwn(props, key)) continue
    writeKey(props, key, caller.asProp(value))
  }
}
