/*
 * Draws forms, and any other widgets, with Eta. Each folder imports only those above it:
 *
 *   html/        escaping, attributes, and all reading and editing of markup
 *   page/        what one response has drawn of a form, and the hidden inputs that follow from it
 *   whole-page/  what has to wait until a page is whole
 *   props/       what a field's block receives
 *   features/    steps, choices, conflicts and htmx, which join the drawing at the hooks of page/page.ts
 *   runtime/     templates, their libraries of blocks, and the frames in which they call each other
 *   cache/       the markup of bundled blocks, kept between requests
 *   widgets/     which block draws a field, and whether it can
 *   draw/        the helpers
 *   eta/         all that touches Eta
 *   browser/     the script for the browser, which is built apart and imports none of these
 *
 * This file is all that the plugin layer uses.
 */

export { BROWSER_SCRIPTS } from './browser-script.js'
export { Engine, type EngineOptions } from './engine.js'
export { LIVE_SUFFIX } from './features/htmx.js'
export { setOwnAttributes } from './html/edits.js'
export { isWholePage } from './html/elements.js'
export {
  type LoadedControl,
  type LoadedFormElement,
  loadControls,
  loadForms,
  type Option,
} from './html/loaded-forms.js'
export { ANSWERED, IN_RESPONSE } from './page/drawn-fields.js'
export type { Aliases, Host, ScriptHost, Target } from './page/host.js'
export { PageForm } from './page/page-form.js'
export type { PublicForm } from './page/public-form.js'
export { RENDER, Render } from './runtime/render.js'
export type { TraceEntry } from './runtime/trace-entry.js'
export { finishPage } from './whole-page/finish-page.js'
export { strandedErrors, unrenderedPaths } from './whole-page/omissions.js'
export { withOutOfBand } from './whole-page/out-of-band.js'
export { readyForScript } from './whole-page/script-tag.js'
