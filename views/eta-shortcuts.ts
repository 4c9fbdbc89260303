import type { Eta } from 'eta'
import type { Data } from '../schemas/support/values.js'

const MAX_PATHS = 1_000

/** For production: spares Eta work that it repeats for each render, and that takes as long as drawing a form. */
export function addShortcuts(eta: Eta): void {
  rememberPaths(eta)
  keepConfig(eta)
  shapeOptions(eta)
}

function rememberPaths(eta: Eta): void {
  const { resolvePath } = eta
  const paths = new Map<string, { views: unknown; path: string }>()
  eta.resolvePath = function (template, options) {
    // Only an include has a `filepath` here, and Eta caches those paths itself.
    if (options?.filepath) return resolvePath.call(this, template, options)
    const { views } = this.config
    let known = paths.get(template)
    if (!known || known.views !== views) {
      known = { views, path: resolvePath.call(this, template, options) }
      if (paths.size < MAX_PATHS) paths.set(template, known)
    }
    return known.path
  }
}

/** @fastify/view sets the same two values before each render, and Eta copies all its settings for that. */
function keepConfig(eta: Eta): void {
  const { configure } = eta
  eta.configure = function (settings) {
    const current = this.config as unknown as Data
    for (const name in settings) if (current[name] !== (settings as Data)[name]) return configure.call(this, settings)
  }
}

/** Eta spreads the options and then adds these two. V8 gives each such object a new shape, which slows all who read it. */
function shapeOptions(eta: Eta): void {
  const { render } = eta
  eta.render = function (this: Eta, template, data, options) {
    return render.call(this, template, data, Object.assign({ async: false, filepath: undefined }, options))
  } as Eta['render']
}
