// Production keeps the markup of blocks, and development never does. The two must not differ.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { makeApp, object, post } from '../support/app.js'
import { seeded } from '../support/effort.js'

const text = { type: 'string' }
const words = ['', 'a', '<b>"&', 'two\nlines', '\nx']
const FIELDS = {
  name: [text, words],
  bio: [{ ...text, 'x-widget': 'Textarea', description: 'Help' }, words],
  email: [{ ...text, format: 'email' }, ['a@b.co', 'not one', '']],
  site: [{ ...text, format: 'uri' }, ['https://a.example', 'urn:x']],
  pin: [{ ...text, format: 'password' }, ['secret']],
  hue: [{ ...text, format: 'color' }, ['#ff0000', 'red']],
  even: [{ type: 'integer', multipleOf: 2 }, [2, 3, 0]],
  level: [{ type: 'number' }, [5, 50, 0.5]],
  fee: [{ type: 'number', 'x-widget': 'MoneyInput', 'x-currency': 'EUR' }, [19.9, 1.234, -5]],
  tip: [{ type: 'number', multipleOf: 0.01 }, [2, 0.5]],
  born: [{ ...text, format: 'date', 'x-widget': 'SelectDate' }, ['1990-12-10']],
  day: [{ ...text, format: 'date' }, ['2026-01-02', '2026-02-31']],
  at: [{ ...text, format: 'date-time' }, ['2026-01-02T03:04:05Z']],
  ok: [{ type: 'boolean' }, [true, false]],
  maybe: [{ type: ['boolean', 'null'] }, [true, false, null]],
  size: [{ enum: ['s', 'm', 1] }, ['s', 'm', 1, 'retired']],
  tags: [{ type: 'array', uniqueItems: true, items: { enum: ['a', 'b'] } }, [[], ['a'], ['b', 'a'], ['retired']]],
  pick: [text, ['x', 'y']],
  rows: [{ type: 'array', items: object({ qty: { type: 'integer' } }, ['qty']) }, [[], [{ qty: 1 }, { qty: 2 }]]],
}
const line = object(
  {
    qty: { type: 'integer', description: 'Help' },
    "it's": { type: 'boolean' },
    cost: { type: 'number', 'x-widget': 'MoneyInput', 'x-currency': 'KWD' },
    size: { enum: ['s', 'm'], 'x-widget': 'RadioSelect' },
    notes: { type: 'array', items: { ...text, minLength: 2 }, minItems: 1 },
    either: { anyOf: [{ type: 'integer' }, object({ a: text })] },
    pair: { type: 'array', items: [text, { type: 'number' }] },
  },
  ['qty'],
)
const LINES = [
  { qty: 1, notes: ['ab', '<b>', 'two\nlines'] },
  { "it's": true, size: 'm', either: { a: 'x' } },
  { either: 2, cost: 1.5 },
]
const GROUPS = {
  lines: [{ type: 'array', items: line }, [[], LINES, LINES.toReversed(), [LINES[0]]]],
  home: [
    object({ city: text, next: { $ref: '#/properties/home' } }, ['city'], { minProperties: 2 }),
    [{ city: 'a' }, { next: {} }],
  ],
}
const TYPED_IN_GROUPS = [
  {},
  { 'home.city': 'b', 'lines.0.qty': 'junk', 'lines.1.qty': 'junk', 'lines.1.size': 'xl', 'lines.2.notes.1': 'x' },
  { 'lines.0.qty': '1', 'lines.0.notes.0': 'x', 'lines.0.notes.1': 'y', "lines.1.it's": 'on', 'lines.1.pair.1': 'z' },
]
const ALL = Object.entries({ ...FIELDS, ...GROUPS })
const schema = object(Object.fromEntries(ALL.map(([name, [own]]) => [name, own])), ['name', 'size', 'pin'])

