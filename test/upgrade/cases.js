import { object } from '../support/app.js'
import { FILE, file, makeUploadApp, submit } from '../uploads/support.js'

/*
 * What users were doing when the app was upgraded. `use` gets the page that a release drew, and ends with the post that
 * is recorded. Recordings name these cases, so add new ones and leave the schemas and records of the old as they are.
 *   record      what the page was drawn from
 *   carried     only the GET knows the record
 *   meanwhile   the record by the time of the post
 *   form        more options of the route, which 0.1.0 did not have
 */

const TEXT = { type: 'string' }
const PASSWORD = { ...TEXT, format: 'password' }
const locked = (schema) => ({ ...schema, readOnly: true })
const list = (items) => ({ type: 'array', items })
const tagged = (tag, properties) => object({ kind: { const: tag }, ...properties }, ['kind'])

const ORDER = object({
  lines: list(object({ id: locked({ type: 'integer' }), price: locked(TEXT), item: TEXT, gift: { type: 'boolean' } })),
})
const LINES = ['pen', 'ink', 'nib'].map((item, at) => ({ id: at + 11, price: `${at + 1}.50`, item, gift: at === 1 }))

const SERVERS = object({ servers: list(object({ host: TEXT, token: PASSWORD })) })
const HOSTS = ['a', 'b', 'c'].map((name) => ({ host: `${name}.example`, token: `token of ${name}` }))

const PAYMENT = object({
  note: TEXT,
  pay: {
    oneOf: [
      tagged('card', { holder: TEXT, pin: PASSWORD, fee: locked({ type: 'number' }) }),
      tagged('bank', { holder: TEXT, iban: TEXT }),
    ],
  },
})
const CARD = { note: 'a', pay: { kind: 'card', holder: 'Ada', pin: '1815', fee: 0.5 } }

/** 0.1.0 dropped a read-only value when the user left its branch. */
const withStandingFee = (body) => ({ ...body, pay: { ...body.pay, fee: CARD.pay.fee } })

const SETTINGS = object({
  env: { type: 'object', patternProperties: { _KEY$: PASSWORD }, additionalProperties: TEXT },
})
const ENV = { env: { HOME: '/home', 'a.b c': 'dots', 7: 'digits', API_KEY: 'stored key' } }

const TICKET = object({ ticket: { enum: ['standard', 'student'] } }, ['ticket'], {
  if: object({ ticket: { const: 'student' } }, ['ticket']),
  // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
  then: object({ college: TEXT, resident: { type: 'boolean' } }, ['college']),
  else: object({ company: TEXT }),
})

const VALUES = object({
  blank: TEXT,
  none: { type: ['integer', 'null'] },
  starts: { ...TEXT, format: 'date-time' },
  born: { ...TEXT, format: 'date', 'x-widget': 'SelectDate' },
  size: { enum: [1, '1', null] },
  topics: { type: 'array', uniqueItems: true, items: { enum: ['a', 'b', 'c'] } },
  news: { type: 'boolean' },
  point: { type: 'array', items: [{ type: 'number' }, TEXT], minItems: 2, additionalItems: false },
  address: object({ street: TEXT }, ['street']),
  extra: {},
})
const AWKWARD = {
  blank: '',
  none: null,
  starts: '2026-03-27T09:00:30+05:30',
  born: '1990-12-10',
  size: '1',
  topics: ['c', 'a'],
  news: true,
  point: [0, 'x'],
  extra: { a: [1] },
}

const PAPERS = object({ name: TEXT, photo: FILE, papers: list(FILE) }, ['name'])

const ACCOUNT = object(
  {
    email: TEXT,
    password: PASSWORD,
    employed: { type: 'boolean' },
    employer: TEXT,
    lines: ORDER.properties.lines,
    city: TEXT,
  },
  ['email', 'password'],
)
const IN_STEPS = {
  review: true,
  steps: [
    { name: 'account', fields: ['email', 'password', 'employed'] },
    { name: 'work', fields: ['employer'], when: ({ employed }) => employed },
    { name: 'order', fields: ['lines', 'city'] },
  ],
}
const SIGN_UP = { email: 'ada@example.com', password: 'typed on step 1' }

