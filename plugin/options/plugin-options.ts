import type { KeyObject } from 'node:crypto'
import type { FastifyRequest } from 'fastify'
import { DEFAULT_LIMITS, type Limits } from '../../schemas/post/limits.js'
import { keysFrom } from '../../schemas/steps/seals.js'
import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import { type Data, isFunction, isRecord } from '../../schemas/support/values.js'
import { BUNDLED_PARSERS, type Parser } from '../../schemas/text/parsers.js'
import { isTimeZone } from '../../schemas/text/zones.js'
import { FUNCTION, findFault, isText, OBJECT, type Rule, TEXT, UNRENDERED, WIDGETS } from './rules.js'
import { SECRET } from './steps.js'
import type { FormsOptions, UploadOptions } from './types.js'

/** The plugin's options, checked and with their defaults. */
export interface PluginOptions extends FormsOptions {
  propertyName: string
  limits: Limits
  allParsers: ReadonlyMap<string, Parser>
  uploads: UploadOptions
  /** Made from `secret`, the current one first. */
  sealKeys: readonly KeyObject[]
}

const isTextList = (value: unknown): boolean => Array.isArray(value) && value.length > 0 && value.every(isText)

function isLocale(value: unknown): boolean {
  try {
    return typeof value === 'string' && Intl.getCanonicalLocales(value).length === 1
  } catch {
    return false
  }
}

const COUNT: Rule = [(value) => Number.isSafeInteger(value) && (value as number) > 0, 'a whole number above 0']
const NAMES: Rule = [isTextList, 'a list of names']

const PLUGIN_RULES: Record<keyof FormsOptions, Rule> = {
  views: [isText, 'the path of the templates folder'],
  eta: [(value) => isRecord(value) && isFunction(value.compile) && isRecord(value.config), 'an instance of Eta'],
  propertyName: TEXT,
  widgets: WIDGETS,
  unrendered: UNRENDERED,
  timeZone: [
    (value) => isFunction(value) || isTimeZone(value),
    'a zone such as "Europe/Berlin", or a function of the request',
  ],
  locale: [
    (value) => isFunction(value) || isLocale(value),
    'a language tag such as "de" or "en-GB", or a function of the request',
  ],
  messages: [(value) => isFunction(value) || isRecord(value), '{ code: message }, or a function of the request'],
  translate: FUNCTION,
  parsers: OBJECT,
  limits: OBJECT,
  uploads: OBJECT,
  store: [
    (value) => ['add', 'get', 'delete'].every((method) => isFunction(Object(value)[method])),
    '{ add, get, delete }, as "fastify-schema-forms/stores" makes of a client',
  ],
  storeTimeout: COUNT,
  csrfToken: FUNCTION,
  secret: SECRET,
  basePath: [
    (value) => isFunction(value) || (typeof value === 'string' && /^(?:\/[^/\\?#\s]+)*\/?$/.test(value)),
    'a path such as "/app", or a function of the request',
  ],
  script: [
    (value) => typeof value === 'boolean' || (typeof value === 'string' && /^(?:\/[\w.~@-]+)+$/.test(value)),
    'a path such as "/forms.js", or true if the app loads the script itself',
  ],
  urlencoded: [(value) => value === 'all' || value === 'forms', '"all" or "forms"'],
  trace: [(value) => isFunction(value) || typeof value === 'boolean', 'true, false or a function'],
}
const UPLOAD_RULES: Record<keyof UploadOptions, Rule> = {
  folder: TEXT,
  maxFileSize: COUNT,
  maxFiles: COUNT,
  keepFor: COUNT,
  maxKeptSize: COUNT,
  maxUnfinishedSize: COUNT,
}
const PARSER_RULES: Record<keyof Parser, Rule> = { fields: NAMES, parts: NAMES, format: FUNCTION, parse: FUNCTION }
const PARSED_FIELDS = [
  ...['StringField', 'EmailField', 'UrlField', 'IntegerField', 'NumberField', 'BooleanField'],
  ...['DateField', 'TimeField', 'DateTimeField', 'ChoiceField', 'MultipleChoiceField', 'JsonField'],
]

function findParserFault([name, parser]: [string, unknown]): string | undefined {
  if (!isRecord(parser)) return `The option "parsers.${name}" must be { fields, parts, format, parse }.`
  const fault = findFault(parser, PARSER_RULES, `parsers.${name}.`, Object.keys(PARSER_RULES))
  if (fault) return fault
  const stranger = (parser.fields as string[]).find((field) => !PARSED_FIELDS.includes(field))
  if (stranger)
    return `"parsers.${name}.fields" names "${stranger}", which no parser can read.${suggest(stranger, PARSED_FIELDS)}`
  const unfit = [name, ...(parser.parts as string[])].find((word) => !/^[A-Za-z][\w-]*$/.test(word))
  return unfit === undefined
    ? undefined
    : `"${unfit}" in "parsers" goes into control names: use letters, digits, "_" and "-".`
}

/** Checks the plugin's options, and fills in their defaults. */
export function readPluginOptions(appOptions: FormsOptions): PluginOptions {
  // Fastify and @fastify/autoload hand their own options to every plugin.
  const { prefix, logLevel, logSerializers, ...options } = appOptions as FormsOptions & Data
  const fault =
    findFault(options, PLUGIN_RULES, '') ??
    findFault(
      options.limits ?? {},
      { fields: COUNT, rows: COUNT, depth: COUNT, pageSize: COUNT, choiceCalls: COUNT, checkCalls: COUNT },
      'limits.',
    ) ??
    findFault(options.uploads ?? {}, UPLOAD_RULES, 'uploads.') ??
    Object.entries(options.parsers ?? {})
      .map(findParserFault)
      .find(Boolean)
  if (fault) throw new FormsError('FST_FORMS_OPTION', fault)
  const limits = Object.entries(options.limits ?? {}).filter(([, count]) => count !== undefined)
  return {
    ...options,
    propertyName: options.propertyName ?? 'view',
    limits: { ...DEFAULT_LIMITS, ...Object.fromEntries(limits) },
    uploads: options.uploads ?? {},
    sealKeys: keysFrom(options.secret ?? []),
    allParsers: new Map([...BUNDLED_PARSERS, ...Object.entries(options.parsers ?? {})]),
  }
}

/** An option's value for a request. Without a request, an option that is a function has none. */
export function valueFor<Value>(
  option: Value | ((request: FastifyRequest) => Value | undefined) | undefined,
  request: FastifyRequest | undefined,
): Value | undefined {
  if (typeof option !== 'function') return option
  return request && (option as (request: FastifyRequest) => Value | undefined)(request)
}
