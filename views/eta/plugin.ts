import { relative } from 'node:path'
import type { Eta } from 'eta'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { HELPERS } from '../draw/helpers.js'
import type { Engine } from '../engine.js'
import { escapeText } from '../html/markup.js'
import { currentFrame, isPrintable, printLoose } from '../runtime/frame.js'
import { Scope, type Source } from '../runtime/scope.js'
import { lineTable, markLines, readSyntaxError, type Token } from './source-lines.js'
import { printThroughScope, refuseUnprintedForm, writtenKeys } from './tags.js'

type Config = Eta['config']

const HELPER_NAMES = Object.keys(HELPERS)
/** Templates that call others need a scope too, so that all of them share one render. */
const NEEDS_SCOPE = new RegExp(`\\b(?:${HELPER_NAMES.join('|')}|include|includeAsync|layout)\\b`)
const DIVERTS = /\b(?:capture|block|__eta)/
const BIND_BUFFER = '__forms.buffer = __eta;'
/** Eta does not tell a plugin whether it compiles for `renderAsync`, but only then does it write this. */
const IN_ASYNC_CODE = '__eta.res = await this.renderAsync'

let compiledCount = 0

/** What compiled templates reach through `this.config.schemaForms`. */
class Runtime {
  readonly helpers = HELPERS
  /** One Eta instance can serve several scopes of an app, each with its own templates folder. */
  readonly engines: Engine[] = []

  open(config: Config, data: Data | undefined, source: Source): Scope {
    const { engines } = this
    const engine =
      engines.length === 1 ? engines[0] : (engines.find(({ views }) => views === config.views) ?? engines[0])
    return new Scope(engine, data, source)
  }
}

/** Gives every template of an Eta instance the helpers, and teaches its `<%=` to tell markup from text. */
export function installHelpers(eta: Eta, engine?: Engine): void {
  let runtime = (eta.config as { schemaForms?: Runtime }).schemaForms
  if (!runtime) {
    runtime = new Runtime()
    const { escapeFunction, filterFunction, plugins } = eta.config
    const escapeOwn = escapeFunction.name === 'XMLEscape' ? escapeText : escapeFunction
    const settings: Partial<Config> = {
      plugins: [...plugins, createPlugin()],
      escapeFunction: (value) =>
        typeof value === 'string' ? escapeOwn(value) : (printLoose(value) ?? escapeFunction(value)),
      filterFunction: (value) => (escapesFilter(value) ? (value as string) : filterFunction(value)),
    }
    placeSyntaxErrors(eta)
    eta.configure(Object.assign(settings, { schemaForms: runtime }))
  }
  if (engine) runtime.engines.push(engine)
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
function createPlugin(): Config['plugins'][number] {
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
      if (!config || !NEEDS_SCOPE.test(code)) {
        code = undefined
        return tokens
      }
      refuseUnprintedForm(tokens)
      markLines(tokens, text, config.tags[0])
      const body = tokens.map((token) => printThroughScope(token, config))
      return [{ t: 'e', val: BIND_BUFFER, lineNo: 1 }, ...body] as Token[]
    },
    processFnString(compiled: string, config?: Config) {
      return code === undefined || !config ? compiled : withHelpers(compiled, code, config.varName)
    },
  }
}

/** The helpers are declared outside a function around the template, which may so declare the same names again. */
function withHelpers(compiled: string, code: string, it: string): string {
  const name = `eta-template-${++compiledCount}`
  const source = `{ file: options?.filepath, name: "${name}", lines: "${lineTable(compiled)}", keys: "${writtenKeys(code)}", diverts: ${DIVERTS.test(code)} }`
  const used = HELPER_NAMES.filter((helper) => code.includes(helper))
  // The errors of a page that has nothing to do with widgets stay as Eta gives them.
  const [guard, rethrow] = used.length > 0 ? ['try {', '} catch (error) { throw __forms.locate(error) }'] : ['', '']
  const helpers = used.map((helper) => `, ${helper} = this.config.schemaForms.helpers.${helper}.bind(__forms)`).join('')
  const head = `${compiled.includes(IN_ASYNC_CODE) ? 'await (async ' : '('}(${it}, options) =>`
  return [
    `var __forms = this.config.schemaForms.open(this.config, ${it}, ${source})${helpers}; ${guard} return ${head} {`,
    compiled,
    `})(__forms.data, options) ${rethrow}`,
    `//# sourceURL=${name}`,
  ].join('\n')
}
