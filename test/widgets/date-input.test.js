import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { inForm, TEXT } from './support.js'

const page = inForm("<%~ formField('at', { widget: 'DateInput' }) %>")

t.test('DateInput edits the day of a z.date()', async (t) => {
  const at = new Date('2026-01-02T03:04:05.678Z')
  const app = await makeFormApp(t, z.object({ at: z.date() }), { page, initial: { at }, route: { validatorCompiler } })
  const shown = await Page.open(app)
  t.strictSame([shown.control('at').getAttribute('type'), shown.value('at')], ['date', '2026-01-02'])
  await shown.submit()
  t.strictSame(app.received, { at })
  await shown.submit({ at: '2027-03-04' })
  t.strictSame(app.received, { at: new Date('2027-03-04T03:04:05.678Z') })
})

t.test('a day that has no midnight starts when its clocks do', async (t) => {
  const schema = object({ at: { ...TEXT, format: 'date-time' } })
  const app = await makeFormApp(t, schema, { page, plugin: { timeZone: 'America/Sao_Paulo' } })
  await (await Page.open(app)).submit({ at: '2018-11-04' })
  t.strictSame(app.received, { at: '2018-11-04T03:00:00Z' })
})
