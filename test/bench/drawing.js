// Binds and draws a form as a request would, with no server around it.
import { Eta } from 'eta'
import { readPluginOptions } from '../../dist/plugin/options/plugin-options.js'
import { RenderContext } from '../../dist/plugin/request/render-context.js'
import { FormModel } from '../../dist/schemas/model/model.js'
import { Engine, PageForm, RENDER, Render, unrenderedPaths } from '../../dist/views/index.js'

/** `plugin` are the plugin's options, and `choices` the paths whose choices the route supplies. */
export function makeDrawer(views, schema, { page = 'form', plugin, choices } = {}) {
  const eta = new Eta({ views, cache: true })
  const options = readPluginOptions({ views, ...plugin })
  const engine = new Engine({ eta, views, production: true, host: new RenderContext(options, console) })
  const model = new FormModel(schema, { choices })
  const draw = (input, request, key) => {
    const host = new RenderContext(options, console, request)
    const settings = {
      translator: host.translator,
      timeZone: 'UTC',
      limits: options.limits,
      parsers: options.allParsers,
    }
    const form = new PageForm(input.model ?? model, settings, input, host, { action: '/', method: 'post', key })
    const html = eta.render(page, { form: form.view, [RENDER]: new Render(engine, host) })
    if (unrenderedPaths(form).length > 0) throw new Error('The page left fields out')
    return { form, html }
  }
  return Object.assign(draw, { model })
}
