import type { Engine } from '../views/index.js'
import type { Settings } from './options/plugin-options.js'
import type { Registry } from './routes/registry.js'
import type { UploadStore } from './uploads/store.js'

/** What one registration of the plugin shares among its requests. */
export interface Runtime {
  readonly settings: Settings
  readonly engine: Engine
  readonly registry: Registry
  readonly uploads: UploadStore
  /** Findings that production has logged already. */
  readonly logged: Set<string>
}
