import { randomBytes } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import type { Field } from '../../schemas/form/field.js'
import { messageOf } from '../../schemas/support/errors.js'
import { type Data, isPlainRecord } from '../../schemas/support/values.js'
import { asSlot, Markup, type Slot } from '../html/markup.js'
import { FieldProps } from '../props/field-props.js'
import type { Read } from '../props/field-view.js'
import { CALLER_ATTRIBUTES, hasView, VIEW } from '../props/props.js'
import { contentOf, frameFor, makeProps, runWith } from '../runtime/blocks.js'
import type { FieldHelper, Recorder } from '../runtime/cache.js'
import type { Frame } from '../runtime/frame.js'
import type { Block, BlockFunction } from '../runtime/library.js'
import type { Chunks } from './chunks.js'
import { interpret } from './interpreter.js'
import { type Contents, contentsOf, PROBE } from './kept-control.js'
import { type Hole, KeptMarkup, type KeptProp, type Pieces } from './kept-markup.js'
import type { Fact } from './markup-tree.js'
import { type Tokens, UNKNOWN } from './operations.js'
import { type ReadLog, RecordingView } from './recording-view.js'
import { areConstant, isFlat, isPrimitive } from './snapshot.js'

/** Random, because a label may hold a user's text. They differ in length and in every letter. */
const MARKS = [`a${randomBytes(12).toString('hex')}`, `z${randomBytes(16).toString('hex')}`] as const

/** The props that may hold a token. The getters of `FieldProps` look into others, such as `type` and `value`. */
const ONLY_PRINTED: ReadonlySet<string> = new Set(['content', 'label', 'message', 'error', 'params', 'context'])

const GAP: Hole = { is: 'text', read: () => '' }

/** Why each block that a recording came to has to run. Undefined for one that is kept. */
export type Verdicts = Map<Block, string | undefined>

interface Recorded {
  facts: readonly Fact[]
  /** Null if the block has to run. */
  markup: KeptMarkup | null
  verdicts: Verdicts
}

/** Draws a block with a token for each hole. */
export function record(
  caller: Frame,
  block: Block,
  field: Field,
  baseProps: FieldProps | undefined,
  overrides: Data | undefined,
  chunks: Chunks,
): Recorded {
  const [first, second] = [new Recording(field, MARKS[0]), new Recording(field, MARKS[1])]
  const pieces = first.run(caller, block, baseProps, overrides)
  // The interpreter answers for the block. Drawing again checks our own getters, lest one of them change a token.
  const isKept = pieces && isDeepStrictEqual(pieces, second.run(caller, block, baseProps, overrides))
  const markup = isKept ? first.keep(block, pieces, chunks, Boolean(contentOf(baseProps, overrides))) : null
  const doubt = first.verdicts.get(block) ?? 'reads a prop that is made from a text of the request'
  return { facts: first.facts, markup, verdicts: markup ? first.verdicts : new Map([[block, doubt]]) }
}

class Recording implements Recorder, ReadLog, Tokens {
  readonly facts: Fact[] = []
  readonly verdicts: Verdicts = new Map()
  private readonly holes: Hole[] = []
  private readonly field: Field
  private readonly view: RecordingView
  private readonly mark: string
  private readonly content: Slot
  /** Why the block that is being drawn cannot be kept. */
  private reason: string | undefined = undefined
  private size = 0

  constructor(field: Field, mark: string) {
    this.field = field
    this.mark = mark
    this.view = new RecordingView(field, this)
    this.content = asSlot(
      () => this.doubt('calls its content'),
      () => this.markupToken({ is: 'content' }),
    )
  }

  run(caller: Frame, block: Block, baseProps: FieldProps | undefined, overrides: Data | undefined): Pieces | undefined {
    const frame = frameFor(caller, block, UNKNOWN)
    frame.recorder = this
    return this.attempt(block, true, () => {
      const attributes = baseProps?.[CALLER_ATTRIBUTES]
      if (!areConstant(baseProps, attributes, overrides)) this.doubt('is given a `value`, or props that are not plain')
      const recorded = new FieldProps(this.view, UNKNOWN, attributes)
      for (const [key, value] of Object.entries(baseProps ?? {})) recorded[key] = value
      const content = contentOf(baseProps, overrides) && this.content
      const props = makeProps(frame, block, recorded, { ...overrides, content, context: UNKNOWN })
      const pieces = this.split(runWith(frame, block, props))
      if (this.field.problems.length > 0 && this.holes.some(({ is }) => is === 'block'))
        this.doubt('calls a block that runs, which could change the list of errors')
      return pieces
    })
  }

  /** Undefined after a doubt, or after an error, which running the block for the page will throw again. */
  private attempt<Result>(block: Block, isOutermost: boolean, draw: () => Result): Result | undefined {
    const holesBefore = this.holes.length
    let result: Result | undefined
    try {
      result = draw()
    } catch (error) {
      // An error ends the whole recording. A block that calls itself twice would else be tried without end.
      if (this.reason === undefined && !isOutermost) throw error
      this.reason ??= `fails: ${messageOf(error)}`
    }
    const { reason } = this
    this.reason = undefined
    this.verdicts.set(block, reason ?? this.verdicts.get(block))
    if (reason === undefined) return result
    this.holes.length = holesBefore
    return undefined
  }

