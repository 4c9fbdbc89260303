import { Field } from '../../schemas/form/field.js'
import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import { type Data, writeKey } from '../../schemas/support/values.js'
import type { Stencil } from '../cache/stencil.js'
import { stencilFor, stopCutting } from '../cache/stencils.js'
import { Markup } from '../html/markup.js'
import { BOUND, FieldProps, isFieldProps } from '../props/field-props.js'
import { Frame } from './frame.js'
import { type Block, type Chain, isBundledName, type Library } from './library.js'
import { endlessRecursion } from './locate.js'
import { reportingUnread, unwatched } from './unread-props.js'

/** Far more than a form of the greatest allowed depth needs. */
const MAX_DEPTH = 1_000

/** Bundled parts that draw no field. */
const FIELDLESS_PART = /^_(?:form|summary|summaryItem|submit|buttons|live)$/

export const ANY_BLOCK = 'such block'

export interface Found {
  library: Library
  chain: Chain
}

/** The first of `names` that the library has. */
export function findBlock(library: Library, names: readonly string[], wanted: string, likeliest = names.at(-1)): Found {
  for (const name of names) {
    const chain = library.chains.get(name)
    if (chain) return { library, chain }
  }
  const hint = suggest(String(likeliest ?? ''), library.chains.keys())
  const advice = library.chains.has('_row') ? '' : " To draw forms, a library starts with extend('@forms/plain')."
  const tried = names.map((name) => JSON.stringify(name)).join(', ')
  throw new FormsError(
    'FST_FORMS_BLOCK',
    `${library.name} has no ${wanted}. Tried ${tried || 'an empty list of names'}.${hint}${wanted === ANY_BLOCK ? '' : advice}`,
  )
}

/** `'alias:name'`, `':name'` of the current template, or `'name'` of the library loaded as `alias`. */
export function findWidget(frame: Frame, reference: string, alias = 'form'): Found {
  const text = String(reference)
  const colon = text.indexOf(':')
  const library = colon === 0 ? frame.library : frame.libraryOf(colon < 0 ? alias : text.slice(0, colon))
  const name = text.slice(colon + 1)
  const holder =
    colon < 0 && !library.chains.has(name)
      ? frame.aliasNames.find((other) => frame.libraryOf(other).chains.has(name))
      : undefined
  if (holder === undefined) return findBlock(library, [name], ANY_BLOCK)
  throw new FormsError(
    'FST_FORMS_BLOCK',
    `${library.name} has no such block. Tried "${name}". Did you mean "${holder}:${name}"?`,
  )
}

function frameFor(caller: Frame, library: Library, block: Block): Frame {
  if (caller.depth > MAX_DEPTH) throw endlessRecursion(block.name)
  const frame = new Frame(caller.render, caller, block.scope, library, caller.context)
  frame.block = block.name
  return frame
}

/** Runs a block with props that are ready. `level` picks one that the first replaced. */
function runBlock(caller: Frame, library: Library, chain: Chain, props: Data, level = 0): string {
  const block = chain[level]
  const { name } = chain[0]
  if (!block)
    throw new FormsError(
      'FST_FORMS_BLOCK',
      `parent() has nothing to draw: "${name}" replaces no block. Is extend() missing?`,
    )
  const frame = frameFor(caller, library, block)
  frame.props = props
  if (block.scope.isBundled && block.draw.length < 2) return frame.capture(block.draw, props)
  if (!block.scope.isBundled) stopCutting()
  const parent = (overrides?: Data): Markup =>
    new Markup(callBlock(frame.scope.frame, { library, chain }, props, overrides ?? undefined, level + 1))
  return frame.capture(block.draw, props, parent)
}

/** Draws a block for `given`, with `overrides` on top. */
export function callBlock(caller: Frame, found: Found, given: object | undefined, overrides?: Data, level = 0): string {
  const props = given instanceof FieldProps ? given : undefined
  const field = given instanceof Field ? given : props?.[BOUND]
  const stencil = field && stencilFor(caller, found, level, field, props, overrides)
  if (!stencil) return runWithProps(caller, found, given, overrides, level)
  return fillStencil(
    caller,
    found,
    level,
    stencil,
    field,
    overrides?.content === undefined ? props?.content : overrides.content,
  )
}

/** What the block that a stencil was cut from would draw. */
export function fillStencil(
  caller: Frame,
  found: Found,
  level: number,
  stencil: Stencil,
  field: Field,
  content: unknown,
): string {
  const slot = content === undefined ? undefined : caller.asProp(content)
  const runsCode = stencil.deferred.length > 0 || typeof slot === 'function' || Array.isArray(slot)
  if (!runsCode) return stencil.fill(field, slot)
  const frame = frameFor(caller, found.library, found.chain[level] as Block)
  return frame.capture(() => new Markup(stencil.fill(field, slot, frame)))
}

/** Runs a block with a copy of `given`, and `overrides` on top. In development, props that it never reads are reported. */
export function runWithProps(
  caller: Frame,
  found: Found,
  given: object | undefined,
  overrides: Data | undefined,
  level: number,
): string {
  const { library, chain } = found
  // A bundled block never writes to its props, so it can share them with its caller.
  if (!overrides && given instanceof FieldProps && chain[level]?.scope.isBundled)
    return runBlock(caller, library, chain, given, level)
  if (caller.render.engine.production)
    return runBlock(caller, library, chain, makeProps(caller, chain, given, overrides), level)
  const props = makeProps(caller, chain, unwatched(given), unwatched(overrides))
  const sources = [given instanceof Field ? undefined : (given as Data | undefined), overrides]
  return reportingUnread(caller, { library, chain, level }, sources, props, (watched) =>
    runBlock(caller, library, chain, watched, level),
  )
}

/** Runs a block with props that no template chose, so none is reported as unread. */
export function callPart(caller: Frame, name: string, props: Data): string {
  const { library, chain } = findBlock(caller.formLibrary, [name], 'block for a part of the form')
  props.context = caller.context
  return runBlock(caller, library, chain, props)
}

function makeProps(caller: Frame, chain: Chain, given: object | undefined, overrides: Data | undefined): Data {
  const props = startProps(caller, given, chain)
  if (given && !(given instanceof Field)) assignProps(caller, props, given as Data)
  if (overrides) assignProps(caller, props, overrides)
  return props
}

function startProps({ context, render }: Frame, base: object | undefined, chain: Chain): Data {
  if (base instanceof Field) return new FieldProps(base, context, render.host)
  if (isFieldProps(base)) return FieldProps.like(base, context)
  // A bundled widget needs a field's values even when it is called without a field.
  const isWidget = isBundledName(chain) && !FIELDLESS_PART.test(chain[0].name)
  return isWidget ? new FieldProps(undefined, context, render.host) : { context }
}

function assignProps(caller: Frame, props: Data, source: Data): void {
  for (const key of Object.keys(source)) {
    const value = source[key]
    // So that `{ label: it.label }` falls back to the field's own.
    if (value === undefined && props instanceof FieldProps && !Object.hasOwn(props, key)) continue
    writeKey(props, key, caller.asProp(value))
  }
}
