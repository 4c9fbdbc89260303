import type { Translator } from '../../schemas/messages/translator.js'
import type { Data } from '../../schemas/support/values.js'
import type { Engine } from '../engine.js'
import { PageForm, type Target } from '../page/page-form.js'
import type { Library } from './library.js'

/** The key under which a render travels in a template's data. */
export const RENDER = Symbol('fastify-schema-forms render')

export type Aliases = Readonly<Record<string, string>>

/** What a render needs from the request that it serves. */
export interface Host {
  readonly translator: Translator
  /** The library for an alias. `ofForm` are the aliases of the form that is being drawn. */
  aliasOf(alias: string, ofForm: Aliases | undefined): string | undefined
  aliasNames(): string[]
  /** An id that no other form of the response has. */
  claimId(target: Target): string
  csrfToken(): string | undefined
  warn(details: Data, message: string): void
  info(details: Data, message: string): void
}

/** One call of `reply.view`: its page, includes and layout. */
export class Render {
  readonly engine: Engine
  readonly host: Host
  /** What `loadWidgets` loaded. */
  loaded: Map<string, string> | undefined = undefined
  /** How many times it has. */
  loads = 0
  /** In development, the libraries that were checked for edits in this render. */
  private fresh: Map<string, Library> | undefined = undefined
  private warned: Set<string> | undefined = undefined

  constructor(engine: Engine, host: Host) {
    this.engine = engine
    this.host = host
  }

  /** For data that did not come through a reply's view. A form in it still knows its request. */
  static outsideReply(engine: Engine, data: Data | undefined): Render {
    return new Render(engine, data?.form instanceof PageForm ? data.form.host : engine.host)
  }

  library(name: string): Library {
    if (this.engine.production) return this.engine.libraries.get(name)
    this.fresh ??= new Map()
    const library = this.fresh.get(name) ?? this.engine.libraries.get(name)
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
    return this.loaded?.get(alias) ?? this.host.aliasOf(alias, form?.target.widgets)
  }
}
