import type { FastifyBaseLogger, FastifyRequest } from 'fastify'
import { type Messages, Translator, usableLocale } from '../../schemas/messages/translator.js'
import { idSegment } from '../../schemas/post/names.js'
import { boundedCache } from '../../schemas/support/caches.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import type { Aliases, Host, Target } from '../../views/index.js'
import { type PluginOptions, valueFor } from '../options/plugin-options.js'

export const stockTranslator = boundedCache(200, (locale) => new Translator(locale))

/** A key may come from a post, and goes into every id of its form. */
const MAX_KEY_IN_ID = 64
const NO_ALIASES: Aliases = {}

function lookUp(aliases: Aliases | undefined, alias: string): string | undefined {
  if (!aliases) return undefined
  if (typeof aliases !== 'object' || aliases instanceof Promise)
    throw new FormsError(
      'FST_FORMS_OPTION',
      'A "widgets" function must return { alias: library }, and cannot be async.',
    )
  return Object.hasOwn(aliases, alias) ? (aliases[alias] ?? undefined) : undefined
}

/** What templates need of the plugin's options: for one request, or for `fastify.view()`, which has none. */
export class RenderContext implements Host {
  /** From `reply.widgets()`. */
  chosenWidgets: Aliases | undefined = undefined
  readonly options: PluginOptions
  private readonly log: FastifyBaseLogger
  private readonly served: FastifyRequest | undefined
  private pluginWidgets: Aliases | undefined = undefined
  private pageTranslator: Translator | undefined = undefined
  /** Most responses have one form. The others' ids are counted. */
  private firstId: string | undefined = undefined
  private ids: Map<string, number> | undefined = undefined

  constructor(options: PluginOptions, log: FastifyBaseLogger, request?: FastifyRequest) {
    this.options = options
    this.log = log
    this.served = request
  }

  get translator(): Translator {
    this.pageTranslator ??= this.translatorWith(undefined)
    return this.pageTranslator
  }

  translatorWith(routeMessages: Messages | undefined): Translator {
    const { options, served: request } = this
    const locale = usableLocale(String(valueFor(options.locale, request) ?? 'en'))
    const messages = valueFor(options.messages, request)
    const { translate } = options
    if (!routeMessages && !messages && !translate) return stockTranslator(locale)
    const overrides = [routeMessages, messages].filter((some) => some !== undefined)
    return new Translator(locale, overrides, translate && request && ((text) => translate(text, request) ?? text))
  }

  aliasOf(alias: string, ofForm: Aliases | undefined): string | undefined {
    const chosen = lookUp(this.chosenWidgets, alias) ?? lookUp(ofForm, alias)
    if (chosen !== undefined) return chosen
    this.pluginWidgets ??= valueFor(this.options.widgets, this.served) ?? NO_ALIASES
    return lookUp(this.pluginWidgets, alias)
  }

  aliasNames(): string[] {
    return Object.keys({ ...this.chosenWidgets, ...this.pluginWidgets })
  }

  claimId({ name, key }: Target): string {
    const stem = name === undefined ? 'form' : name.split('-').map(idSegment).join('-')
    const id = key === undefined ? stem : `${stem}--k${idSegment(key).slice(0, MAX_KEY_IN_ID)}`
    if (this.firstId === undefined) {
      this.firstId = id
      return id
    }
    this.ids ??= new Map([[this.firstId, 1]])
    const count = (this.ids.get(id) ?? 0) + 1
    this.ids.set(id, count)
    return count === 1 ? id : `${id}--${count}`
  }

  csrfToken(): string | undefined {
    return undefined
  }

  warn(details: Data, message: string): void {
    this.log.warn(details, message)
  }

  info(details: Data, message: string): void {
    this.log.info(details, message)
  }
}
