import { randomBytes } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import { asSlot, escapeText, Markup, type Slot } from '../html/markup.js'
import { isNeutral } from '../html/reader.js'
import { Controls, type DrawnControl } from '../page/controls.js'
import { FieldProps } from '../props/field-props.js'
import type { Read } from '../props/field-view.js'
import { CALLER_ATTRIBUTES, hasView, VIEW } from '../props/props.js'
import { contentOf, frameFor, makeProps, runWith } from '../runtime/blocks.js'
import type { FieldHelper, Recorder } from '../runtime/cache.js'
import type { Frame } from '../runtime/frame.js'
import type { Block } from '../runtime/library.js'
import type { Chunks } from './chunks.js'
import { type Hole, KeptMarkup, type KeptProp, type Pieces } from './kept-markup.js'
import type { Fact } from './markup-tree.js'
import { type ReadLog, RecordingView } from './recording-view.js'
import { isFlat, isPrimitive } from './snapshot.js'

/** Random, because a label may hold a user's text. They differ in length, case and every letter. */
const MARKS = [`a${randomBytes(12).toString('hex')}`, `Z${randomBytes(16).toString('hex').toUpperCase()}`] as const

const GAP: Hole = { is: 'text', read: () => '' }

/**
 * Draws a block with a token for each hole. It does so twice, with other tokens: a block that cuts, measures or
 * changes a text, and does not merely print it, gives two results and is not kept. The markup is null then.
 */
export function record(
  caller: Frame,
  block: Block,
  field: Field,
  baseProps: FieldProps | undefined,
  overrides: Data | undefined,
  chunks: Chunks,
): { facts: readonly Fact[]; markup: KeptMarkup | null } {
  const [first, second] = [new Recording(field, MARKS[0]), new Recording(field, MARKS[1])]
  const pieces = first.run(caller, block, baseProps, overrides)
  const isKept = pieces && isDeepStrictEqual(pieces, second.run(caller, block, baseProps, overrides))
  const isSame = isKept && isDeepStrictEqual(first.propsOfCalls, second.propsOfCalls)
  return { facts: first.facts, markup: isSame ? first.keep(block, pieces, chunks) : null }
}

class Recording implements Recorder, ReadLog {
  readonly facts: Fact[] = []
  readonly opaque: Data
  private readonly holes: Hole[] = []
  private readonly field: Field
  private readonly view: RecordingView
  private readonly mark: string
  private readonly content: Slot
  /** The block that is running cannot be kept. */
  private hasGivenUp = false
  private size = 0

  constructor(field: Field, mark: string) {
    this.field = field
    this.mark = mark
    this.view = new RecordingView(field, this)
    this.content = asSlot(
      () => this.giveUp(),
      () => this.markupToken({ is: 'content' }),
    )
    const refuse = (): boolean => Boolean(this.giveUp())
    this.opaque = new Proxy({}, { get: refuse, has: refuse, ownKeys: () => [this.giveUp()] })
  }

  run(caller: Frame, block: Block, baseProps: FieldProps | undefined, overrides: Data | undefined): Pieces | undefined {
    const frame = frameFor(caller, block, this.opaque)
    frame.recorder = this
    const recorded = new FieldProps(this.view, this.opaque, baseProps?.[CALLER_ATTRIBUTES])
    for (const [key, value] of Object.entries(baseProps ?? {})) recorded[key] = value
    const content = contentOf(baseProps, overrides)
    const props = makeProps(frame, block, recorded, {
      ...overrides,
      content: content && this.content,
      context: this.opaque,
    })
    try {
      const html = runWith(frame, block, props)
      return this.hasGivenUp ? undefined : this.split(html)
    } catch {
      // If the error is real, running the block for the page throws it again.
      return undefined
    }
  }

  keep(block: Block, pieces: Pieces, chunks: Chunks): KeptMarkup {
    const { holes } = this
    const contents = { control: this.controlIn(pieces), onlyWraps: this.onlyWraps(pieces) }
    const shared = chunks.share(pieces, holes.length)
    const allHoles = shared.pieces.texts.length > pieces.texts.length ? [...holes, GAP] : holes
    return new KeptMarkup(block, shared.pieces, allHoles, contents, this.size - shared.saved)
  }

  /** The markup with this field's texts, cut wherever a hole takes more markup. */
  private sampleOf({ texts, holes }: Pieces): string[] {
    const parts = [texts[0] as string]
    for (const [index, number] of holes.entries()) {
      const hole = this.holes[number]
      if (hole?.is === 'text') parts.push(parts.pop() + escapeText(hole.read(this.field)) + texts[index + 1])
      else parts.push(texts[index + 1] as string)
    }
    return parts
  }

