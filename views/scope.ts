import { relative } from 'node:path'
import { FormsError } from '../schemas/errors.js'
import type { Data } from '../schemas/values.js'
import type { Engine } from './engine.js'
import { currentFrame, Frame } from './frame.js'
import { type Block, type BlockFunction, Library } from './library.js'
import { RENDER, Render } from './render.js'
import { lineOfError } from './source-lines.js'

export interface Source {
  file: string | undefined
  /** What stack traces call the compiled template. */
  name: string
  lines: string
}

/** A library runs once and serves every request, so its `it` stands for the data of whichever page is drawing. */
export const LIBRARY_DATA: Data = new Proxy(
  {},
  {
    get: (_, key) => Reflect.get(pageData(), key),
    has: (_, key) => key in pageData(),
    ownKeys: () => Reflect.ownKeys(pageData()),
    getOwnPropertyDescriptor: (_, key) => ({
      value: Reflect.get(pageData(), key),
      enumerable: true,
      configurable: true,
    }),
  },
)

function pageData(): Data {
  return currentFrame()?.context ?? {}
}

/** One run of one template: a page, an include, a layout, or a library's single run. */
export class Scope {
  /** The scope of the library that ran last, for its loader to pick up. */
  static lastLibrary: Scope | undefined
  readonly data: Data
  readonly source: Source
  /** Undefined in a library. */
  readonly render: Render | undefined
  /** Eta's output so far. The template sets it as it starts. */
  buffer: { res: string } = { res: '' }
  blocks: Map<string, Block> | undefined = undefined
  /** The library that this template extends. */
  base: string | undefined = undefined
  /** Aliases that a library loaded for its own blocks. */
  aliases: Record<string, string> | undefined = undefined
  /** How errors name this template. */
  title: string | undefined = undefined
  isBundled = false
  private own: Library | undefined = undefined

  constructor(engine: Engine | undefined, data: Data | undefined, source: Source) {
    this.source = source
    if (data === LIBRARY_DATA) {
      this.data = data
      this.render = undefined
      Scope.lastLibrary = this
      return
    }
    const carried = (data as { [RENDER]?: Render } | undefined)?.[RENDER]
    this.render = carried ?? (engine && Render.outsideReply(engine, data))
    // Includes and layouts get a copy of the data, and the render travels in it.
    this.data =
      carried && data
        ? data
        : Object.assign(Object.create(Object.getPrototypeOf(data ?? {})), data, { [RENDER]: this.render })
  }

  /** What `<%~` becomes in a template with blocks, so that a missing prop prints nothing. */
  set raw(value: unknown) {
    if ((value !== undefined && value !== null) || (this.render && !currentFrame())) this.buffer.res += value as string
  }

  /** Where a helper called from this template stands. */
  get frame(): Frame {
    const current = currentFrame()
    const { render } = this
    if (current && (current.scope === this || !render)) return current
    if (!render) {
      throw new FormsError(
        'FST_FORMS_TEMPLATE',
        'Outside its blocks, a library can only call define, extend and loadWidgets.',
      )
    }
    return new Frame(render, current?.render === render ? current : undefined, this, undefined, this.data)
  }

  define(name: string, draw: BlockFunction): void {
    if (typeof name !== 'string' || name === '' || name.includes(':') || typeof draw !== 'function') {
      throw new FormsError(
        'FST_FORMS_TEMPLATE',
        `define() takes a name without ":" and a function, not "${String(name)}".`,
      )
    }
    this.blocks ??= new Map()
    this.blocks.set(name, { name, draw, scope: this })
    this.own = undefined
  }

  extend(library: string): void {
    if (this.base !== undefined) {
      throw new FormsError(
        'FST_FORMS_TEMPLATE',
        `A template can extend one library, and this one extends "${this.base}" already.`,
      )
    }
    this.base = library
    this.own = undefined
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
    const { file } = this.source
    return this.title ?? (file && render ? relative(render.engine.views, file) : (file ?? 'a template string'))
  }

  /** `widgets/ui.eta:12`, if the error's stack passes through this template. */
  placeOf(error: unknown, render?: Render): string {
    const line = lineOfError(error, this.source.name, this.source.lines)
    return line === undefined ? this.describe(render) : `${this.describe(render)}:${line}`
  }
}
