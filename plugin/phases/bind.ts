import type { FastifyRequest } from 'fastify'
import type { FormSettings } from '../../schemas/form/form.js'
import { usableLocale } from '../../schemas/messages/translator.js'
import { DirectReader } from '../../schemas/model/direct-reader.js'
import { boundedCache, isFunction } from '../../schemas/support/values.js'
import type { Settings } from '../options/plugin-options.js'
import { usableZone } from '../request/context.js'
import { stockWording, valueFor } from '../request/render-context.js'
import type { FormRoute } from '../routes/form-route.js'

/** Pairs of locale and zone, which requests choose. */
const KEPT_PER_ROUTE = 100

/** How a post is read before its route's hooks have run. */
export interface EarlyReading {
  setting: FormSettings
  /** Undefined if the form's posts all need binding. */
  reader: DirectReader | undefined
}

/** The early readings of one route. */
export class EarlyReadings {
  /** Decoding depends on functions of the request, which may rely on what a `preHandler` adds to it. */
  readonly areProvisional: boolean
  private readonly settings: Settings
  private readonly known: (key: string) => EarlyReading
  private constant: EarlyReading | undefined = undefined

  constructor(route: FormRoute, settings: Settings) {
    const { initial, choices, widgets } = route.options
    const { locale, timeZone, messages } = settings
    this.areProvisional = choices !== undefined || [initial, widgets, locale, timeZone, messages].some(isFunction)
    this.settings = settings
    this.known = boundedCache(KEPT_PER_ROUTE, (key) => {
      const [locales = '', zone = ''] = key.split(' ')
      const { limits, allParsers: parsers } = settings
      const setting = { translator: stockWording(locales), timeZone: zone, limits, parsers, warn: (): void => {} }
      return { setting, reader: route.method === 'POST' ? DirectReader.for(route.model, setting) : undefined }
    })
  }

  for(request: FastifyRequest): EarlyReading {
    if (this.constant) return this.constant
    const { locale, timeZone } = this.settings
    const locales = usableLocale(String(tryEarly(locale, request) ?? 'en'))
    const reading = this.known(`${locales} ${usableZone(tryEarly(timeZone, request))}`)
    if (!isFunction(locale) && !isFunction(timeZone)) this.constant = reading
    return reading
  }
}

function tryEarly(
  option: string | ((request: FastifyRequest) => string | undefined) | undefined,
  request: FastifyRequest,
): string | undefined {
  try {
    return valueFor(option, request)
  } catch {
    // It will be called again after the hooks, and may throw then.
    return undefined
  }
}
