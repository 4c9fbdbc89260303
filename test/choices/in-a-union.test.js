import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { makeFormApp } from '../support/app.js'
import { Page } from '../support/page.js'

const CUSTOMERS = ['Ada', 'Bob'].map((label, index) => ({ value: index + 1, label }))

t.test('a lookup works in a branch of a Zod union', async (t) => {
  const payer = z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('customer'), id: z.int() }),
    z.object({ kind: z.literal('guest'), name: z.string() }),
  ])
  const lookup = {
    search: (_request, { text }) => CUSTOMERS.filter(({ label }) => label.startsWith(text)),
    find: (_request, { values }) => CUSTOMERS.filter(({ value }) => values.includes(value)),
  }
  const app = await makeFormApp(t, z.object({ payer }), {
    before: (server) => server.setValidatorCompiler(validatorCompiler),
    form: { choices: { 'payer.id': lookup } },
  })
  const found = await (await Page.open(app)).press('search:payer.id', { 'payer.id~search': 'B' })
  t.strictSame([found.html.includes('Bob'), found.html.includes('Ada')], [true, false])
  t.equal((await found.submit({ 'payer.id': '9' })).status, 422)
  await found.submit({ 'payer.id': '2' })
  t.strictSame(app.received, { payer: { kind: 'customer', id: 2 } })
})
