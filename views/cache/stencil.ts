import { randomUUID } from 'node:crypto'
import type { Field } from '../../schemas/form/field.js'
import { type Anchor, ControlIndex, type DrawnControl } from '../html/controls.js'
import { escapeText, toHtml } from '../html/markup.js'
import { type Frame, printLoose } from '../runtime/frame.js'

/** Random, because a label may hold a user's text. */
const MARK = randomUUID()

/** The letter that follows the mark, for each kind of hole. */
const [VALUE, CONTENT, NAME, ID, LABEL, DEFERRED] = ['v', 'c', 'n', 'i', 'l', 'd'] as const

/** What a block prints while it is drawn to be kept: for props, for what tells rows apart, and for a `Deferred`. */
export const HOLES = {
  value: MARK + VALUE,
  content: MARK + CONTENT,
  htmlName: MARK + NAME,
  id: MARK + ID,
  label: MARK + LABEL,
  deferred: MARK + DEFERRED,
} as const

/** Draws what has to be made anew each time, such as the fields within a field. */
export type Deferred = (frame: Frame, field: Field) => string

/** A hole, by the letter that ends its mark, and the markup after it. */
interface Piece {
  hole: string
  after: string
}

/** The kept markup of a block, with holes for what differs between requests and between rows. */
export class Stencil {
  /** Tells it from the others of its set. */
  readonly variant: string
  readonly isPassword: boolean
  readonly deferred: readonly Deferred[]
  needsNoNotes = false
  private readonly start: string
  private readonly pieces: readonly Piece[]
  private readonly html: string
  private drawn: { control: DrawnControl | undefined; anchor: Anchor | undefined } | undefined = undefined

  constructor(html: string, variant: string, isPassword: boolean, deferred: readonly Deferred[]) {
    const [start = '', ...rest] = html.split(MARK)
    this.variant = variant
    this.isPassword = isPassword
    this.start = start
    this.pieces = rest.map((text) => ({ hole: text.charAt(0), after: text.slice(1) }))
    this.deferred = deferred
    this.html = html
  }

  /** `frame` is the block's, and is needed only for deferred calls. */
  fill(field: Field, content?: unknown, frame?: Frame): string {
    let html = this.start
    // The buttons of a row repeat each of these.
    let id: string | undefined
    let name: string | undefined
    let label: string | undefined
    let calls = 0
    for (const { hole, after } of this.pieces) {
      if (hole === VALUE) html += field.isPlainText ? field.value : escapeText(field.value)
      else if (hole === ID) html += id ??= field.id
      else if (hole === NAME) html += name ??= escapeText(field.htmlName)
      else if (hole === LABEL) html += label ??= escapeText(field.label)
      else if (hole === CONTENT) html += printLoose(content) ?? toHtml(content)
      else if (hole === DEFERRED) html += this.deferred[calls++]?.(frame as Frame, field)
      html += after
    }
    return html
  }

  controlOf(field: Field): DrawnControl | undefined {
    return this.controlsOf(field).control
  }

  /** The first control that the user can see. */
  anchorOf(field: Field): { id: string | undefined } | undefined {
    const { anchor } = this.controlsOf(field)
    return anchor && { id: anchor.id?.replace(HOLES.id, field.id) }
  }

  private controlsOf({ htmlName }: Field): NonNullable<Stencil['drawn']> {
    if (!this.drawn) {
      const controls = new ControlIndex(this.html.replaceAll(HOLES.htmlName, () => escapeText(htmlName)))
      this.drawn = { control: controls.controlOf(htmlName), anchor: controls.anchorOf(htmlName) }
    }
    return this.drawn
  }
}
