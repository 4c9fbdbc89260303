/** All that the plugin layer uses of this one. */

export { LIVE_SUFFIX } from './draw/htmx.js'
export { settleSummary } from './draw/summary.js'
export { Engine, type EngineOptions } from './engine.js'
export { strandedErrors, unrenderedPaths } from './page/omissions.js'
export { PageForm, type Target } from './page/page-form.js'
export { type Aliases, type Host, RENDER, Render } from './runtime/render.js'
export type { TraceEntry } from './runtime/trace-entry.js'