const PERSON = object({ name: TEXT, city: TEXT, lines: ORDER.properties.lines })
const ADA = { name: 'Ada', city: 'London', lines: LINES }

const CUSTOMERS = ['Ada', 'Adele', 'Grace'].map((label, at) => ({ value: at + 1, label }))
const REGIONS = { fr: ['Alsace', 'Bretagne'], de: ['Bayern', 'Hessen'] }
const DELIVERY = object({ customer: { type: 'integer' }, country: { enum: ['fr', 'de'] }, region: TEXT })
const CHOICES = {
  customer: {
    search: (_request, { text }) => CUSTOMERS.filter(({ label }) => label.startsWith(text)),
    find: (_request, { values }) => CUSTOMERS.filter(({ value }) => values.includes(value)),
  },
  region: { dependsOn: ['country'], list: (_request, { answers }) => REGIONS[answers.country] ?? [] },
}
const TO_GRACE = { customer: 3, country: 'fr', region: 'Alsace' }

/** Submits one page after another, each with its changes. */
async function walk(first, ...changes) {
  let page = first
  for (const change of changes) page = await page.submit(change)
  return page
}

async function rearrange(page, name, changes) {
  const moved = await page.press(`up:${name}.2`)
  const shorter = await moved.press(`remove:${name}.0`)
  return (await shorter.press(`add:${name}`)).submit(changes)
}

