import type { Eta } from 'eta'
import type { Data } from '../schemas/values.js'
import type { Engine } from './engine.js'
import { printLoose } from './frame.js'
import { HELPERS } from './helpers.js'
import { escapeText, isMarkup } from './markup.js'
import { Scope } from './scope.js'
import { lineTable, markLines, type Token } from './source-lines.js'

type Config = Eta['config']

const HELPER_NAMES = Object.keys(HELPERS)
/** Templates that call others need a scope too, so that all of them share one render. */
const NEEDS_SCOPE = new RegExp(`\\b(?:${HELPER_NAMES.join('|')}|include|includeAsync|layout)\\b`)
const BIND_BUFFER = '__forms.buffer = __eta;'

let compiledCount = 0

/** What compiled templates reach through `this.config.schemaForms`. */
class Runtime {
  readonly helpers = HELPERS
  /** One Eta instance can serve several scopes of an app, each with its own templates folder. */
  readonly engines: Engine[] = []

  open(config: Config, data: Data | undefined, file: string | undefined, name: string, lines: string): Scope {
    const { engines } = this
    const engine =
      engines.length === 1 ? engines[0] : (engines.find(({ views }) => views === config.views) ?? engines[0])
    return new Scope(engine, data, { file, name, lines })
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
      filterFunction: (value) => (isMarkup(value) ? (value as unknown as string) : filterFunction(value)),
    }
    eta.configure(Object.assign(settings, { schemaForms: runtime }))
  }
  if (engine) runtime.engines.push(engine)
}

function createPlugin(): Config['plugins'][number] {
  let source = ''
  let mentioned: string[] | undefined
  return {
    processTemplate(text: string) {
      source = text
      return text
    },
    processAST(tokens: (string | Token)[], config?: Config) {
      const code = tokens.map((token) => (typeof token === 'string' ? '' : token.val)).join('\n')
      mentioned = NEEDS_SCOPE.test(code) ? HELPER_NAMES.filter((name) => code.includes(name)) : undefined
      if (!mentioned || !config) return tokens
      markLines(tokens, source, config.tags[0])
      const body = mentioned.includes('define') && !config.autoFilter ? tokens.map(withoutNullish) : tokens
      return [{ t: 'e', val: BIND_BUFFER, lineNo: 1 }, ...body] as Token[]
    },
    processFnString(code: string, config?: Config) {
      if (!mentioned || !config) return code
      const it = config.varName
      const name = `eta-template-${++compiledCount}`
      const open = `this.config.schemaForms.open(this.config, ${it}, options?.filepath, "${name}", "${lineTable(code)}")`
      const helpers = mentioned.map((helper) => `, ${helper} = this.config.schemaForms.helpers.${helper}.bind(__forms)`)
      // Declared with `var` outside a block, so that a template may declare the same names again in any way.
      return `var __forms = ${open}${helpers.join('')}; ${it} = __forms.data; {\n${code}\n}\n//# sourceURL=${name}`
    },
  }
}

/** A `<%~` tag may hold half an expression, which can be assigned but not wrapped in a call. */
function withoutNullish(token: string | Token): string | Token {
  return typeof token !== 'string' && token.t === 'r' ? { ...token, t: 'e', val: `__forms.raw = ${token.val};` } : token
}
