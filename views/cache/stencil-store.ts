import type { Column } from '../../schemas/form/column.js'
import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import type { PageForm } from '../page/page-form.js'
import { CALLER_ATTRIBUTES, type FieldProps } from '../props/field-props.js'
import type { Block, Library } from '../runtime/library.js'
import { type Memo, memoOf } from './memo.js'
import type { Stencil } from './stencil.js'
import { isConstant, type Snapshot, sameProps, snapshot } from './stencil-props.js'
import { type Shows, whatShows } from './stencil-variants.js'

const MAX_SETS_PER_FIELD = 24
/** In characters. Requests choose locales and selections, so what is kept has to be bounded. */
const MAX_SET_SIZE = 200_000
const MAX_TOTAL_SIZE = 16_000_000
const SIZE_OF_AN_ENTRY = 200

/** One call of a block for a field. `given` are the props that its caller passes on. */
export interface Call {
  block: Block
  library: Library
  field: Field
  required: boolean
  given: FieldProps | undefined
  overrides: Data | undefined
}

/** Weak, so that the stencils of an app that has closed can go. */
let holders: WeakRef<Memo>[] = []
let totalSize = 0

function count(size: number): void {
  totalSize += size
  if (totalSize <= MAX_TOTAL_SIZE) return
  for (const holder of holders) Object.assign(holder.deref() ?? {}, { stencils: [], usual: undefined })
  holders = []
  totalSize = 0
}

/** The stencils of one block for one field, under one combination of everything but its value and errors. */
export class StencilSet {
  readonly block: Block
  /** Undefined when the block has to run each time. */
  readonly shows: Shows | undefined
  readonly isForAllRows: boolean
  private readonly library: Library
  private readonly setting: object
  private readonly required: boolean
  private readonly given: Snapshot | undefined
  private readonly attributes: Snapshot | undefined
  private readonly overrides: Snapshot | undefined
  /** Null for a variant that cannot be kept. */
  private readonly byVariant = new Map<string, Stencil | null>()
  private latest: Stencil | undefined = undefined
  private size = 0

  constructor({ block, library, field, required, given, overrides }: Call, isForAllRows: boolean) {
    this.block = block
    this.shows = whatShows(block.name, field, { ...given, ...overrides })
    this.isForAllRows = isForAllRows
    this.library = library
    this.setting = (field.form as PageForm).stencilSetting
    this.required = required
    this.given = snapshot(given)
    this.attributes = snapshot(given?.[CALLER_ATTRIBUTES], true)
    this.overrides = snapshot(overrides)
  }

  isFor(block: Block, library: Library, field: Field, required: boolean): boolean {
    if (this.block !== block || this.library !== library || this.required !== required) return false
    return this.setting === (field.form as PageForm).stencilSetting
  }

  hasPropsOf({ given, overrides }: Call): boolean {
    if (!sameProps(this.overrides, overrides) || !sameProps(this.given, given)) return false
    return sameProps(this.attributes, given?.[CALLER_ATTRIBUTES], true)
  }

  /** Undefined for a variant that has not been tried. */
  get(variant: string): Stencil | null | undefined {
    if (this.latest?.variant === variant) return this.latest
    const stencil = this.byVariant.get(variant)
    if (stencil) this.latest = stencil
    return stencil
  }

  keep(variant: string, stencil: Stencil | null, length = 0): void {
    if (this.size > MAX_SET_SIZE) {
      this.byVariant.clear()
      this.size = 0
    }
    const size = variant.length + (length || SIZE_OF_AN_ENTRY)
    this.byVariant.set(variant, stencil)
    this.size += size
    count(size)
  }
}

/**
 * The set for a call, unless its props cannot be compared with a later call's. The rows of a list share the first
 * set that any of them needs, so a long list keeps no more than a short one. A row with other props has its own.
 */
export function setFor(call: Call, column: Column): StencilSet | undefined {
  const { block, library, field, required } = call
  const shared = memoOf(column)
  let isTaken = false
  for (const set of shared.stencils) {
    if (!set.isFor(block, library, field, required)) continue
    isTaken = true
    if (!set.hasPropsOf(call)) continue
    if (isUsual(call, shared)) shared.usual = set
    return set
  }
  const { descriptor } = field
  if (!descriptor.isInRow) return addSet(shared, call, false)
  const own = descriptor.lasting ? memoOf(descriptor) : undefined
  const known = own?.stencils.find((set) => set.isFor(block, library, field, required) && set.hasPropsOf(call))
  if (known) return known
  return !isTaken && suitsAllRows(call) ? addSet(shared, call, true) : own && addSet(own, call, false)
}

function isUsual({ block, library, field, given, overrides }: Call, { choice }: Memo): boolean {
  if (given || overrides || choice?.library !== library) return false
  return choice.chain[0] === block && choice.widget === field.descriptor.widgetType
}

/** The ids that a caller gives are merged with the field's own, which cannot be done with a hole. */
function suitsAllRows({ given, overrides }: Call): boolean {
  const sources = [given, given?.[CALLER_ATTRIBUTES], overrides, overrides?.attrs]
  return sources.every((props) => !props || !Object.hasOwn(props, 'aria-describedby'))
}

function addSet(memo: Memo, call: Call, isForAllRows: boolean): StencilSet | undefined {
  const { block, given, overrides } = call
  if (!isConstant(given) || !isConstant(given?.[CALLER_ATTRIBUTES], true) || !isConstant(overrides)) return undefined
  const set = new StencilSet(call, isForAllRows)
  const others = memo.stencils
  if (others.length === 0) holders.push(new WeakRef(memo))
  // Props that change with each request push out only their own block's sets.
  const oldest =
    others.length < MAX_SETS_PER_FIELD
      ? undefined
      : (others.findLast((other) => other.block === block) ?? others.at(-1))
  memo.stencils = [set, ...others.filter((other) => other !== oldest)]
  count(SIZE_OF_AN_ENTRY)
  return set
}
