/*
 * Gives templates the helpers, through Eta's plugin hooks. A template that uses any is compiled to start by making
 * its `Template`, to which each helper is bound, and to print through that.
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
import { currentFrame, isPrintable, printLoose } from '../runtime/frame.js'
import { RENDER, Render, type RenderEngine } from '../runtime/render.js'
import { Template } from '../runtime/template.js'
import { LIBRARY_DATA } from './library-data.js'
import { lineTable, markLines, readSyntaxError, TemplateSource, type Token } from './source.js'
import { printThroughTemplate, refuseUnprintedForm, writtenKeys } from './tokens.js'

type Config = Eta['config']

const HELPER_NAMES = Object.keys(HELPERS)
/** Templates that call others need a `Template` too, so that all of them share one render. */
const NEEDS_TEMPLATE = new RegExp(`\\b(?:${HELPER_NAMES.join('|')}|include|includeAsync|layout)\\b`)
const DIVERTS = /\b(?:capture|block|__eta)/
const BIND_BUFFER = '__forms.buffer = __eta;'
const ETA_ESCAPE = new Eta().config.escapeFunction

/** The key under which a template's data names that template, for those that it includes. */
const INCLUDER = Symbol('fastify-schema-forms includer')

type TemplateData = Data & { [RENDER]?: Render | undefined; [INCLUDER]?: Template }

export interface RunOptions {
  filepath?: string
  onLibrary?(template: Template): void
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

  start(config: Config, given: TemplateData | undefined, source: TemplateSource, options?: RunOptions): Template {
    if (given === LIBRARY_DATA) {
      const library = new Template(source, options?.filepath, given)
      options?.onLibrary?.(library)
      return library
    }
    // Includes and layouts get a copy of the data, and the render travels in it. Other data is the app's own.
    const data = given?.[RENDER] ? given : this.withRender(config, given)
    data[INCLUDER] = new Template(source, options?.filepath, data, data[RENDER], data[INCLUDER])
    return data[INCLUDER]
  }

  private withRender(config: Config, given: TemplateData | undefined): TemplateData {
    const engine = this.engines.find(({ views }) => views === config.views) ?? this.engines[0]
    const copy = Object.create(Object.getPrototypeOf(given ?? {}))
    return Object.assign(copy, given, { [RENDER]: engine && Render.outsideReply(engine, given) })
  }
}

/** Gives every template of an Eta instance the helpers, and teaches its `<%=` to tell markup from text. */
export function installHelpers(eta: Eta, engine?: RenderEngine): void {
  let bridge = (eta.config as { schemaForms?: Bridge }).schemaForms
  if (!bridge) {
    bridge = new Bridge()
    const { escapeFunction, filterFunction, plugins } = eta.config
    const escapeString = escapeFunction === ETA_ESCAPE ? escapeText : escapeFunction
    const settings: Partial<Config> = {
      plugins: [...plugins, createPlugin(watchForAsync(eta))],
      escapeFunction: (value) =>
        typeof value === 'string' ? escapeString(value) : (printLoose(value) ?? escapeFunction(value)),
      filterFunction: (value) => (escapesFilter(value) ? (value as string) : filterFunction(value)),
    }
    placeSyntaxErrors(eta)
    eta.configure(Object.assign(settings, { schemaForms: bridge }))
  }
  if (engine) bridge.engines.push(engine)
}

/** Eta does not tell a plugin whether it compiles for `renderAsync`. */
function watchForAsync(eta: Eta): () => boolean {
  const { compileToString } = eta
  let isAsync = false
  eta.compileToString = function (text, options) {
    isAsync = Boolean(options?.async)
    return compileToString.call(this, text, options)
  }
  return () => isAsync
}

/** A filter would turn markup into text, and a widget's missing prop into "undefined". */
function escapesFilter(value: unknown): boolean {
  return value === undefined || value === null ? currentFrame() !== undefined : isPrintable(value)
}

/** Eta follows a syntax error with all the code that it generated, and names neither the template nor its line. */
function placeSyntaxErrors(eta: Eta): void {
  const { compile } = eta
  eta.compile = function (text, options) {
    try {
      return compile.call(this, text, options)
    } catch (cause) {
      const { reason, line } = readSyntaxError(eta, text, Boolean(options?.async), cause)
      if (!options?.filepath || !(line || cause instanceof FormsError)) throw cause
      const file = relative(this.config.views ?? '', options.filepath)
      throw new FormsError('FST_FORMS_TEMPLATE', `${reason} (in ${line ? `${file}:${line}` : file})`, { cause })
    }
  }
}

/** Eta compiles one template at a time, calling these three in order. */
function createPlugin(isAsync: () => boolean): Config['plugins'][number] {
  let text = ''
  /** The code of all tags; undefined for a template that is left as Eta made it. */
  let code: string | undefined
  return {
    processTemplate(template: string) {
      text = template
      return template
    },
    processAST(tokens: (string | Token)[], config?: Config) {
      code = [config?.functionHeader, ...tokens.map((token) => (typeof token === 'string' ? '' : token.val))].join('\n')
      if (!config || !NEEDS_TEMPLATE.test(code)) {
        code = undefined
        return tokens
      }
      refuseUnprintedForm(tokens)
      markLines(tokens, text, config.tags[0])
      const body = tokens.map((token) => printThroughTemplate(token, config))
      return [{ t: 'e', val: BIND_BUFFER, lineNo: 1 }, ...body] as Token[]
    },
    processFnString(compiled: string, config?: Config) {
      return code === undefined || !config ? compiled : withHelpers(compiled, code, config.varName, isAsync())
    },
  }
}

/** The helpers are declared outside a function around the template, which may so declare the same names again. */
function withHelpers(compiled: string, code: string, it: string, isAsync: boolean): string {
  const name = `eta-template-${++compiledCount}`
  const source = `this.config.schemaForms.sourceAt\`${[name, lineTable(compiled), writtenKeys(code), DIVERTS.test(code)].join(';')}\``
  const used = HELPER_NAMES.filter((helper) => code.includes(helper))
  // The errors of a page that has nothing to do with widgets stay as Eta gives them.
  const [guard, rethrow] = used.length > 0 ? ['try {', '} catch (error) { throw __forms.locate(error) }'] : ['', '']
  const helpers = used.map((helper) => `, ${helper} = this.config.schemaForms.helpers.${helper}.bind(__forms)`).join('')
  const head = `${isAsync ? 'await (async ' : '('}(${it}, options) =>`
  return [
    `var __forms = this.config.schemaForms.start(this.config, ${it}, ${source}, options)${helpers}; ${guard} return ${head} {`,
    compiled,
    `})(__forms.data, options) ${rethrow}`,
    `//# sourceURL=${name}`,
  ].join('\n')
}