const templates = {
  whole: '<%~ renderForm(it.form) %>',
  placed: `<%~ renderForm(it.form, () => { %>
    <%~ formField('name', { placeholder: it.user, attrs: { 'data-user': it.user } }) %>
    <%~ formField('email', { label: () => { %><b><%= it.user %></b><% }, required: it.user === 'ada' }) %>
    <%~ formField('site', it.user === 'ada' ? { widget: 'PasswordInput' } : { type: 'search' }) %>
    <%~ formField('tip', { widget: 'MoneyInput', currency: it.user === 'ada' ? 'JPY' : 'USD' }) %>
    <%~ formField('level', { widget: 'RangeInput', min: 0, max: 10 }) %>
    <%~ formField('size', { widget: 'RadioSelect' }) %><%~ formField('ok', { disabled: it.user === 'ada' }) %>
    <%~ formField('tags', { widget: 'SelectMultiple', helpText: it.user }) %><%~ formRest() %><% }) %>`,
  table: `<%~ renderForm(it.form, { class: 'wide', content: it.user }, () => { %>
    <% for (const row of it.form.field('lines').rows) { %>
      <%~ formField(row.field('qty'), { attrs: { 'aria-describedby': 'form-lines-0-qty--help', content: it.user } }) %>
      <%~ formField(row.field("it's"), { label: row.label }) %><%~ formField(row.field('size'), { label: 'Size' }) %>
      <%~ formField(row.field('notes'), { addLabel: it.user, removeLabel: 'Drop' }) %>
      <%~ formField(row, it.user === 'ada' ? { id: 'same' } : { label: 'Line' }) %><%~ rowButtons(row, { up: row.name }) %>
    <% } %><%~ formRest() %><% }) %>`,
  own: `<% loadWidgets({ other: '@forms/govuk' }) %><form>
    <%~ formField('home', { alias: 'other', addLabel: it.user }, () => { %><%= it.user %><%~ formField('home.city') %><% }) %>
    <%~ formField('ok', { widget: '_item' }, () => { %><input type="checkbox" name="ok"><% }) %>
    <%~ formField('home', { content: [formField('name'), false] }) %>
    <%~ formField('email', it.user === 'ada' ? { size: 1, list: 'a' } : { list: 'a', size: 1 }) %>
    <%~ formField('lines') %></form><%~ renderForm(it.form, { action: '/' + it.user, submit: it.user, htmx: it.user === 'ada' }) %>`,
}
const OVERRIDES = {
  none: '',
  row: '<% define(\'_row\', (f, parent) => { %><div data-user="<%= f.context.user %>"><%~ parent() %></div><% }) %>',
  label: "<% define('_label', (f) => { %><label><%= f.label %> <%= f.value %> <%= it.user %></label><% }) %>",
  widget: "<% define('TextInput', (f, parent) => parent({ class: f.context.user, label: f.value })) %>",
  item: '<% define(\'_item\', (f) => { %><li data-user="<%= it.user %>"><%= f.id %><%= f.content %></li><% }) %>',
  error: "<% define('_error_required', (f) => { %><%= f.context.user %>!<% }) %>",
}
const libraries = ['plain', 'bootstrap', 'govuk', 'tailwind'].flatMap((theme) =>
  Object.entries(OVERRIDES).map(([name, blocks]) => {
    templates[`${theme}-${name}`] = `<% extend('@forms/${theme}') %>${blocks}`
    return `${theme}-${name}`
  }),
)

async function makeTwin(t, production) {
  const asked = (request) => JSON.parse(request.query.case)
  const plugin = {
    widgets: (request) => ({ form: asked(request).library }),
    locale: (request) => asked(request).locale,
    // With words of the app's own, the cache no longer keeps each locale apart by itself.
    messages: (request) => (asked(request).hasWords ? { 'ui.submit': 'Go' } : undefined),
    timeZone: (request) => asked(request).zone,
  }
  const app = await makeApp(t, { templates, plugin, production, fastify: { logger: false } })
  const view = async (request, reply) =>
    reply.view(asked(request).page, { form: await reply.form(), user: asked(request).user })
  const form = {
    view,
    initial: (request) => asked(request).record,
    choices: { pick: (request) => ['x', asked(request).user] },
  }
  app.get('/', view)
  // Here only the page has the record, and must carry what its controls cannot.
  app.post('/carried', { schema: { body: schema }, form: { view } }, () => 'Saved')
  app.get('/carried', async (request, reply) => {
    const { page, user, record } = asked(request)
    return reply.view(page, { form: await reply.form({ initial: record }), user })
  })
  app.post('/', { schema: { body: schema }, form }, (_request, reply) => reply.rejectForm({ name: 'Taken' }))
  return app
}

const valuesOf = (entries) => fc.record(Object.fromEntries(entries), { requiredKeys: [] })
const record = valuesOf(ALL.map(([name, [, values]]) => [name, fc.constantFrom(...values)]))
const typed = valuesOf(
  Object.entries(FIELDS).map(([name, [, values]]) => [name, fc.constantFrom('junk', '', ...values.flat().map(String))]),
)
const request = fc.record({
  path: fc.constantFrom('/', '/', '/carried'),
  page: fc.constantFrom('whole', 'whole', 'placed', 'table', 'own'),
  user: fc.constantFrom('ada', 'bea'),
  locale: fc.constantFrom('en', 'en', 'en', 'de', 'da,de', 'da'),
  hasWords: fc.boolean(),
  zone: fc.constantFrom('UTC', 'UTC', 'Asia/Tokyo'),
  record: fc.option(record, { freq: 4 }),
  posted: fc.option(
    fc.tuple(
      typed,
      fc.constantFrom(...TYPED_IN_GROUPS),
      fc.constantFrom({}, { '~shown': 'ok' }, { '~action': 'add:rows' }, { '~action': 'down:lines.0' }),
    ),
    { freq: 2 },
  ),
})

t.test('whatever was asked before, production gives the page that development does', async (t) => {
  const twins = [await makeTwin(t, false), await makeTwin(t, true)]
  for (const library of libraries) {
    const agree = fc.asyncProperty(request, async ({ posted, path, ...rest }) => {
      const url = `${path}?${new URLSearchParams({ case: JSON.stringify({ ...rest, library }) })}`
      const [fresh, kept] = await Promise.all(
        twins.map((app) => (posted ? post(app, Object.assign({}, ...posted), { url }) : app.inject(url))),
      )
      assert.ok(fresh.statusCode < 500, fresh.body)
      assert.equal(kept.body, fresh.body)
    })
    await t.resolves(fc.assert(agree, { ...seeded({ quick: 3, long: 80, seed: 6 }), endOnFailure: true }), library)
  }
})
