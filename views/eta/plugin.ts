/*
 * Gives templates the helpers, through Eta's plugin hooks. A template that uses any is compiled to start by making
 * its `Template`, to which each helper is bound, and to print through that. One that uses none keeps Eta's output and
 * errors: it is left as it is, or if it calls other templates, it only hands the render on to them.
 *
 * This folder leans on Eta's internals in a few places: the `__eta` variable of compiled code, and the shape of its
 * tokens and its syntax errors. self-check.ts tries them at start-up.
 */

import { relative } from 'node:path'
import { Eta } from 'eta'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { HELPERS } from '../draw/helpers.js'
import { escapeText } from '../html/markup.js'
import { currentFrame } from '../runtime/frame.js'
import { isPrintable, printLoose } from '../runtime/print.js'
import { RENDER, Render, type RenderEngine } from '../runtime/render.js'
import { Template } from '../runtime/template.js'
import { helpersNamedIn, helpersUsedIn } from './free-names.js'
import { LIBRARY_DATA } from './library-data.js'
import { lineTable, markLines, readSyntaxError, TemplateSource, type Token } from './source.js'
import { compiles, passesSlot, printAsEta, printThroughTemplate, refuseUnprintedForm, writtenKeys } from './tokens.js'

type Config = Eta['config']

/** Templates that call others need a `Template` too, so that all of them share one render. */
const CALLS_OTHERS = /\b(?:include|includeAsync|layout)\b/
const DIVERTS = /\b(?:capture|block|__eta)/
const BRIDGE = 'this.config.schemaForms'
const BIND_BUFFER = '__forms.buffer = __eta;'
const ETA_ESCAPE = new Eta().config.escapeFunction

/** The key under which a template's data and options name that template, for those that it includes. */
const INCLUDER = Symbol('fastify-schema-forms includer')

type TemplateData = Data & { [RENDER]?: Render | undefined; [INCLUDER]?: Template }

export interface RunOptions {
  filepath?: string
  onLibrary?(template: Template): void
  [INCLUDER]?: Template
}

/** The template that Eta is compiling. Eta tells a plugin none of this. */
interface Compilation {
  eta: Eta
  isAsync: boolean
  /** The helpers that the template uses, once its tags have been read. */
  helpers: readonly string[]
  /** Set while a template is compiled as if there were no plugin. */
  isLeftAlone: boolean
}

/** One `<%~` of a template that uses no helper. */
class RawTag {
  private readonly template: Template
  private readonly before: string

  constructor(template: Template, before: string) {
    this.template = template
    this.before = before
  }

  set raw(value: unknown) {
    // A block may include the template, or a page hand it markup.
    if (currentFrame() || isPrintable(value)) this.template.raw = value
    else this.template.buffer.res = this.before + value
  }
}

let compiledCount = 0

/** What compiled templates reach through `this.config.schemaForms`. */
class Bridge {
  readonly helpers = HELPERS
  /** One Eta instance can serve several scopes of an app, each with its own templates folder. */
  readonly engines: RenderEngine[] = []
  private readonly sources = new WeakMap<object, TemplateSource>()

  /** `site` is the same object for each run of one compiled template, as the strings of a tagged literal are. */
  sourceAt(site: TemplateStringsArray): TemplateSource {
    let source = this.sources.get(site)
    if (!source) {
      const [name = '', lines = '', keys = '', diverts] = site.join('').split(';')
      source = new TemplateSource(name, lines, keys, diverts === 'true')
      this.sources.set(site, source)
    }
    return source
  }

  start(
    config: Config,
    it: TemplateData | undefined,
    source: TemplateSource,
    options: RunOptions | undefined,
    usesHelpers: boolean,
  ): Template {
    if (it === LIBRARY_DATA) {
      const library = new Template(source, options?.filepath, it)
      options?.onLibrary?.(library)
      return library
    }
    // Includes and layouts get a copy of the data, and the render travels in it. Other data is the app's own.
    const carried = ownValue(it, RENDER) as Render | undefined
    const includer = (carried && it?.[INCLUDER]) || options?.[INCLUDER]
    const render = carried ?? includer?.render ?? this.newRender(config, usesHelpers ? it?.form : ownValue(it, 'form'))
    const data = (usesHelpers && !carried ? withRender(it, render) : it) as TemplateData
    const template = new Template(source, options?.filepath, data, render, includer)
    if ((carried || usesHelpers) && Object.isExtensible(data)) data[INCLUDER] = template
    return template
  }

