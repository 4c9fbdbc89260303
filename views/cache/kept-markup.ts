import type { Attributes, Field } from '../../schemas/form/field.js'
import { type Data, writeKey } from '../../schemas/support/values.js'
import { escapeText, Markup, toHtml } from '../html/markup.js'
import type { DrawnControl } from '../page/controls.js'
import { FieldProps } from '../props/field-props.js'
import { FieldView, type Read } from '../props/field-view.js'
import { frameFor, runWith } from '../runtime/blocks.js'
import type { CachedMarkup, FieldHelper } from '../runtime/cache.js'
import type { Frame } from '../runtime/frame.js'
import type { Block } from '../runtime/library.js'
import { printLoose } from '../runtime/print.js'
import type { Contents } from './kept-control.js'

/** Markup, with the number of a hole between each two of its texts. */
export interface Pieces {
  texts: readonly string[]
  holes: readonly number[]
}

/** A prop of a call that is left to each use. */
export type KeptProp =
  { is: 'constant'; value: unknown } | TextHole | { is: 'markup'; pieces: Pieces } | { is: 'content' }

export type Hole =
  TextHole | { is: 'content' } | { is: 'helper'; helper: FieldHelper; options: Data | undefined } | CallHole

interface TextHole {
  is: 'text'
  read: Read<string>
}

interface CallHole {
  is: 'block'
  block: Block
  props: readonly { key: string; prop: KeptProp }[]
  attributes: Attributes | undefined
}

/** What a block drew, with holes for what differs between requests and between rows. */
export class KeptMarkup implements CachedMarkup {
  readonly control: DrawnControl | undefined
  readonly size: number
  private readonly block: Block
  private readonly pieces: Pieces
  private readonly holes: readonly Hole[]
  private readonly callsHelpers: boolean
  private readonly isSelfContained: boolean
  /** It holds no markup from elsewhere, such as content or a block that runs. */
  private readonly isWhole: boolean
  /** Most markup prints one hole or none, and has no other but texts. `before` is undefined for any other. */
  private readonly before: string | undefined
  private readonly only: Hole | undefined
  private readonly after: string

  constructor(block: Block, pieces: Pieces, holes: readonly Hole[], contents: Contents, size: number) {
    this.block = block
    this.pieces = pieces
    this.holes = holes
    this.control = contents.control
    this.isSelfContained = contents.isSelfContained
    this.isWhole = holes.every(({ is }) => is === 'text')
    this.size = size
    this.callsHelpers = holes.some(({ is }) => is === 'helper')
    this.only = holes[pieces.holes[0] ?? -1]
    const isSimple = pieces.holes.length <= 1 && holes.every((hole) => hole === this.only || hole.is === 'text')
    this.before = isSimple ? pieces.texts[0] : undefined
    this.after = pieces.texts[1] ?? ''
  }

  draw(caller: Frame, field: Field, content: unknown): string {
    if (!this.isSelfContained) caller.render.unknownBlocks++
    return this.isWhole ? this.drawWhole(caller, field) : this.drawAround(caller, field, caller.asProp(content))
  }

  private drawWhole(caller: Frame, field: Field): string {
    const { before, only } = this
    if (before === undefined) return this.fill(caller, field, undefined)
    return only ? before + escapeText((only as TextHole).read(field)) + this.after : before
  }

  private drawAround(caller: Frame, field: Field, content: unknown): string {
    if (typeof content === 'function') return this.fillInFrame(frameFor(caller, this.block), field, content)
    return this.fill(this.callsHelpers ? frameFor(caller, this.block) : caller, field, content)
  }

  private fillInFrame(frame: Frame, field: Field, content: unknown): string {
    return frame.capture(() => new Markup(this.fill(frame, field, content)))
  }

  private fill(frame: Frame, field: Field, content: unknown): string {
    const { before, only, holes } = this
    if (before !== undefined) return only ? before + this.fillHole(only, frame, field, content) + this.after : before
    // In the order in which the block came to them, since drawing one field affects the next.
    const filled = new Array<string>(holes.length)
    for (let index = 0; index < holes.length; index++)
      filled[index] = this.fillHole(holes[index] as Hole, frame, field, content, filled)
    return this.join(this.pieces, field, filled)
  }

  private fillHole(hole: Hole, frame: Frame, field: Field, content: unknown, filled?: readonly string[]): string {
    if (hole.is === 'text') return escapeText(hole.read(field))
    if (hole.is === 'content')
      return content instanceof Markup ? content.html : (printLoose(content) ?? toHtml(content))
    if (hole.is === 'helper') return hole.helper(frame, field, hole.options)
    const props = new FieldProps(new FieldView(field, frame.render.host), frame.context)
    if (hole.attributes) props.attrs = hole.attributes
    for (const { key, prop } of hole.props) {
      if (prop.is === 'markup') writeKey(props, key, new Markup(this.join(prop.pieces, field, filled)))
      else if (prop.is === 'text') writeKey(props, key, prop.read(field))
      else writeKey(props, key, prop.is === 'content' ? content : prop.value)
    }
    return runWith(frame, hole.block, props)
  }

  /** Without `filled`, every hole in the pieces is a text. */
  private join({ texts, holes }: Pieces, field: Field, filled: readonly string[] | undefined): string {
    let html = texts[0] as string
    for (let index = 0; index < holes.length; index++) {
      const number = holes[index] as number
      html += (filled?.[number] ?? escapeText((this.holes[number] as TextHole).read(field))) + texts[index + 1]
    }
    return html
  }
}
