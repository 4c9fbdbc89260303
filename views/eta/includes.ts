import type { Eta } from 'eta'
import type { Data } from '../../schemas/support/values.js'

/** How Eta 3.5 compiles `include` and `includeAsync`. Later versions add the includer's data themselves. */
const BARE_INCLUDE = /^(let include(?:Async)? = \(template, data\) => this\.render(?:Async)?\(template), data,/gm

/**
 * A render travels in a template's data, under symbols. Where Eta gives an include only the data that it is called
 * with, this adds those symbols, and none of the page's own values.
 */
export function connectIncludes(eta: Eta): void {
  if ('schemaFormsInclude' in eta.config || eta.compileToString('').search(BARE_INCLUDE) < 0) return
  const processFnString = (compiled: string, config?: Eta['config']): string =>
    compiled.replace(BARE_INCLUDE, (_, call) => `${call}, this.config.schemaFormsInclude(${config?.varName}, data),`)
  const settings: Partial<Eta['config']> = { plugins: [...eta.config.plugins, { processFnString }] }
  eta.configure(Object.assign(settings, { schemaFormsInclude: withSymbolsOf }))
}

function withSymbolsOf(includer: Data | undefined, given: unknown = {}): unknown {
  // A list, a string or an instance of a class would not survive being copied.
  if (!includer || given === null || Object.getPrototypeOf(given) !== Object.prototype) return given
  const symbols = Object.getOwnPropertySymbols(includer).map((key) => [key, Reflect.get(includer, key)])
  return { ...Object.fromEntries(symbols), ...(given as Data) }
}