  /** Eta hands a template's options to its includes and layout, whatever data they get. */
  optionsOf(template: Template, options: RunOptions | undefined): RunOptions | undefined {
    if (!options || !template.render) return options
    // Node 20 is slow to add a key to a copy, so it has its place from the start.
    const own: RunOptions = { [INCLUDER]: template, ...options }
    own[INCLUDER] = template
    return own
  }

  rawTagsOf(template: Template): (before: string) => RawTag {
    return (before) => new RawTag(template, before)
  }

  /** Under `useWith`, the data hides helpers. */
  anyUnhidden(helpers: readonly string[], data: unknown): boolean {
    return helpers.some((name) => !(name in Object(data)))
  }

  private newRender(config: Config, form: unknown): Render | undefined {
    const engine = this.engines.find(({ views }) => views === config.views) ?? this.engines[0]
    return engine && Render.outsideReply(engine, { form })
  }
}

/** Runs no getter of the app's. */
function ownValue(data: unknown, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(data ?? {}, key)?.value
}

function withRender(it: TemplateData | undefined, render: Render | undefined): TemplateData {
  return Object.assign(Object.create(Object.getPrototypeOf(it ?? {})), it, { [RENDER]: render })
}

const stockEscapes = new WeakSet<object>()

/** An app's own `escapeFunction` could do anything with a text, and another thing each time. */
export function escapesAsEta({ buffer }: Template): boolean {
  return buffer.e !== undefined && stockEscapes.has(buffer.e)
}

/** Gives every template of an Eta instance the helpers, and teaches its `<%=` to tell markup from text. */
export function installHelpers(eta: Eta, engine?: RenderEngine): void {
  let bridge = (eta.config as { schemaForms?: Bridge }).schemaForms
  if (!bridge) {
    bridge = new Bridge()
    const { escapeFunction, filterFunction, plugins } = eta.config
    const escapeString = escapeFunction === ETA_ESCAPE ? escapeText : escapeFunction
    const compilation = watchCompilation(eta)
    // A tag can give these more arguments, as in `<%= price, 'EUR' %>`.
    const settings: Partial<Config> = {
      plugins: [...(plugins ?? []), createPlugin(compilation)],
      escapeFunction: (value, ...rest: []) =>
        typeof value === 'string'
          ? escapeString(value, ...rest)
          : (printLoose(value) ?? escapeFunction(value, ...rest)),
      filterFunction: (value, ...rest: []) =>
        escapesFilter(value) ? (value as string) : filterFunction(value, ...rest),
    }
    if (escapeFunction === ETA_ESCAPE) stockEscapes.add(settings.escapeFunction as object)
    placeSyntaxErrors(eta, compilation)
    eta.configure(Object.assign(settings, { schemaForms: bridge }))
  }
  if (engine) bridge.engines.push(engine)
}

function watchCompilation(eta: Eta): Compilation {
  const { compileToString } = eta
  const compilation: Compilation = { eta, isAsync: false, helpers: [], isLeftAlone: false }
  eta.compileToString = function (text, options) {
    Object.assign(compilation, { eta: this, isAsync: Boolean(options?.async), helpers: [] })
    return compileToString.call(this, text, options)
  }
  return compilation
}

/** A filter would turn markup into text, and a widget's missing prop into "undefined". */
function escapesFilter(value: unknown): boolean {
  return value === undefined || value === null ? currentFrame() !== undefined : isPrintable(value)
}

/** Eta follows a syntax error with all the code that it generated, and names neither the template nor its line. */
function placeSyntaxErrors(eta: Eta, compilation: Compilation): void {
  const { compile } = eta
  eta.compile = function (text, options) {
    try {
      return compile.call(this, text, options)
    } catch (cause) {
      // Eta's error quotes the code, which is to be Eta's alone.
      if (compilation.helpers.length === 0) return leftAlone(compilation, () => compile.call(this, text, options))
      const { reason, line } = readSyntaxError(eta, text, Boolean(options?.async), cause)
      if (!options?.filepath || !(line || cause instanceof FormsError)) throw cause
      const file = relative(this.config.views ?? '', options.filepath)
      throw new FormsError('FST_FORMS_TEMPLATE', `${reason} (in ${line ? `${file}:${line}` : file})`, { cause })
    }
  }
}