export const CASES = {
  'rows with ids, edited': {
    schema: ORDER,
    record: { lines: LINES },
    use: (page) => page.submit({ 'lines.0.item': 'quill', 'lines.1.gift': null }),
  },
  'rows with ids, moved, removed and added': {
    schema: ORDER,
    record: { lines: LINES },
    use: (page) => rearrange(page, 'lines', { 'lines.2.item': 'paper' }),
  },
  'rows with ids, while the stored list was reversed': {
    schema: ORDER,
    record: { lines: LINES },
    meanwhile: { lines: LINES.toReversed() },
    use: (page) => page.submit({ 'lines.0.item': 'quill' }),
  },
  'rows with ids, and a button pressed after the upgrade': {
    schema: ORDER,
    record: { lines: LINES },
    use: (page) => page.press('down:lines.0', { 'lines.0.item': 'quill' }),
  },
  'rows that only the page carries': {
    schema: ORDER,
    record: { lines: LINES },
    carried: true,
    use: (page) => rearrange(page, 'lines', { 'lines.2.item': 'paper' }),
  },
  'rows with a password and no id, untouched': {
    schema: SERVERS,
    record: { servers: HOSTS },
    use: (page) => page.submit(),
  },
  'rows with a password and no id, edited': {
    schema: SERVERS,
    record: { servers: HOSTS },
    use: (page) => page.submit({ 'servers.0.host': 'new.example', 'servers.1.token': 'typed' }),
  },
  'rows with a password and no id, moved, removed and added': {
    schema: SERVERS,
    record: { servers: HOSTS },
    use: (page) => rearrange(page, 'servers', { 'servers.2.host': 'd.example', 'servers.2.token': 'typed' }),
  },
  'rows with a password and no id, and a button pressed after the upgrade': {
    schema: SERVERS,
    record: { servers: HOSTS },
    use: (page) => page.press('remove:servers.0'),
  },
  'a union on its stored branch': {
    schema: PAYMENT,
    record: CARD,
    use: (page) => page.submit({ 'pay.holder': 'Grace' }),
  },
  'a union on another branch': {
    schema: PAYMENT,
    record: CARD,
    use: async (page) => (await page.submit({ 'pay~branch': '1' })).submit({ 'pay.iban': 'DE02' }),
    corrected: withStandingFee,
  },
  'a union whose branch is changed after the upgrade': {
    schema: PAYMENT,
    record: CARD,
    use: (page) => page.submit({ 'pay~branch': '1', note: 'b' }),
    corrected: withStandingFee,
  },
  'a map, untouched': { schema: SETTINGS, record: ENV, use: (page) => page.submit() },
  'a map, with pairs renamed, removed and added': {
    schema: SETTINGS,
    record: ENV,
    async use(page) {
      const longer = await (await page.press('remove:env.7')).press('add:env')
      return longer.submit({ 'env.HOME~key': 'ROOT', 'env.new1~key': 'LANG', 'env.new1': 'en' })
    },
  },
  'a condition that holds': {
    schema: TICKET,
    record: { ticket: 'student', college: 'Girton', resident: true },
    use: (page) => page.submit({ resident: null }),
  },
  'a condition that came to hold': {
    schema: TICKET,
    record: { ticket: 'standard', company: 'Engines' },
    use: async (page) => (await page.submit({ ticket: 'student' })).submit({ college: 'Girton' }),
  },
  'awkward values, untouched': { schema: VALUES, record: AWKWARD, use: (page) => page.submit() },
  'awkward values that only the page carries': {
    schema: VALUES,
    record: AWKWARD,
    carried: true,
    use: (page) => page.submit({ 'born~dayMonthYear~day': '11', topics: null, news: null }),
  },
  'files kept from a rejected post': {
    schema: PAPERS,
    async use(page) {
      const files = { photo: file('me.png', 'a picture', 'image/png'), papers: [file('a.txt'), file('é.txt')] }
      return submit(await submit(page, files), { name: 'Ann' })
    },
  },
  'steps with a sealed password, submitted from the review': {
    schema: ACCOUNT,
    form: IN_STEPS,
    use: (page) => walk(page, { ...SIGN_UP, employed: 'on' }, { employer: 'Engines' }, { city: 'Paris' }, {}),
  },
  'steps with a sealed password and a skipped step, continued after the upgrade': {
    schema: ACCOUNT,
    form: IN_STEPS,
    async use(page) {
      const order = await (await page.submit(SIGN_UP)).press('add:lines')
      return order.submit({ 'lines.0.item': 'pen', city: 'Paris' })
    },
  },
  'an edit that is merged with someone else’s': {
    schema: PERSON,
    form: { conflicts: 'merge' },
    record: ADA,
    meanwhile: { ...ADA, city: 'Paris', lines: LINES.toReversed() },
    use: (page) => page.submit({ name: 'Ada King', 'lines.0.item': 'quill' }),
  },
  'an edit that clashes after the upgrade': {
    schema: PERSON,
    form: { conflicts: 'merge' },
    record: ADA,
    meanwhile: { ...ADA, name: 'Ada King', city: 'Paris' },
    use: (page) => page.submit({ city: 'Rome' }),
  },
  'the page of a conflict, submitted again': {
    schema: PERSON,
    form: { conflicts: 'refuse' },
    record: ADA,
    meanwhile: { ...ADA, city: 'Paris' },
    use: (page) => walk(page, { name: 'Ada King' }, {}),
  },
  'a lookup’s match and a dependent choice, picked': {
    schema: DELIVERY,
    form: { choices: CHOICES },
    record: TO_GRACE,
    use: (page) => walk(page, { 'customer~search': 'Ad', country: 'de' }, { customer: '2', region: 'Hessen' }),
  },
  'a lookup that is searched after the upgrade': {
    schema: DELIVERY,
    form: { choices: CHOICES },
    record: TO_GRACE,
    use: (page) => page.submit({ 'customer~search': 'Ad', region: 'Bretagne' }),
  },
}

/** The app of a case. Its page is at /edit, and `app.record` is what is stored. */
export async function makeCaseApp(t, { schema, record, carried, form }, folder) {
  const app = await makeUploadApp(t, schema, {
    uploads: { folder },
    plugin: { secret: 'the secret of the recordings, which must never change' },
    form: { ...form, ...(carried ? {} : { initial: () => structuredClone(app.record) }) },
    fastify: { ajv: { customOptions: { strictTypes: false } } },
  })
  app.get('/edit', async (_request, reply) => reply.view('page', { form: await reply.form('/', { initial: record }) }))
  return Object.assign(app, { record })
}
