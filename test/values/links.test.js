import t from 'tap'
import { htmlPage, makeApp, object, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'

const box = { type: 'boolean' }
const ticks = { type: 'array', uniqueItems: true, items: { enum: ['a', 'b'] } }
const querystring = object({
  page: { type: 'integer' },
  hideArchived: { ...box, default: true },
  mine: box,
  states: { ...ticks, default: ['a'] },
  tags: ticks,
  range: object({ open: { ...box, default: true } }, [], { default: {} }),
})

t.test('a name that a link lacks has its default or is absent, and an unticked box is still false', async (t) => {
  const app = await makeApp(t, { templates: { page: htmlPage(WHOLE_FORM) } })
  app.get('/', { schema: { querystring }, form: { view: 'page' } }, (request, reply) => {
    app.received = request.query
    return reply.view('page', { form: request.form })
  })
  const page = await Page.open(app, '/?page=2')
  t.strictSame(app.received, { page: 2, hideArchived: true, states: ['a'], range: { open: true } })
  await page.submit({ hideArchived: null, states: null, 'range.open': null })
  t.strictSame(app.received, {
    page: 2,
    hideArchived: false,
    mine: false,
    states: [],
    tags: [],
    range: { open: false },
  })
})