function leftAlone<Result>(compilation: Compilation, run: () => Result): Result {
  compilation.isLeftAlone = true
  try {
    return run()
  } finally {
    compilation.isLeftAlone = false
  }
}

/** Eta compiles one template at a time, calling these three in order. */
function createPlugin(compilation: Compilation): Config['plugins'][number] {
  let text = ''
  /** The code of all tags; undefined for a template that is left as Eta made it. */
  let code: string | undefined
  return {
    processTemplate(template: string) {
      text = template
      return template
    },
    processAST(tokens: (string | Token)[], config?: Config) {
      code = undefined
      if (!config || compilation.isLeftAlone) return tokens
      const { eta, isAsync } = compilation
      const tags = [config.functionHeader, ...tokens.map((token) => (typeof token === 'string' ? '' : token.val))].join(
        '\n',
      )
      const callsOthers = CALLS_OTHERS.test(tags)
      compilation.helpers = []
      if (!callsOthers && helpersNamedIn(tags).length === 0) return tokens
      const body = `${config.functionHeader}\n;${eta.compileBody(tokens)}`
      compilation.helpers = helpersUsedIn(body, isAsync).filter((name) => name !== config.varName)
      const usesHelpers = compilation.helpers.length > 0
      // Brackets that do not match might do so within the function that is put around the template.
      if (!usesHelpers && !(callsOthers && compiles(body, isAsync)) && !tokens.some(passesSlot)) return tokens
      code = tags
      if (usesHelpers) {
        refuseUnprintedForm(tokens, compilation.helpers)
        markLines(tokens, text, config.tags[0])
      }
      const print = usesHelpers ? printThroughTemplate : printAsEta
      return [{ t: 'e', val: BIND_BUFFER, lineNo: 1 }, ...tokens.map((token) => print(token, config))] as Token[]
    },
    processFnString(compiled: string, config?: Config) {
      if (code === undefined || !config) return compiled
      return (compilation.helpers.length > 0 ? withHelpers : handingOn)(compiled, code, config, compilation)
    },
  }
}

/** Code that declares `__forms`, the run's `Template`. */
function start(it: string, source: readonly unknown[], usesHelpers: string): string {
  const site = `${BRIDGE}.sourceAt\`${source.join(';')}\``
  return `var __forms = ${BRIDGE}.start(this.config, ${it}, ${site}, options, ${usesHelpers}); options = ${BRIDGE}.optionsOf(__forms, options);`
}

/** The template stays a function of its own, with its `this`, its `arguments` and any 'use strict'. */
function handingOn(compiled: string, code: string, { varName }: Config, { isAsync }: Compilation): string {
  return [
    start(varName, ['', '', writtenKeys(code), DIVERTS.test(code)], 'false'),
    `var __formsTag = ${BRIDGE}.rawTagsOf(__forms); return (${isAsync ? 'async ' : ''}function (${varName}, options) {`,
    compiled,
    '}).apply(this, arguments)',
  ].join('\n')
}

/** The helpers are declared outside a function around the template, which may so declare the same names again. */
function withHelpers(compiled: string, code: string, config: Config, { helpers, isAsync }: Compilation): string {
  const it = config.varName
  const name = `eta-template-${++compiledCount}`
  const uses = config.useWith ? `${BRIDGE}.anyUnhidden(${JSON.stringify(helpers)}, ${it})` : 'true'
  const started = start(it, [name, lineTable(compiled), writtenKeys(code), DIVERTS.test(code)], '__formsUsed')
  const bound = helpersNamedIn(code)
    .filter((helper) => helper !== it)
    .map((helper) => `${helper} = ${BRIDGE}.helpers.${helper}.bind(__forms)`)
  const head = `${isAsync ? 'await (async ' : '('}(${it}, options) =>`
  return [
    `var __formsUsed = ${uses}; ${started} var ${bound.join()}; try { return ${head} {`,
    compiled,
    '})(__forms.data, options) } catch (error) { throw __formsUsed ? __forms.locate(error) : error }',
    `//# sourceURL=${name}`,
  ].join('\n')
}
