import type { Data } from '../../schemas/support/values.js'
import type { Host } from '../page/host.js'
import type { PageForm } from '../page/page-form.js'
import { innerForm } from '../page/public-form.js'
import type { MarkupCache } from './cache.js'
import type { Library } from './library.js'
import { strayBlocks } from './near-misses.js'
import type { TraceEntry } from './trace-entry.js'

/** The key under which a render travels in a template's data. */
export const RENDER = Symbol('fastify-schema-forms render')

/** What all renders of one templates folder share. */
export interface RenderEngine {
  readonly views: string
  readonly production: boolean
  readonly trace: ((entry: TraceEntry, host: Host) => void) | undefined
  /** Stands in for a request when a template is rendered without one. */
  readonly host: Host
  readonly libraries: { get(name: string): Library }
  readonly cache: MarkupCache | undefined
}

/** One call of `reply.view`: its page, includes and layout. */
export class Render {
  readonly engine: RenderEngine
  readonly host: Host
  /** What `loadWidgets` loaded. */
  aliases: Map<string, string> | undefined = undefined
  aliasChanges = 0
  /** How many times a block has given markup whose controls only reading can tell. */
  unknownBlocks = 0
  /** In development, the libraries that were checked for edits in this render. */
  private fresh: Map<string, Library> | undefined = undefined
  private warned: Set<string> | undefined = undefined

  constructor(engine: RenderEngine, host: Host) {
    this.engine = engine
    this.host = host
  }

  /** For data that did not come through a reply's view. A form in it still knows its request. */
  static outsideReply(engine: RenderEngine, data: Data | undefined): Render {
    return new Render(engine, innerForm(data?.form)?.host ?? engine.host)
  }

  library(name: string): Library {
    if (this.engine.production) return this.engine.libraries.get(name)
    this.fresh ??= new Map()
    const library = this.fresh.get(name) ?? this.engine.libraries.get(name)
    if (!this.fresh.has(name)) for (const message of strayBlocks(library)) this.warnOnce({ library: name }, message)
    this.fresh.set(name, library)
    return library
  }

  /** One mistake in a loop is one warning. */
  warnOnce(details: Data, message: string): void {
    this.warned ??= new Set()
    if (!this.warned.has(message)) this.host.warn(details, message)
    this.warned.add(message)
  }

  libraryNameOf(alias: string, form: PageForm | undefined): string | undefined {
    return this.aliases?.get(alias) ?? this.host.aliasOf(alias, form?.target.widgets)
  }

  /** It travels in a page's data, which a template may log, and leads to the request. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return '[Render]'
  }
}