  doubt(reason: string): never {
    this.reason ??= reason
    throw new Error(reason)
  }

  keep(block: Block, pieces: Pieces, chunks: Chunks, hasContent: boolean): KeptMarkup {
    const contents = this.contentsOf(pieces, hasContent)
    const { holes } = this
    const shared = chunks.share(pieces, holes.length)
    const allHoles = shared.pieces.texts.length > pieces.texts.length ? [...holes, GAP] : holes
    return new KeptMarkup(block, shared.pieces, allHoles, contents, this.size - shared.saved)
  }

  private contentsOf({ texts, holes: numbers }: Pieces, hasContent: boolean): Contents {
    const { holes, field, mark } = this
    const ofMarkup = numbers.filter((number) => holes[number]?.is !== 'text')
    // Markup that is drawn and then dropped, or printed twice, may have the controls of other fields.
    const isEachPrintedOnce =
      holes.every(({ is }, number) => is === 'text' || ofMarkup.filter((one) => one === number).length === 1) &&
      holes.filter(({ is }) => is === 'content').length === Number(hasContent)
    if (!isEachPrintedOnce) return { isSelfContained: false, control: undefined }
    const fillings = numbers.map((number) => (holes[number]?.is === 'text' ? `${mark}&amp;${number};` : PROBE))
    const sample = texts.map((text, index) => text + (fillings[index] ?? '')).join('')
    const htmlName = field.isContainer || hasContent ? undefined : this.view.htmlName
    return contentsOf(sample, ofMarkup.length, htmlName, (text) => text.includes(mark))
  }

  ask<Value>(read: Read<Value>): Value {
    const known = this.facts.find((fact) => fact.read === read)
    if (known) return known.value as Value
    const value = read(this.field)
    this.facts.push({ read, value })
    return value
  }

  /** A token with an `&` shows whether it was printed as text or as markup. */
  leaveHole(read: Read<string>): string {
    const known = this.holes.findIndex((hole) => hole.is === 'text' && hole.read === read)
    return `${this.mark}&${known < 0 ? this.holes.push({ is: 'text', read }) - 1 : known};`
  }

  isSettled(value: unknown): boolean {
    if (typeof value === 'string') return !value.includes(this.mark)
    if (value instanceof Markup) return this.isSettled(value.html)
    if (Array.isArray(value) || isPlainRecord(value)) return Object.values(value).every((one) => this.isSettled(one))
    return isPrimitive(value)
  }

  say(key: string, params: Data | undefined): string {
    return this.view.say(key, params)
  }

  functionOf(block: Block): BlockFunction {
    return interpret(block, this)
  }

  callBlock(caller: Frame, block: Block, baseProps: object | undefined, overrides: Data | undefined): string {
    if (!this.isOwn(baseProps)) this.doubt(`calls "${block.name}" without its own props`)
    const props = makeProps(caller, block, baseProps, overrides) as FieldProps
    if (!this.isSettled(props[CALLER_ATTRIBUTES]))
      this.doubt(`gives "${block.name}" a text of the request in \`attrs\``)
    const html = this.attempt(block, false, () => {
      for (const [key, value] of Object.entries(props))
        if (!ONLY_PRINTED.has(key) && !this.isSettled(value)) this.doubt(`is given a text of the request as \`${key}\``)
      return runWith(caller, block, props)
    })
    return html ?? this.leaveCall(block, props)
  }

  callHelper(helper: FieldHelper, reference: unknown, options: Data | undefined): string {
    if (!this.isOwn(reference) || !isFlat(options ?? {})) this.doubt('calls a helper for another field')
    return this.markupToken({ is: 'helper', helper, options })
  }

  private isOwn(props: unknown): boolean {
    return hasView(props) && props[VIEW] === this.view
  }

  private leaveCall(block: Block, baseProps: FieldProps): string {
    const attributes = baseProps[CALLER_ATTRIBUTES]
    const refuse = (key: string): never => this.doubt(`gives \`${key}\` to "${block.name}", which runs`)
    if (!isFlat(attributes ?? {})) refuse('attrs')
    const props = Object.entries(baseProps)
      .filter(([key, value]) => key !== 'context' || value !== UNKNOWN)
      .map(([key, value]) => ({ key, prop: this.keptProp(value) ?? refuse(key) }))
    return this.markupToken({ is: 'block', block, props, attributes })
  }

  private keptProp(value: unknown): KeptProp | undefined {
    if (value === this.content) return { is: 'content' }
    if (value instanceof Markup) return { is: 'markup', pieces: this.split(value.html) }
    if (value === undefined || !isPrimitive(value)) return undefined
    if (this.isSettled(value)) return { is: 'constant', value }
    const hole = this.holes.find((_, index) => value === `${this.mark}&${index};`)
    return hole?.is === 'text' ? hole : undefined
  }

  private markupToken(hole: Hole): string {
    return `${this.mark}"${this.holes.push(hole) - 1};`
  }

  private split(html: string): Pieces {
    const parts = html.split(new RegExp(`${this.mark}(?:&amp;|")(\\d+);`))
    const texts = parts.filter((_, index) => index % 2 === 0)
    if (!this.isSettled(texts)) this.doubt('prints a text of the request without escaping it')
    this.size += html.length
    return { texts, holes: parts.filter((_, index) => index % 2 === 1).map(Number) }
  }
}
