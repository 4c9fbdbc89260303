import type { Attributes, Field } from '../../schemas/form/field.js'
import { type Data, writeKey } from '../../schemas/support/values.js'
import { escapeText, Markup, toHtml } from '../html/markup.js'
import type { DrawnControl } from '../page/controls.js'
import { FieldProps } from '../props/field-props.js'
import { FieldView, type Read } from '../props/field-view.js'
import { frameFor, runWith } from '../runtime/blocks.js'
import type { CachedMarkup, FieldHelper } from '../runtime/cache.js'
import { type Frame, printLoose } from '../runtime/frame.js'
import type { Block } from '../runtime/library.js'

/** Markup, with the number of a hole between each two of its texts. */
export interface Pieces {
  texts: readonly string[]
  holes: readonly number[]
}

/** A prop of a call that is left to each use. */
export type KeptProp =
  | { is: 'constant'; value: unknown }
  | { is: 'text'; read: Read<string> }
  | { is: 'markup'; pieces: Pieces }
  | { is: 'content' }

export type Hole =
  | { is: 'text'; read: Read<string> }
  | { is: 'content' }
  | { is: 'helper'; helper: FieldHelper; options: Data | undefined }
  | CallHole

export interface CallHole {
  is: 'block'
  block: Block
  props: readonly { key: string; prop: KeptProp }[]
  attributes: Attributes | undefined
}

/** What a block drew, with holes for what differs between requests and between rows. */
export class KeptMarkup implements CachedMarkup {
  readonly control: DrawnControl | undefined
  readonly isWhole: boolean
  readonly size: number
  private readonly block: Block
  private readonly pieces: Pieces
  private readonly holes: readonly Hole[]
  private readonly callsHelpers: boolean
  /** Most markup has one hole, for the value, or none. `before` is undefined for any other. */
  private readonly before: string | undefined
  private readonly read: Read<string> | undefined
  private readonly after: string

  constructor(block: Block, pieces: Pieces, holes: readonly Hole[], control: DrawnControl | undefined, size: number) {
    this.block = block
    this.pieces = pieces
    this.holes = holes
    this.control = control
    this.size = size
    this.callsHelpers = holes.some(({ is }) => is === 'helper')
    this.isWhole = holes.every(({ is }) => is === 'text')
    const [only] = holes
    this.read = only?.is === 'text' && holes.length === 1 && pieces.holes.length === 1 ? only.read : undefined
    this.before = this.read || !only ? pieces.texts[0] : undefined
    this.after = pieces.texts[1] ?? ''
  }

  draw(caller: Frame, field: Field, given: unknown): string {
    const { before, read } = this
    if (before === undefined) return this.drawAny(caller, field, given)
    return read ? before + escapeText(read(field)) + this.after : before
  }

  private drawAny(caller: Frame, field: Field, given: unknown): string {
    const content = given === undefined ? given : caller.asProp(given)
    const runsCode = typeof content === 'function' || Array.isArray(content)
    if (!runsCode) return this.fill(this.callsHelpers ? frameFor(caller, this.block) : caller, field, content)
    const frame = frameFor(caller, this.block)
    return frame.capture(() => new Markup(this.fill(frame, field, content)))
  }

  /** Holes are filled in the order in which the block came to them, since drawing one field affects the next. */
  private fill(frame: Frame, field: Field, content: unknown): string {
    const { holes } = this
    const filled = new Array<string>(holes.length)
    for (let index = 0; index < holes.length; index++) {
      const hole = holes[index] as Hole
      if (hole.is === 'text') filled[index] = escapeText(hole.read(field))
      else if (hole.is === 'content') filled[index] = printContent(content)
      else if (hole.is === 'helper') filled[index] = hole.helper(frame, field, hole.options)
      else filled[index] = callHole(frame, hole, field, content, filled)
    }
    return join(this.pieces, filled)
  }
}

function printContent(content: unknown): string {
  return content instanceof Markup ? content.html : (printLoose(content) ?? toHtml(content))
}

function join({ texts, holes }: Pieces, filled: readonly string[]): string {
  let html = texts[0] as string
  for (let index = 0; index < holes.length; index++)
    html += (filled[holes[index] as number] as string) + texts[index + 1]
  return html
}

function callHole(frame: Frame, hole: CallHole, field: Field, content: unknown, filled: readonly string[]): string {
  const props = new FieldProps(new FieldView(field, frame.render.host), frame.context)
  if (hole.attributes) props.attrs = hole.attributes
  for (const { key, prop } of hole.props) {
    if (prop.is === 'constant') writeKey(props, key, prop.value)
    else if (prop.is === 'text') writeKey(props, key, prop.read(field))
    else writeKey(props, key, prop.is === 'content' ? content : new Markup(join(prop.pieces, filled)))
  }
  return runWith(frame, hole.block, props)
}
