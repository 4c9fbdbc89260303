import fc from 'fast-check'
import t from 'tap'
import { object, WHOLE_FORM } from '../support/app.js'
import { seeded } from '../support/effort.js'
import { Page } from '../support/page.js'
import {
  CUSTOMERS,
  customerLookup,
  MUNICH,
  makeChoicesApp,
  offered,
  PLACE,
  placeChoices,
  postJson,
  saved,
  text,
} from './support.js'

const ORDER = object({ ...PLACE, customer: { type: 'integer' }, note: text }, ['country', 'region'])
const RECORD = { ...MUNICH, customer: 1 }
const choices = (calls) => ({ ...placeChoices(calls), customer: customerLookup(calls, ['country']) })

t.test('renderAnswers shows a looked-up value by its label', async (t) => {
  const app = await makeChoicesApp(t, ORDER, choices, { initial: RECORD, page: '<%~ renderAnswers(it.form) %>' })
  t.match((await Page.open(app)).find('dl').text, /Bavaria.*Munich.*Ada 1/s)
})

t.test('with two editors', async (t) => {
  let record
  const app = await makeChoicesApp(t, ORDER, choices, { form: { initial: () => ({ ...record }), conflicts: 'merge' } })
  const openThenChange = async (theirs) => {
    record = RECORD
    const page = await Page.open(app)
    record = { ...RECORD, ...theirs }
    return page
  }
  const french = { country: 'fr', region: 'Corsica', city: 'Bastia', customer: 2 }
  const untouched = await openThenChange(french)
  t.strictSame(saved(app, await untouched.submit({ note: 'Mine' })), { ...french, note: 'Mine' }, 'their chain stands')

  const entered = await (await openThenChange({ customer: 3 })).submit({ 'customer~search': 'Ada 85' })
  t.strictSame(offered(entered, 'customer'), ['3', '85'], 'a search is not lost to their change')

  const found = await (await openThenChange({ customer: 3 })).press('search:customer', { 'customer~search': 'Ada 85' })
  const clash = await found.submit({ customer: '85' })
  t.strictSame([clash.status, clash.value('customer')], [409, '85'])
  t.match(clash.summary, [/Grace <b> 3/])
  t.strictSame(saved(app, await clash.submit()), { ...RECORD, customer: 85 })

  app.received = undefined
  const ruledOut = await (await openThenChange(french)).submit({ city: 'Passau' })
  t.strictSame([app.received, offered(ruledOut, 'city')], [undefined, ['Bastia']])
})

t.test('with access, a hidden answer steers the choices and is nowhere in the page', async (t) => {
  const access = () => ({ country: 'hidden', customer: 'readOnly' })
  const app = await makeChoicesApp(t, ORDER, choices, { initial: RECORD, form: { access } })
  const page = await Page.open(app)
  t.strictSame(offered(page, 'region'), ['Bavaria', 'Hesse', 'Other'])
  t.notMatch(page.html, /country|region~for|customer~/i)
  t.match(page.html, 'Ada 1')
  t.strictSame(saved(app, await page.submit()), RECORD)
  t.strictSame(saved(app, await postJson(app, { ...RECORD, country: 'fr', customer: 2 })), RECORD)
  t.equal((await postJson(app, { country: 'fr', region: 'Corsica' })).statusCode, 400)
})

t.test('with access, a hidden lookup is never looked up', async (t) => {
  const app = await makeChoicesApp(t, ORDER, choices, {
    initial: RECORD,
    form: { access: () => ({ customer: 'hidden' }) },
  })
  const page = await Page.open(app)
  t.notMatch(page.html, /customer|Ada/i)
  t.strictSame(saved(app, await page.submit()), RECORD)
  t.strictSame(app.takeCalls().filter(Array.isArray), [])
})

t.test('with intents, a draft is held to the choices, and deleting does not wait for them', async (t) => {
  const intents = {
    save: { label: 'Save' },
    draft: { label: 'Draft', validate: 'partial', handler: (request) => JSON.stringify(request.body) },
    delete: { label: 'Delete', validate: false, handler: () => 'Deleted' },
  }
  const app = await makeChoicesApp(t, ORDER, choices, { initial: RECORD, form: { intents } })
  const page = await Page.open(app)
  const pressing = (from, intent, changes) => {
    const form = from.find('form').clone()
    form.insertAdjacentHTML('beforeend', `<input name="~intent" value="${intent}">`)
    return from.submit(changes, { form })
  }
  t.equal((await pressing(page, 'delete', { country: 'fr', 'customer~search': 'Ada' })).html, 'Deleted')
  t.equal((await pressing(page, 'draft', { customer: '2' })).status, 422)
  const french = await pressing(page, 'draft', { country: 'fr' })
  t.equal((await pressing(french, 'draft')).html, '{"country":"fr"}')
  t.equal(page.find('button').getAttribute('name'), '~enter', 'Enter means the first intent without naming it')
})

t.test('a page for a post that the hooks refused keeps what was chosen, and calls nothing', async (t) => {
  const preHandler = async (request, reply) => {
    if (request.headers.expired) return reply.code(403).view('page', { form: await reply.form() })
  }
  const app = await makeChoicesApp(t, ORDER, choices, { initial: RECORD, route: { preHandler }, page: WHOLE_FORM })
  const page = await Page.open(app)
  app.takeCalls()
  const refused = await page.submit({ city: 'Passau', customer: '3' }, { headers: { expired: 'yes' } })
  t.strictSame([refused.status, app.takeCalls()], [403, []])
  t.strictSame(saved(app, await refused.submit()), { ...RECORD, city: 'Passau', customer: 3 })
})

t.test('whatever is picked or forged, in any order, the handler gets a chain that holds together', async (t) => {
  const app = await makeChoicesApp(t, ORDER, choices, { initial: RECORD })
  const lists = placeChoices([])
  const edits = fc.record(
    {
      country: fc.constantFrom('de', 'fr', '', 'xx'),
      region: fc.constantFrom('Bavaria', 'Corsica', 'Other', ''),
      city: fc.constantFrom('Munich', 'Bastia', ''),
      customer: fc.constantFrom('1', '2', '91', '', null),
      'customer~search': fc.constantFrom('', 'Ada'),
      'region~for': fc.constant(null),
    },
    { requiredKeys: [] },
  )
  let saves = 0
  const property = fc.asyncProperty(fc.array(edits, { minLength: 1, maxLength: 3 }), async (rounds) => {
    let page = await Page.open(app)
    for (const edit of [...rounds, {}]) {
      page = await page.submit(Object.fromEntries(Object.entries(edit).filter(([name]) => page.control(name))))
      if (saved(app, page)) break
      if (![200, 422].includes(page.status)) return false
    }
    const answers = saved(app, page)
    if (!answers) return true
    saves++
    const holds = async (name) => (await lists[name].list(undefined, { answers })).includes(answers[name])
    const customer = CUSTOMERS.find(({ value }) => value === answers.customer)
    const isCustomerFit = answers.customer === undefined || customer?.country === answers.country
    return (await holds('region')) && (answers.city === undefined || (await holds('city'))) && isCustomerFit
  })
  await fc.assert(property, seeded({ quick: 60, long: 300 }))
  t.ok(saves > 5)
})
