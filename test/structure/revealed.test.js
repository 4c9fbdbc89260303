import t from 'tap'
import { serve } from '../corpus/measure.js'
import { object } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }

async function open(t, schema) {
  const { app, state } = await serve(schema)
  t.teardown(() => app.close())
  return { state, page: await Page.open(app, '/known') }
}

t.test('a declared field that other answers had ruled out is seen before saving', async (t) => {
  const { page, state } = await open(t, {
    ...object({ place: { enum: ['menu', 'card'] }, heading: text }),
    if: { properties: { place: { const: 'menu' } }, required: ['place'] },
    else: { properties: { heading: { not: {} } } },
  })
  t.notOk(page.control('heading'))
  const next = await page.submit({ place: 'menu' })
  t.equal(state.received, undefined)
  await next.submit({ heading: 'Top' })
  t.strictSame(state.received, { place: 'menu', heading: 'Top' })
})

t.test("a branch's tag is not carried into a field of the next branch", async (t) => {
  const home = object({ country: { const: 'NZ' }, town: text }, ['country'])
  const abroad = object({ country: { ...text, not: { const: 'NZ' } }, town: text }, ['country'])
  const { page, state } = await open(t, object({ address: { oneOf: [home, abroad] } }, ['address']))
  const next = await page.submit({ 'address~branch': '1', 'address.town': 'Lyon' })
  t.equal(next.value('address.country'), '')
  await next.submit({ 'address.country': 'FR' })
  t.strictSame(state.received, { address: { country: 'FR', town: 'Lyon' } })
})
