import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import { Markup } from '../html/markup.js'
import type { PageForm } from '../page/page-form.js'
import { FieldProps, NAMING, type Naming } from '../props/field-props.js'
import { type Found, runWithProps } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'
import type { Block } from '../runtime/library.js'
import { memoOf } from './memo.js'
import { type Deferred, HOLES, Stencil } from './stencil.js'
import { type StencilSet, setFor } from './stencil-store.js'
import { isWorthKeeping, variantOf } from './stencil-variants.js'

/*
 * A bundled block's markup depends on little: the field, its props, a few settings, and the value. So in production
 * it is drawn once and kept, with a hole where the value or the content goes. Nothing is kept that an app's own
 * block has a part in, since that may read the request; the bundled parts that such a block calls still are.
 */

/** While a block is drawn to be kept: the calls that it has deferred. */
let cutting: Deferred[] | undefined
/** It has a status so that it passes through frames as it is. */
const APP_BLOCK = Object.assign(new Error('A stencil would hold a block of the app'), { statusCode: 500 })

/** Called before an app's block runs, which must never see a hole in place of a value. */
export function stopCutting(): void {
  if (cutting) throw APP_BLOCK
}

/**
 * While a block is drawn to be kept, leaves `draw` to each use of it and gives the hole to print. `draw` will get the
 * block's own field, which is the only one that such a block passes to a helper.
 */
export function defer(draw: Deferred): string | undefined {
  cutting?.push(draw)
  return cutting && HOLES.deferred
}

function mayKeep(caller: Frame, block: Block | undefined, { form }: Field): block is Block {
  if (!block?.scope.isBundled || cutting) return false
  return caller.form === form && (form as PageForm).takesStencils && caller.render.engine.production
}

/** The kept markup of a call of a block, if that can be kept. `given` are the props that the caller passes on. */
export function stencilFor(
  caller: Frame,
  found: Found,
  level: number,
  field: Field,
  given: FieldProps | undefined,
  overrides: Data | undefined,
): Stencil | undefined {
  const block = found.chain[level]
  const { column } = field.descriptor
  if (!column || !mayKeep(caller, block, field)) return undefined
  const set = setFor({ block, library: found.library, field, required: field.required, given, overrides }, column)
  const variant = set?.shows && variantOf(field, set.shows)
  if (!set?.shows || variant === undefined) return undefined
  const known = set.get(variant)
  if (known !== undefined || !isWorthKeeping(field, set.shows)) return known ?? undefined
  const hole = set.shows.what === 'value' ? { value: HOLES.value } : { content: new Markup(HOLES.content) }
  const props = new FieldProps(field, caller.context, caller.render.host)
  Object.assign(props, given, { [NAMING]: namingFor(set, field) })
  return cut(set, variant, () => runWithProps(caller, found, props, { ...overrides, ...hole }, level))
}

/**
 * What `stencilFor` would give for the automatic choice and no props, if it has given that before. A text that calls
 * for another widget, by having a newline, has no variant of this one.
 */
export function usualStencil(caller: Frame, field: Field): Stencil | undefined {
  const { column } = field.descriptor
  const usual = column && memoOf(column).usual
  if (!usual?.shows || !(field.form as PageForm).takesStencils) return undefined
  if (!usual.isFor(usual.block, caller.formLibrary, field, field.required)) return undefined
  const variant = variantOf(field, usual.shows)
  return variant === undefined ? undefined : (usual.get(variant) ?? undefined)
}

/** The kept markup of a part that shows no more of a field than its naming, which `draw` is to take as given. */
export function stencilForPart(
  caller: Frame,
  name: string,
  field: Field,
  props: Data | undefined,
  variant: string,
  draw: (naming: Naming) => string,
): Stencil | undefined {
  const library = caller.formLibrary
  const block = library.chains.get(name)?.[0]
  const { column } = field.descriptor
  if (!column || !mayKeep(caller, block, field)) return undefined
  const set = setFor({ block, library, field, required: false, given: undefined, overrides: props }, column)
  const known = set?.get(variant)
  if (!set || known !== undefined) return known ?? undefined
  return cut(set, variant, () => draw(namingFor(set, field)))
}

function namingFor({ isForAllRows }: StencilSet, field: Field): Naming {
  if (!isForAllRows) return field
  return { htmlName: HOLES.htmlName, id: HOLES.id, label: field.descriptor.hasLabelOfRow ? HOLES.label : field.label }
}

function cut(set: StencilSet, variant: string, draw: () => string): Stencil | undefined {
  let html: string | undefined
  const deferred: Deferred[] = []
  cutting = deferred
  try {
    html = draw()
  } catch (error) {
    if (error !== APP_BLOCK) throw error
  } finally {
    cutting = undefined
  }
  const stencil = html === undefined ? null : new Stencil(html, variant, set.shows?.type === 'password', deferred)
  set.keep(variant, stencil, html?.length)
  return stencil ?? undefined
}
