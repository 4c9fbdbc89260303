// Binds and draws a form as a request would, with no server around it.
import { Eta } from 'eta'
import { readPluginOptions } from '../../dist/plugin/options/plugin-options.js'
import { RenderContext, stockTranslator } from '../../dist/plugin/request/render-context.js'
import { FormModel } from '../../dist/schemas/model/model.js'
import { Engine, PageForm, RENDER, Render, unrenderedPaths } from '../../dist/views/index.js'

export function makeDrawer(views) {
  const eta = new Eta({ views, cache: true })
  const settings = readPluginOptions({ views })
  const engine = new Engine({ eta, views, production: true, host: new RenderContext(settings, console) })
  const setting = {
    translator: stockTranslator('en'),
    timeZone: 'UTC',
    limits: settings.limits,
    parsers: settings.allParsers,
  }
  const target = { action: '/', method: 'post' }
  return (schema, page, choices) => {
    const model = new FormModel(schema, { choices })
    return (input) => {
      const host = new RenderContext(settings, console)
      const form = new PageForm(model, setting, input, host, target)
      const html = eta.render(page, { form, [RENDER]: new Render(engine, host) })
      if (unrenderedPaths(form).length > 0) throw new Error('The page left fields out')
      return { form, html }
    }
  }
}
