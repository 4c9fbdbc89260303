import { randomUUID } from 'node:crypto'
import type { Field } from '../schemas/field.js'
import type { Data } from '../schemas/values.js'
import { type Found, runWithProps } from './blocks.js'
import { ControlIndex } from './controls.js'
import { CALLER_ATTRIBUTES, type FieldProps } from './field-props.js'
import type { Frame } from './frame.js'
import type { Block, Library } from './library.js'
import { escapeText, Markup, toHtml } from './markup.js'
import { type Memo, memoOf } from './memo.js'
import type { PageForm } from './page-form.js'
import { isConstant, sameProps, snapshot } from './stencil-props.js'
import { isWorthKeeping, type Shows, variantOf, whatShows } from './stencil-variants.js'

/*
 * A bundled block's markup depends on little: the field, its props, a few settings, and the value. So in production
 * it is drawn once and kept, with a hole where the value or the content goes. Nothing is kept that an app's own
 * block has a part in, since that may read the request; the bundled parts that such a block calls still are.
 */

/** Random, because a label may hold a user's text. */
const HOLE = randomUUID()
const MAX_SETS_PER_FIELD = 24
/** In characters. Requests choose locales and selections, so what is kept has to be bounded. */
const MAX_SET_SIZE = 200_000
const MAX_TOTAL_SIZE = 16_000_000
const SIZE_OF_A_SET = 200

export class Stencil {
  readonly variant: string
  readonly isPassword: boolean
  needsNoNotes = false
  private readonly before: string
  /** Undefined when there is no hole. */
  private readonly after: string | undefined
  private readonly shows: Shows
  private index: ControlIndex | undefined = undefined

  constructor(before: string, after: string | undefined, shows: Shows, variant: string) {
    this.variant = variant
    this.isPassword = shows.type === 'password'
    this.before = before
    this.after = after
    this.shows = shows
  }

  get controls(): ControlIndex {
    this.index ??= new ControlIndex(this.before + (this.after ?? ''))
    return this.index
  }

  fill(field: Field, content?: unknown): string {
    if (this.after === undefined) return this.before
    return this.before + this.filling(field, content) + this.after
  }

  private filling(field: Field, content: unknown): string {
    if (this.shows.what !== 'value') return toHtml(content)
    return field.isPlainText ? field.value : escapeText(field.value)
  }
}

/** The stencils of one block for one field, under one combination of everything but its value and errors. */
export interface StencilSet {
  block: Block
  library: Library
  given: Data | undefined
  attributes: Data | undefined
  overrides: Data | undefined
  setting: object
  required: boolean
  /** Undefined when the block has to run each time. */
  shows: Shows | undefined
  /** Null for a variant that an app's block has a part in. */
  byVariant: Map<string, Stencil | null>
  latest: Stencil | undefined
  size: number
}

/** Weak, so that the stencils of an app that has closed can go. */
let holders: WeakRef<Memo>[] = []
let totalSize = 0
let isCutting = false
/** It has a status so that it passes through frames as it is. */
const APP_BLOCK = Object.assign(new Error('A stencil would hold a block of the app'), { statusCode: 500 })

/** Called before an app's block runs, which must never see the hole in place of a value. */
export function stopCutting(): void {
  if (isCutting) throw APP_BLOCK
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
  const form = field.form as PageForm
  if (!block?.scope.isBundled || !form.takesStencils || caller.form !== form || isCutting) return undefined
  if (!field.descriptor.lasting || !caller.render.engine.production) return undefined
  const set =
    findSet(block, found.library, field, given, overrides) ?? addSet(block, found.library, field, given, overrides)
  const variant = set?.shows && variantOf(field, set.shows)
  if (!set?.shows || variant === undefined) return undefined
  if (set.latest?.variant === variant) return set.latest
  let stencil = set.byVariant.get(variant)
  if (stencil === undefined && isWorthKeeping(field, set.shows)) {
    const hole = set.shows.what === 'value' ? { value: HOLE } : { content: new Markup(HOLE) }
    const html = cut(() => runWithProps(caller, found, given ?? field, { ...overrides, ...hole }, level))
    const [before, after, ...more] = html?.split(HOLE) ?? []
    stencil = before === undefined || more.length > 0 ? null : new Stencil(before, after, set.shows, variant)
    keep(set, variant, stencil, variant.length + (html?.length ?? SIZE_OF_A_SET))
  }
  set.latest = stencil ?? undefined
  return set.latest
}

function cut(draw: () => string): string | undefined {
  isCutting = true
  try {
    return draw()
  } catch (error) {
    if (error === APP_BLOCK) return undefined
    throw error
  } finally {
    isCutting = false
  }
}

function keep(set: StencilSet, variant: string, stencil: Stencil | null, size: number): void {
  if (set.size > MAX_SET_SIZE) {
    set.byVariant.clear()
    set.size = 0
  }
  set.byVariant.set(variant, stencil)
  set.size += size
  count(size)
}

function count(size: number): void {
  totalSize += size
  if (totalSize <= MAX_TOTAL_SIZE) return
  for (const holder of holders) holder.deref()?.stencils.splice(0)
  holders = []
  totalSize = 0
}

function findSet(
  block: Block,
  library: Library,
  field: Field,
  given: FieldProps | undefined,
  overrides: Data | undefined,
): StencilSet | undefined {
  const { stencilSetting } = field.form as PageForm
  for (const set of memoOf(field.descriptor).stencils) {
    if (
      set.block !== block ||
      set.library !== library ||
      set.setting !== stencilSetting ||
      set.required !== field.required
    )
      continue
    if (
      sameProps(set.overrides, overrides) &&
      sameProps(set.given, given) &&
      sameProps(set.attributes, given?.[CALLER_ATTRIBUTES])
    )
      return set
  }
  return undefined
}

function addSet(
  block: Block,
  library: Library,
  field: Field,
  given: FieldProps | undefined,
  overrides: Data | undefined,
): StencilSet | undefined {
  const attributes = given?.[CALLER_ATTRIBUTES]
  if (!isConstant(given) || !isConstant(attributes) || !isConstant(overrides)) return undefined
  const { form, descriptor, required } = field
  const set: StencilSet = {
    block,
    library,
    given: snapshot(given),
    attributes: snapshot(attributes),
    overrides: snapshot(overrides),
    setting: (form as PageForm).stencilSetting,
    required,
    shows: whatShows(block.name, field, { ...given, ...overrides }),
    byVariant: new Map(),
    latest: undefined,
    size: 0,
  }
  // Props that change with each request push out only their own block's sets.
  const memo = memoOf(descriptor)
  const others = memo.stencils
  if (others.length === 0) holders.push(new WeakRef(memo))
  const oldest =
    others.length < MAX_SETS_PER_FIELD
      ? undefined
      : (others.findLast((other) => other.block === block) ?? others.at(-1))
  memo.stencils = [set, ...others.filter((other) => other !== oldest)]
  count(SIZE_OF_A_SET)
  return set
}
