import type { Eta } from 'eta'
import { BlockCache } from './cache/block-cache.js'
import { Explainer } from './cache/explainer.js'
import { LibraryLoader } from './eta/library-loader.js'
import { installHelpers } from './eta/plugin.js'
import { checkEta } from './eta/self-check.js'
import type { Host } from './page/host.js'
import type { RenderEngine } from './runtime/render.js'

export interface EngineOptions extends Pick<RenderEngine, 'views' | 'production' | 'trace' | 'host'> {
  eta: Eta
}

/** Sets up an Eta instance for one templates folder, and owns all that outlives a request: libraries and the cache. */
export class Engine implements RenderEngine {
  readonly views: string
  readonly production: boolean
  readonly trace: RenderEngine['trace']
  readonly host: Host
  readonly libraries: LibraryLoader
  readonly cache: RenderEngine['cache']

  constructor({ eta, views, production, trace, host }: EngineOptions) {
    this.views = views
    this.production = production
    this.trace = production ? undefined : trace
    this.host = host
    this.libraries = new LibraryLoader(eta, views, !production)
    // Development watches which props each block reads, so there every block has to run.
    this.cache = production ? new BlockCache() : trace && new Explainer()
    checkEta(eta, this)
    installHelpers(eta, this)
  }
}
