import type { Eta } from 'eta'
import { FormsError, messageOf } from '../../schemas/support/errors.js'
import type { RenderEngine } from '../runtime/render.js'
import { installHelpers } from './plugin.js'
import { readSyntaxError, TemplateSource } from './source.js'

const PAGE = `<% define('box', (p) => { %>[<%= p.content %>]<% }); it.blocks.push(() => { %>text<% }) %>
<%~ reuse('box', {}, () => { %><b><%= it.text %></b><% }) %>`

/**
 * Tries all that this folder assumes of Eta's internals, on a new instance of the app's own Eta. A version that has
 * moved them then stops the start, and does not draw wrong pages.
 */
export function checkEta(appEta: Eta, engine: RenderEngine): void {
  const eta = new (appEta.constructor as typeof Eta)()
  let fault: string | undefined
  try {
    installHelpers(eta, engine)
    fault = findFault(eta)
  } catch (error) {
    fault = messageOf(error)
  }
  if (fault === undefined) return
  throw new FormsError(
    'FST_FORMS_ETA',
    `This version of Eta compiles templates in a way that the plugin does not know: ${fault}. Install one within the plugin's peer range.`,
  )
}

function findFault(eta: Eta): string | undefined {
  const blocks: (() => void)[] = []
  const html = eta.renderString(PAGE, { text: '&', blocks })
  if (html !== '[<b>&amp;</b>]') return `a slot printed ${JSON.stringify(html)}`
  const source = new TemplateSource('', '', '', false)
  if (blocks.some((block) => source.codeOf(block).includes('text'))) return 'text cannot be told from code'
  const broken = '\n<% attrs(( %>'
  const syntaxError = errorOf(() => eta.compile(broken))
  return readSyntaxError(eta, broken, false, syntaxError).line === 2 ? undefined : 'syntax errors have no line'
}

function errorOf(run: () => unknown): unknown {
  try {
    run()
  } catch (error) {
    return error
  }
  return undefined
}