  private controlIn(pieces: Pieces): DrawnControl | undefined {
    // A slice of a string would hold on to the whole sample, and so to the value.
    return structuredClone(new Controls(this.sampleOf(pieces).join('')).controlOf(this.field.htmlName))
  }

  private onlyWraps(pieces: Pieces): boolean {
    const parts = this.sampleOf(pieces)
    return (
      this.holes.every(({ is }) => is === 'text' || is === 'content') && parts.length === 2 && parts.every(isNeutral)
    )
  }

  get propsOfCalls(): unknown[] {
    return this.holes.map((hole) => (hole.is === 'block' ? JSON.stringify([hole.props, hole.attributes]) : hole.is))
  }

  giveUp(): string {
    this.hasGivenUp = true
    return ''
  }

  ask<Value>(read: Read<Value>): Value {
    const known = this.facts.find((fact) => fact.read === read)
    if (known) return known.value as Value
    const value = read(this.field)
    // What a block reads after giving up may depend on anything, so it cannot be asked in a fixed order.
    if (!this.hasGivenUp) this.facts.push({ read, value })
    return value
  }

  /** A token with an `&` shows whether it was printed as text or as markup. */
  leaveHole(read: Read<string>): string {
    const known = this.holes.findIndex((hole) => hole.is === 'text' && hole.read === read)
    return `${this.mark}&${known < 0 ? this.holes.push({ is: 'text', read }) - 1 : known};`
  }

  hasToken(value: unknown): boolean {
    return Object.values(value ?? {}).some((member) => typeof member === 'string' && member.includes(this.mark))
  }

  say(key: string, params: Data | undefined): string {
    return this.view.say(key, params)
  }

  callBlock(caller: Frame, block: Block, baseProps: object | undefined, overrides: Data | undefined): string {
    if (this.hasGivenUp || !this.isOwn(baseProps)) return this.giveUp()
    const props = makeProps(caller, block, baseProps, overrides) as FieldProps
    if (block.template.isBundled) {
      const holesBefore = this.holes.length
      const html = runWith(caller, block, props)
      if (!this.hasGivenUp) return html
      this.holes.length = holesBefore
      this.hasGivenUp = false
    }
    return this.leaveCall(block, props)
  }

  callHelper(helper: FieldHelper, reference: unknown, options: Data | undefined): string {
    if (!this.isOwn(reference) || !isFlat(options ?? {}) || this.hasToken(options)) return this.giveUp()
    return this.markupToken({ is: 'helper', helper, options })
  }

  private isOwn(props: unknown): boolean {
    return hasView(props) && props[VIEW] === this.view
  }

  private leaveCall(block: Block, baseProps: FieldProps): string {
    const attributes = baseProps[CALLER_ATTRIBUTES]
    if (!isFlat(attributes ?? {}) || this.hasToken(attributes)) return this.giveUp()
    const props: { key: string; prop: KeptProp }[] = []
    for (const [key, value] of Object.entries(baseProps)) {
      if (value === this.opaque && key === 'context') continue
      const prop = this.keptProp(value)
      if (!prop) return this.giveUp()
      props.push({ key, prop })
    }
    return this.markupToken({ is: 'block', block, props, attributes })
  }

  private keptProp(value: unknown): KeptProp | undefined {
    if (value === this.content) return { is: 'content' }
    if (value instanceof Markup) {
      const pieces = this.split(value.html)
      const isWhole = pieces?.holes.every((number) => this.holes[number]?.is === 'text')
      return pieces && { is: 'markup', pieces, control: isWhole ? this.controlIn(pieces) : undefined }
    }
    if (value === undefined || !isPrimitive(value)) return undefined
    if (!this.hasToken([value])) return { is: 'constant', value }
    const hole = this.holes.find((_, index) => value === `${this.mark}&${index};`)
    return hole?.is === 'text' ? hole : undefined
  }

  private markupToken(hole: Hole): string {
    return `${this.mark}"${this.holes.push(hole) - 1};`
  }

  /** Undefined if a text was printed without escaping, or markup with it. */
  private split(html: string): Pieces | undefined {
    const parts = html.split(new RegExp(`${this.mark}(?:&amp;|")(\\d+);`))
    const texts = parts.filter((_, index) => index % 2 === 0)
    this.size += html.length
    return this.hasToken(texts) ? undefined : { texts, holes: parts.filter((_, index) => index % 2 === 1).map(Number) }
  }
}
