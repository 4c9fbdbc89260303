import view from '@fastify/view'
import { Eta } from 'eta'
import forms from 'fastify-schema-forms'
import t from 'tap'
import { makeFastify, makeViews } from '../support/app.js'

/** An Eta that works by itself, and compiles templates otherwise. */
function etaThat(change) {
  class OtherEta extends Eta {
    constructor() {
      super()
      const { compileBody } = this
      this.compileBody = (tokens) => change(compileBody.call(this, tokens))
    }
  }
  return new OtherEta()
}

const CHANGES = {
  'collects its output elsewhere': (code) =>
    `let out = '';${code.replaceAll("__eta.res+='", "out+='")};__eta.res += out;`,
  'prints text by a call': (code) => code.replace(/^__eta\.res\+=('.*');$/gm, 'output($1);'),
}

for (const [title, change] of Object.entries(CHANGES)) {
  t.test(`an Eta that ${title} stops the start`, async (t) => {
    const [app, views, eta] = [makeFastify(t), makeViews(t), etaThat(change)]
    t.equal(eta.renderString('a', {}), 'a')
    await app.register(view, { engine: { eta }, root: views })
    await t.rejects(app.register(forms, { eta, views }).ready(), { code: 'FST_FORMS_ETA', message: /version of Eta/ })
  })
}
