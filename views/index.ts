/*
 * Draws forms, and any other widgets, with Eta. Each folder imports only those above it:
 *
 *   html/      escaping, attributes, and the reader of markup
 *   page/      what one response has drawn of a form, and the hidden inputs that follow from it
 *   props/     what a field's block receives
 *   runtime/   templates, their libraries of blocks, and the frames in which they call each other
 *   cache/     the markup of bundled blocks, kept between requests
 *   widgets/   which block draws a field, and whether it can
 *   draw/      the helpers
 *   eta/       all that touches Eta
 *
 * This file is all that the plugin layer uses.
 */

export { finishPage } from './draw/finish.js'
export { LIVE_SUFFIX } from './draw/htmx.js'
export { Engine, type EngineOptions } from './engine.js'
export { findElements, isWholePage, openingTagOf } from './html/reader.js'
export type { Aliases, Host, Target } from './page/host.js'
export { strandedErrors, unrenderedPaths } from './page/omissions.js'
export { PageForm } from './page/page-form.js'
export { withoutUnshownValues } from './page/quoted-values.js'
export { RENDER, Render } from './runtime/render.js'
export type { TraceEntry } from './runtime/trace-entry.js'
