import { relative } from 'node:path'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { Markup, toHtml } from '../html/markup.js'
import { type ClassEntries, toClassEntries } from './classes.js'
import { locate } from './errors.js'
import { currentFrame, Frame } from './frame.js'
import { type BlockFunction, Library, type OwnAlias } from './library.js'
import { printLoose } from './print.js'
import type { Render } from './render.js'

/** What is known of a template's code. */
export interface Source {
  /** The keys of the objects that its code writes out. There may be too many. */
  keys: ReadonlySet<string>
  /** Its code may take back what it has printed, as Eta's `capture` and `block` do. */
  diverts: boolean
  /** The template's line at which an error's stack passes through it. */
  lineOf(error: unknown): number | undefined
  /** The code of one of its functions, without the text that it prints. */
  codeOf(block: BlockFunction): string
}

/** A library as Eta compiled it, and the helpers that it may call. */
export interface Code {
  text: string
  /** The variable that holds Eta's output. */
  output: string
  helpers: Readonly<Record<string, (...args: never[]) => unknown>>
}

/** One run of one template: a page, an include, a layout, or a library's single run. */
export class Template {
  readonly data: Data
  readonly source: Source
  private readonly file: string | undefined
  /** Undefined in a library. */
  readonly render: Render | undefined
  /** This template, and those that included it. */
  readonly lineage: readonly Template[]
  /** Eta's output so far. The template sets it as it starts. */
  buffer: { res: string; e?: (value: unknown) => string } = { res: '' }
  blocks: Map<string, BlockFunction> | undefined = undefined
  classes: ClassEntries | undefined = undefined
  /** The library that this template extends. */
  base: string | undefined = undefined
  /** Aliases that a library loaded for its own blocks. */
  aliases: Map<string, OwnAlias> | undefined = undefined
  /** How errors name this template. */
  title: string | undefined = undefined
  isBundled = false
  /** Only for a library that escapes as Eta does by default. */
  code: Code | undefined = undefined
  private own: Library | undefined = undefined

  constructor(source: Source, file: string | undefined, data: Data, render?: Render, includer?: Template) {
    this.source = source
    this.file = file
    this.data = data
    this.render = render
    this.lineage = includer && includer.render === render ? [this, ...includer.lineage] : [this]
  }

  /** What `<%~` becomes. Unlike Eta's `+=`, it keeps what was written while the value was worked out. */
  set raw(value: unknown) {
    if (value instanceof Markup) {
      this.buffer.res += value.html
      return
    }
    const frame = currentFrame()
    const stray = frame?.template === this ? frame.takeStrayOutput() : ''
    const html = typeof value === 'string' ? value : (printLoose(value) ?? value)
    this.buffer.res += stray + html
  }

  /** What `<%=` becomes when its expression goes on in a later tag, which Eta alone cannot compile. */
  set text(value: unknown) {
    this.raw = printLoose(value) ?? toHtml(value)
  }

  /** Where a helper called from this template stands. */
  get frame(): Frame {
    const current = currentFrame()
    const { render } = this
    if (current?.template === this) return current
    if (render) return new Frame(render, current?.render === render ? current : undefined, this, undefined, this.data)
    if (!current)
      throw misuse('Outside its blocks, a library can only call define, defineClasses, extend and loadWidgets.')
    // Another library's block has called a function of this one.
    let home: Frame | undefined = current
    while (home && home.template !== this) home = home.outer
    return home?.within(current) ?? current
  }

  /** An error of the page's own code, with its place. A library's loader does this for itself. */
  locate(error: unknown): unknown {
    return this.render ? locate(error, this.frame) : error
  }

  /** A library's file is running, and none of its blocks. */
  get isLoading(): boolean {
    return !this.render && !currentFrame()
  }

  define(name: string, draw: BlockFunction): void {
    if (typeof name !== 'string' || name === '' || name.includes(':') || typeof draw !== 'function')
      throw misuse(`define() takes a name without ":" and a function, not "${String(name)}" and ${typeof draw}.`)
    this.refuseInLibraryBlock('define')
    if (!this.render && this.blocks?.has(name)) throw misuse(`The block "${name}" is defined twice.`)
    this.blocks ??= new Map()
    this.blocks.set(name, draw)
    this.own = undefined
  }

  defineClasses(entries: unknown): void {
    this.refuseInLibraryBlock('defineClasses')
    if (this.render) throw misuse('defineClasses() belongs at the top of a library, not in a page.')
    if (this.classes) throw misuse('A library calls defineClasses() once.')
    this.classes = toClassEntries(entries)
  }

  extend(library: string): void {
    if (typeof library !== 'string') throw misuse(`extend() takes the name of a library, not ${String(library)}.`)
    this.refuseInLibraryBlock('extend')
    if (this.base !== undefined)
      throw misuse(`A template can extend one library, and this one extends "${this.base}" already.`)
    this.base = library
    this.own = undefined
  }

  /** A library serves every request, so one request must not change it. */
  private refuseInLibraryBlock(helper: string): void {
    if (!this.render && !this.isLoading) throw misuse(`A library calls ${helper}() outside its blocks.`)
  }

  /** A page's own blocks, over those that it extends. */
  ownLibrary(render: Render): Library {
    this.own ??= new Library(
      this.describe(render),
      this,
      this.base === undefined ? undefined : render.library(this.base),
    )
    return this.own
  }

  describe(render?: Render): string {
    const { file } = this
    return this.title ?? (file && render ? relative(render.engine.views, file) : (file ?? 'a template string'))
  }

  /** `widgets/ui.eta:12`, if the error's stack passes through this template. */
  placeOf(error: unknown, render?: Render): string {
    const line = this.source.lineOf(error)
    return line === undefined ? this.describe(render) : `${this.describe(render)}:${line}`
  }

  /** It travels in a page's data, which a template may log. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return '[Template]'
  }
}

function misuse(message: string): FormsError {
  return new FormsError('FST_FORMS_TEMPLATE', message)
}
