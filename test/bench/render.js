import assert from 'node:assert/strict'
import { Eta } from 'eta'
import { makeDrawer } from './drawing.js'
import { formsPackageForm, rjsfRenderer } from './peers.js'
import { makeSchema, makeViews, RECORDS } from './subject.js'
import { interleave, timed } from './timing.js'

export async function measureRender(report) {
  const views = makeViews()
  const plainEta = new Eta({ views, cache: true })
  const drawer = makeDrawer(views)
  const ours = (page) => {
    const draw = drawer(makeSchema(), page)
    return (initial) => draw({ initial, isDisplayOnly: true }).html
  }
  const peer = await formsPackageForm()
  const renderers = {
    written: (record) => plainEta.render('written', { record }),
    ours: ours('form'),
    placed: ours('placed'),
    own: ours('own'),
    forms: (record) => peer.bind(record).toHTML(),
    rjsf: await rjsfRenderer(),
  }
  for (const record of RECORDS) assert.equal(renderers.ours(record), renderers.written(record))
  // Taking the length in bytes makes V8 join the pieces of the string, as sending it would.
  const contenders = Object.entries(renderers).map(([name, render]) => [
    name,
    timed((n) => Buffer.byteLength(render(RECORDS[n % RECORDS.length]))),
  ])
  const { medians, ratio } = await interleave(Object.fromEntries(contenders), 21)
  const row = (title, a, b, target) => report(title, [medians[a], medians[b]], 'µs', ratio(a, b), target)
  row('Render: ours / written out', 'ours', 'written', { atMost: 2.5 })
  row('Render: forms / ours', 'forms', 'ours')
  row('Render: react-jsonschema-form / ours', 'rjsf', 'ours')
  row('Render, each field placed with a prop / written out', 'placed', 'written')
  row("Render, an app's own _row block / written out", 'own', 'written')
}
