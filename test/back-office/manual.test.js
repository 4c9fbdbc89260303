import { readFileSync } from 'node:fs'
import t from 'tap'
import { makeApp, object, post, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const number = { type: 'integer' }

function sampleIn(file, language, holding = '') {
  const manual = readFileSync(new URL(`../../docs/${file}.md`, import.meta.url), 'utf8')
  const samples = manual.match(new RegExp(`(?<=\`\`\`${language}\n).*?(?=\`\`\`)`, 'gs'))
  return samples.find((sample) => sample.includes(holding))
}

async function run(t, file, view, page, names) {
  const app = await makeApp(t, { templates: { [view]: page } })
  app.addHook('onRequest', async (request) => Object.assign(request, { user: { isAdmin: 'admin' in request.query } }))
  app.get(`/${view}s/:id`, async (_request, reply) => reply.view(view, { form: await reply.form() }))
  new Function('app', ...Object.keys(names), sampleIn(file, 'js'))(app, ...Object.values(names))
  return app
}

t.test('access', async (t) => {
  let record = { creditLimit: 500, lines: [{ item: 'tea', price: 3 }] }
  const orders = { get: () => record, save: (_id, body) => (record = body) }
  const order = object({ creditLimit: number, lines: { type: 'array', items: object({ item: text, price: number }) } })
  const app = await run(t, 'access', 'order', WHOLE_FORM, { order, orders })
  await (await Page.open(app, '/orders/1?admin')).submit({ creditLimit: '600' })
  const page = await Page.open(app, '/orders/1')
  t.notOk(page.control('creditLimit'))
  await page.submit({ 'lines.0.item': 'jam', 'lines.0.price': '0' })
  t.strictSame(record, { creditLimit: 600, lines: [{ item: 'jam', price: 3 }] })
})

t.test('buttons', async (t) => {
  const [talks, drafts] = [new Map(), new Map()].map((map) => Object.assign(map, { save: map.set }))
  const talk = object({ title: text, minutes: number }, ['title'])
  const app = await run(t, 'buttons', 'talk', sampleIn('buttons', 'eta'), { talk, talks, drafts })
  const buttons = (await Page.open(app, '/talks/1')).all('button:not([hidden])')
  t.strictSame(
    buttons.map(({ text }) => text),
    ['Publish', 'Save as draft'],
  )
  const press = (intent, values) => post(app, { ...values, '~intent': intent }, { url: '/talks/1' })
  await press('draft', { minutes: '5' })
  t.equal((await press('another', { title: 'Tea' })).headers.location, '/talks/new')
  t.strictSame([drafts.get('1'), talks.get('1')], [{ minutes: 5 }, { title: 'Tea' }])
  await press('delete')
  t.equal(talks.size, 0)
})

t.test('links', async (t) => {
  const app = await makeApp(t, { templates: { people: sampleIn('routes', 'eta', 'form.url') } })
  const querystring = object({ q: text, page: { ...number, default: 1 } })
  app.get('/people', { schema: { querystring }, form: { view: 'people' } }, ({ form, query }, reply) =>
    reply.view('people', { form, page: query.page }),
  )
  t.equal((await Page.open(app, '/people?q=ada')).find('a').getAttribute('href'), '/people?q=ada&page=2')
})
