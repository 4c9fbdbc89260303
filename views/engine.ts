import type { Eta } from 'eta'
import { installHelpers } from './eta/plugin.js'
import { Libraries } from './runtime/libraries.js'
import type { Host } from './runtime/render.js'
import type { TraceEntry } from './runtime/trace-entry.js'

export interface EngineOptions {
  eta: Eta
  views: string
  production: boolean
  trace: ((entry: TraceEntry, host: Host) => void) | undefined
  /** Stands in for a request when a template is rendered without one. */
  host: Host
}

/** What all renders of one templates folder share. */
export class Engine {
  readonly views: string
  readonly production: boolean
  readonly trace: EngineOptions['trace']
  readonly host: Host
  readonly libraries: Libraries

  constructor({ eta, views, production, trace, host }: EngineOptions) {
    this.views = views
    this.production = production
    this.trace = production ? undefined : trace
    this.host = host
    this.libraries = new Libraries(eta, views, !production)
    installHelpers(eta, this)
    installHelpers(this.libraries.bundledEta)
  }
}
