import type { FastifyBaseLogger, FastifyRequest } from 'fastify'
import { type Messages, Translator, usableLocale } from '../../schemas/messages/translator.js'
import { idSegment } from '../../schemas/post/names.js'
import { FormsError } from '../../schemas/support/errors.js'
import { boundedCache, type Data } from '../../schemas/support/values.js'
import type { Aliases, Host, Target } from '../../views/index.js'
import type { Settings } from '../options/plugin-options.js'

export const stockWording = boundedCache(200, (locale) => new Translator(locale))

/** An option's value for a request. Without a request, an option that is a function has none. */
export function valueFor<Value>(
  option: Value | ((request: FastifyRequest) => Value | undefined) | undefined,
  request: FastifyRequest | undefined,
): Value | undefined {
  if (typeof option !== 'function') return option
  return request && (option as (request: FastifyRequest) => Value | undefined)(request)
}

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

/** The plugin's options as they apply to one request, or to `fastify.view()`, which has none. */
export class OptionsHost implements Host {
  /** From `reply.widgets()`. */
  chosenWidgets: Aliases | undefined = undefined
  protected readonly settings: Settings
  private readonly log: FastifyBaseLogger
  private readonly subject: FastifyRequest | undefined
  private pluginWidgets: Aliases | undefined = undefined
  private plainWording: Translator | undefined = undefined
  private ids: Map<string, number> | undefined = undefined

  constructor(settings: Settings, log: FastifyBaseLogger, request?: FastifyRequest) {
    this.settings = settings
    this.log = log
    this.subject = request
  }

  get translator(): Translator {
    this.plainWording ??= this.wordingWith(undefined)
    return this.plainWording
  }

  wordingWith(routeMessages: Messages | undefined): Translator {
    const { settings, subject: request } = this
    const locale = usableLocale(String(valueFor(settings.locale, request) ?? 'en'))
    const messages = valueFor(settings.messages, request)
    const { translate } = settings
    if (!routeMessages && !messages && !translate) return stockWording(locale)
    const overrides = [routeMessages, messages].filter((some) => some !== undefined)
    return new Translator(locale, overrides, translate && request && ((text) => translate(text, request) ?? text))
  }

  aliasOf(alias: string, ofForm: Aliases | undefined): string | undefined {
    const chosen = lookUp(this.chosenWidgets, alias) ?? lookUp(ofForm, alias)
    if (chosen !== undefined) return chosen
    this.pluginWidgets ??= valueFor(this.settings.widgets, this.subject) ?? NO_ALIASES
    return lookUp(this.pluginWidgets, alias)
  }

  aliasNames(): string[] {
    return Object.keys({ ...this.chosenWidgets, ...this.pluginWidgets })
  }

  claimId({ name, key }: Target): string {
    const stem = name === undefined ? 'form' : name.split('-').map(idSegment).join('-')
    const id = key === undefined ? stem : `${stem}--k${idSegment(key).slice(0, MAX_KEY_IN_ID)}`
    this.ids ??= new Map()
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
