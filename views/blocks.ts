import { FormsError } from '../schemas/errors.js'
import { Field } from '../schemas/field.js'
import { suggest } from '../schemas/nearest.js'
import { type Data, writeKey } from '../schemas/values.js'
import { FieldProps, isFieldProps } from './field-props.js'
import { endlessRecursion, Frame } from './frame.js'
import { type Chain, isBundledName, type Library } from './library.js'
import { isMarkup, Markup } from './markup.js'
import { unwatch, watchProps } from './unread-props.js'

/** Far more than a form of the greatest allowed depth needs. */
const MAX_DEPTH = 1_000

/** Props that the helpers add, which no template chose. */
const SUPPLIED = ['context', 'widgetType']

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
  const tried = names.map((name) => JSON.stringify(name)).join(', ')
  throw new FormsError(
    'FST_FORMS_BLOCK',
    `${library.name} has no ${wanted}. Tried ${tried || 'an empty list of names'}.${hint}`,
  )
}

/** `'alias:name'`, `':name'` of the current template, or `'name'` of the library loaded as `alias`. */
export function findWidget(frame: Frame, reference: string, alias = 'form'): Found {
  const text = String(reference)
  const colon = text.indexOf(':')
  const library = colon === 0 ? frame.library : frame.libraryOf(colon < 0 ? alias : text.slice(0, colon))
  return findBlock(library, [text.slice(colon + 1)], 'such block')
}

/** Runs a block with props that are ready. `level` picks one that the first replaced. */
export function runBlock(caller: Frame, library: Library, chain: Chain, props: Data, level = 0): string {
  const block = chain[level]
  const { name } = chain[0]
  if (!block)
    throw new FormsError(
      'FST_FORMS_BLOCK',
      `parent() has nothing to draw: "${name}" replaces no block. Is extend() missing?`,
    )
  if (caller.depth > MAX_DEPTH) throw endlessRecursion(name)
  const frame = new Frame(caller.render, caller, block.scope, library, caller.context)
  frame.block = name
  frame.props = props
  if (block.scope.isBundled && block.draw.length < 2) return frame.capture(block.draw, props)
  const parent = (overrides?: Data): Markup =>
    new Markup(callBlock(frame.scope.frame, { library, chain }, props, overrides, level + 1))
  return frame.capture(block.draw, props, parent)
}

/** Runs a block with a copy of `given`, and `overrides` on top. In development, props that it never reads are reported. */
export function callBlock(
  caller: Frame,
  { library, chain }: Found,
  given: object | undefined,
  overrides?: Data,
  level = 0,
): string {
  if (!overrides && given instanceof FieldProps) return runBlock(caller, library, chain, given, level)
  const { production } = caller.render.engine
  const { target: base, unread } =
    production || !given ? { target: given as Data | undefined, unread: [] } : unwatch(given as Data)
  const props = startProps(caller, base, chain)
  if (base && !(base instanceof Field)) assignProps(caller, props, base)
  if (overrides) assignProps(caller, props, production ? overrides : unwatch(overrides).target)
  if (production) return runBlock(caller, library, chain, props, level)
  const own = new Set(chosenKeys(caller, base, overrides))
  const html = runBlock(caller, library, chain, watchProps(props, [...unread, own]), level)
  if (own.size > 0) {
    const template = caller.scope.describe(caller.render)
    const details = { block: chain[0].name, library: library.name, props: [...own], template }
    caller.render.host.warn(details, `The block "${details.block}" never read: ${details.props.join(', ')}`)
  }
  return html
}

/** Runs a block with props that no template chose, so none is reported as unread. */
export function callPart(caller: Frame, name: string, props: Data): string {
  const { library, chain } = findBlock(caller.libraryOf('form'), [name], 'such block')
  return runBlock(caller, library, chain, Object.assign(props, { context: caller.context }))
}

/** The props that the calling template wrote out itself, not those that it passed on from its own. */
function chosenKeys(caller: Frame, base: Data | undefined, overrides: Data | undefined): string[] {
  if (caller.scope.isBundled) return []
  const received = caller.props && unwatch(caller.props).target
  return [base instanceof Field ? undefined : base, overrides].flatMap((source) => {
    if (!source) return []
    const passedOn = received && isSpread(source, received) ? received : {}
    const { target } = unwatch(source)
    return Object.keys(target).filter(
      (key) => !SUPPLIED.includes(key) && target[key] !== undefined && !Object.hasOwn(passedOn, key),
    )
  })
}

function isSpread(props: Data, from: Data): boolean {
  return Object.keys(from).every((key) => Object.hasOwn(props, key))
}

function startProps({ context, render }: Frame, base: object | undefined, chain: Chain): Data {
  if (base instanceof Field) return new FieldProps(base, context, render.host)
  if (isFieldProps(base)) return FieldProps.like(base, context)
  // A bundled widget needs a field's values even when it is called without a field.
  const isWidget = isBundledName(chain) && !/^_(?:form|summary|summaryItem|submit|buttons|live)$/.test(chain[0].name)
  return isWidget ? new FieldProps(undefined, context, render.host) : { context }
}

function assignProps(caller: Frame, props: Data, source: Data): void {
  for (const key of Object.keys(source)) {
    const value = source[key]
    // So that `{ label: it.label }` falls back to the field's own.
    if (value === undefined && props instanceof FieldProps && !Object.hasOwn(props, key)) continue
    writeKey(props, key, typeof value === 'function' && !isMarkup(value) ? caller.slot(value as () => unknown) : value)
  }
}
