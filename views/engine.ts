import type { Eta } from 'eta'
import { installHelpers } from './eta-plugin.js'
import { Libraries } from './libraries.js'
import type { Host } from './render.js'

/** How one field came to be drawn. */
export interface TraceEntry {
  field: string
  /** The library that was searched, and the one of its ancestors that defines the block. */
  library: string
  definedIn: string
  block: string
  /** The names tried, in order; the last is the block. */
  tried: string[]
  value: string
  /** The names of the props that the caller gave. */
  props: string[]
}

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
