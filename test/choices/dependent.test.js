import t from 'tap'
import { z } from 'zod'
import { makeApp, makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'
import { ADDRESS, MUNICH, makeChoicesApp, offered, PLACE, placeChoices, postJson, saved, text } from './support.js'

const LINES = object({ lines: { type: 'array', items: object(PLACE, ['country', 'region']) } })
const inRows = (calls) => placeChoices(calls, 'lines.*.')

t.test('a chain is filled in one round at a time, and the handler runs only at its end', async (t) => {
  const app = await makeChoicesApp(t, ADDRESS, placeChoices)
  const blank = await Page.open(app)
  t.strictSame([offered(blank, 'region'), app.takeCalls()], [[], []], 'no call lacks a required answer')
  t.notOk(blank.control('region').hasAttribute('required'))
  t.equal(blank.control('region').getAttribute('aria-required'), 'true')
  t.strictSame(blank.actions, ['update:country', 'update:region'])

  const regions = await blank.submit({ country: 'de', note: 'Typed' })
  t.strictSame([regions.status, regions.summary, regions.value('note')], [200, [], 'Typed'])
  t.strictSame(offered(regions, 'region'), ['Bavaria', 'Hesse', 'Other'])
  t.ok(regions.control('region').hasAttribute('autofocus'))
  t.match(regions.find('#form-region--help').text, /choices have changed/)
  t.strictSame(app.takeCalls(), [{ country: 'de' }])

  const cities = await regions.press('update:region', { region: 'Bavaria' })
  t.strictSame(offered(cities, 'city'), ['Munich', 'Passau'])
  t.ok(cities.control('city').hasAttribute('autofocus'))
  t.equal(app.received, undefined)
  t.strictSame(saved(app, await cities.submit({ city: 'Munich' })), { ...MUNICH, note: 'Typed' })
})

t.test('a changed answer clears what it rules out, down the chain, even the stored values', async (t) => {
  const app = await makeChoicesApp(t, ADDRESS, placeChoices, { initial: MUNICH })
  const page = await Page.open(app)
  t.strictSame(saved(app, await page.submit()), MUNICH)
  app.takeCalls()
  const french = await page.submit({ country: 'fr' })
  t.strictSame([french.status, french.value('region'), french.values('city')], [200, '', []])
  t.strictSame([offered(french, 'region'), offered(french, 'city')], [['Brittany', 'Corsica', 'Other'], []])
  t.strictSame(app.takeCalls(), [{ country: 'fr' }], 'no city is listed for a region of another country')
  t.match(french.find('#form-region--help').text, /was cleared/)
  t.strictSame((await french.submit()).summary, ['Region: This field is required'])
  t.strictSame((await french.submit({ region: 'Bavaria' })).summary, ['Region: Choose one of the options'])
  const corsica = await french.submit({ region: 'Corsica' })
  t.strictSame(saved(app, await corsica.submit()), { country: 'fr', region: 'Corsica' })
  t.strictSame(app.changed, ['country', 'region', 'city'])
})

t.test('a value that is still on offer stays, and the page still comes back first', async (t) => {
  const app = await makeChoicesApp(t, ADDRESS, placeChoices, { initial: { country: 'de', region: 'Other' } })
  const french = await (await Page.open(app)).submit({ country: 'fr' })
  t.strictSame([french.value('region'), app.received], ['Other', undefined])
  t.strictSame(saved(app, await french.submit()), { country: 'fr', region: 'Other' })
})

t.test('a stored value that has left the list stays for as long as its answers do', async (t) => {
  const record = { country: 'de', region: 'Prussia' }
  const schema = object({ country: PLACE.country, region: text }, ['country'])
  const app = await makeChoicesApp(t, schema, (calls) => ({ region: placeChoices(calls).region }), { initial: record })
  const page = await Page.open(app)
  t.strictSame(saved(app, await page.submit()), record)
  t.strictSame(saved(app, await postJson(app, record)), record)
  t.equal((await postJson(app, { ...record, country: 'fr' })).statusCode, 400)
  t.equal((await Page.post(app, { ...record, country: 'fr' })).status, 422)
  t.strictSame(saved(app, await (await page.submit({ country: 'fr' })).submit()), { country: 'fr' })
})

t.test('a wrong answer gets its error, and never reaches the app', async (t) => {
  const app = await makeChoicesApp(t, ADDRESS, placeChoices, { initial: MUNICH })
  const page = await Page.open(app)
  app.takeCalls()
  for (const country of ['xx', '']) {
    const rejected = await page.submit({ country })
    t.equal(rejected.status, 422)
    t.match(rejected.summary[0], /^Country: /)
  }
  t.strictSame(app.takeCalls(), [])
  t.equal((await Page.post(app, { country: 'fr', region: 'Bavaria', city: 'Munich' })).status, 422)
  t.equal((await postJson(app, { country: 'fr', region: 'Bavaria', city: 'Munich' })).statusCode, 400)
  t.strictSame(app.takeCalls(), [{ country: 'fr' }, { country: 'fr' }])
  t.strictSame(saved(app, await Page.post(app, { country: 'fr', region: 'Corsica' })), {
    country: 'fr',
    region: 'Corsica',
  })
})

t.test('answers are typed; a blank optional one is undefined, and unticked boxes are an answer', async (t) => {
  const tags = { type: 'array', uniqueItems: true, items: { enum: ['a', 'b'] } }
  const schema = object({ size: { type: 'integer', maximum: 9 }, used: { type: 'boolean' }, tags, x: text }, ['used'])
  const list =
    (calls) =>
    (_request, { answers }) =>
      calls.push(answers) && ['one']
  const app = await makeChoicesApp(t, schema, (calls) => ({
    x: { dependsOn: ['size', 'used', 'tags'], list: list(calls) },
  }))
  const page = await Page.open(app)
  t.strictSame(app.takeCalls(), [{ size: undefined, used: false, tags: [] }])
  t.match(saved(app, await page.submit({ x: 'one' })), { x: 'one' })
  app.takeCalls()
  await page.submit({ size: '7', used: 'true', tags: ['b'] })
  for (const size of ['10', 'many']) t.equal((await page.submit({ size })).status, 422)
  t.strictSame(app.takeCalls(), [{ size: 7, used: true, tags: ['b'] }])
})

t.test('several choices lose only those that are ruled out, and a default only counts if on offer', async (t) => {
  const regions = { type: 'array', items: text, default: ['Corsica', 'Hesse'] }
  const schema = object({ country: { ...PLACE.country, default: 'de' }, region: regions }, ['country'])
  const app = await makeChoicesApp(t, schema, (calls) => ({ region: placeChoices(calls).region }))
  const page = await Page.open(app)
  t.strictSame(page.values('region'), ['Hesse'])
  const french = await page.submit({ country: 'fr', region: ['Hesse', 'Other'] })
  t.strictSame(french.values('region'), ['Other'])
  t.strictSame(saved(app, await french.submit()), { country: 'fr', region: ['Other'] })
})

t.test('radio buttons that were cleared do not bring the stored value back', async (t) => {
  const schema = object({ country: PLACE.country, region: { ...text, 'x-widget': 'RadioSelect' } }, ['country'])
  const initial = { country: 'de', region: 'Hesse' }
  const app = await makeChoicesApp(t, schema, (calls) => ({ region: placeChoices(calls).region }), { initial })
  const back = await (await (await Page.open(app)).submit({ country: 'fr' })).submit({ country: 'de' })
  t.strictSame(back.values('region'), [])
  t.strictSame(saved(app, await back.submit()), { country: 'de' })
})

t.test('every value comes back as the very member', async (t) => {
  const members = [0, 1, '1', '"1"', 'null', ' ', ' a ', 'two\nlines', 1.5, false, { a: 1 }]
  for (const [x, values] of [
    [{}, members],
    [text, members.filter((member) => typeof member === 'string')],
  ]) {
    const list = () => values.map((value) => ({ value }))
    const app = await makeChoicesApp(t, object({ x }), () => ({ x: { list } }))
    const page = await Page.open(app)
    const got = []
    for (const token of offered(page, 'x')) got.push(saved(app, await page.submit({ x: token })).x)
    t.strictSame(got, values)
  }
})

t.test('each row follows its own answers, with one call for the rows that share them', async (t) => {
  const lines = [MUNICH, { country: 'fr', region: 'Corsica' }, { country: 'de', region: 'Bavaria' }]
  const app = await makeChoicesApp(t, LINES, inRows, { initial: { lines } })
  const page = await Page.open(app)
  t.strictSame(app.takeCalls(), [
    { 'lines.*.country': 'de' },
    { 'lines.*.country': 'fr' },
    { 'lines.*.region': 'Bavaria' },
    { 'lines.*.region': 'Corsica' },
  ])
  t.strictSame(offered(page, 'lines.1.city'), ['Bastia'])
  const moved = await page.press('up:lines.1')
  t.strictSame(saved(app, await moved.submit()), { lines: [lines[1], lines[0], lines[2]] })
  const changed = await page.submit({ 'lines.2.country': 'fr' })
  t.strictSame([changed.value('lines.0.region'), changed.value('lines.2.region')], ['Bavaria', ''])
  const added = await (await page.press('add:lines')).submit({ 'lines.3.country': 'fr' })
  t.strictSame(offered(added, 'lines.3.region'), ['Brittany', 'Corsica', 'Other'])
  t.strictSame(saved(app, await postJson(app, { lines })), { lines })
  const refused = await postJson(app, { lines: [MUNICH, { country: 'fr', region: 'Hesse' }] })
  t.match(refused.json(), { statusCode: 400, message: /lines.1.region must be equal/ })
})

t.test('rows within rows follow their own row, the row around it, and the form', async (t) => {
  const legs = { type: 'array', items: object({ mode: text, seat: text }) }
  const schema = object({ tier: text, trips: { type: 'array', items: object({ line: text, legs }) } })
  const list = (_request, { answers }) => [Object.values(answers).join('/')]
  const choices = () => ({ 'trips.legs.seat': { dependsOn: ['tier', 'trips.line', 'trips.*.legs.*.mode'], list } })
  const trips = ['A', 'B'].map((line) => ({ line, legs: [{ mode: 'bus' }, { mode: 'rail' }] }))
  const page = await Page.open(await makeChoicesApp(t, schema, choices, { initial: { tier: 'gold', trips } }))
  t.strictSame(offered(page, 'trips.1.legs.0.seat'), ['gold/B/bus'])
  t.strictSame(offered(page, 'trips.0.legs.1.seat'), ['gold/A/rail'])
})

t.test('a field in a union’s branch', async (t) => {
  const post = object({ kind: { const: 'post' }, ...PLACE }, ['kind', 'country', 'region'])
  const schema = object({ to: { oneOf: [object({ kind: { const: 'desk' } }, ['kind']), post] } }, ['to'])
  const app = await makeChoicesApp(t, schema, (calls) => placeChoices(calls, 'to.'))
  const branch = await (await Page.open(app)).submit({ 'to~branch': '1' })
  const chosen = await (await branch.submit({ 'to.country': 'de' })).submit({ 'to.region': 'Hesse' })
  t.strictSame(saved(app, await chosen.submit()), { to: { kind: 'post', country: 'de', region: 'Hesse' } })
  t.equal((await postJson(app, { to: { kind: 'post', country: 'de', region: 'Corsica' } })).statusCode, 400)
})

t.test('a read-only answer is the record’s for every client, and needs no button', async (t) => {
  const schema = object({ ...PLACE, country: { ...PLACE.country, readOnly: true } }, ['region'])
  const app = await makeChoicesApp(t, schema, placeChoices, { initial: MUNICH })
  t.strictSame((await Page.open(app)).actions, ['update:region'])
  t.equal((await postJson(app, { country: 'fr', region: 'Corsica' })).statusCode, 400)
  t.equal((await Page.post(app, { country: 'fr', region: 'Corsica' })).status, 422)
  t.strictSame(saved(app, await postJson(app, { region: 'Hesse' })), { region: 'Hesse', country: 'de' })
})

t.test('a page may write a control itself, leave a field out, or do without htmx’s markup', async (t) => {
  const page = `<%~ renderForm(it.form, () => { %>
<%~ formField('country', { live: false }) %><%~ skipFields('city', 'note') %>
<select name="region"><% for (const one of it.form.field('region').choices) { %><option value="<%= one.value %>"></option><% } %></select>
<% }) %>`
  const app = await makeChoicesApp(t, ADDRESS, placeChoices, { page, initial: MUNICH })
  const shown = await Page.open(app)
  t.strictSame([shown.html.includes('hx-'), shown.actions], [false, ['update:country']])
  const french = await shown.submit({ country: 'fr' })
  t.strictSame(saved(app, await french.submit()), { country: 'fr', region: 'Brittany' }, 'Munich is not in Brittany')
})

t.test('with Zod, answers and choices are in the terms of its input', async (t) => {
  const schema = z.object({
    country: z.enum(['de', 'fr']).transform((code) => code.toUpperCase()),
    region: z.string().transform((name) => name.length),
  })
  const validatorCompiler = () => (data) => {
    const { data: value, error } = schema.safeParse(data)
    return error ? { error } : { value }
  }
  const choices = (calls) => ({ region: placeChoices(calls).region })
  const app = await makeChoicesApp(t, schema, choices, { route: { validatorCompiler } })
  const regions = await (await Page.open(app)).submit({ country: 'de' })
  t.strictSame(saved(app, await regions.submit({ region: 'Hesse' })), { country: 'DE', region: 5 })
  t.strictSame(saved(app, await postJson(app, { country: 'fr', region: 'Corsica' })), { country: 'FR', region: 7 })
  t.equal((await postJson(app, { country: 'fr', region: 'Hesse' })).statusCode, 400)
})

t.test('a GET form, and a link to it', async (t) => {
  const app = await makeApp(t, { templates: { page: WHOLE_FORM } })
  const form = { view: 'page', choices: placeChoices([]) }
  app.get('/', { schema: { querystring: ADDRESS }, form }, (request) => ({ ...request.query }))
  const regions = await (await Page.open(app)).submit({ country: 'de' })
  const cities = await regions.submit({ region: 'Bavaria' })
  t.strictSame(JSON.parse((await cities.submit({ city: 'Munich' })).html), MUNICH)
  t.strictSame((await app.inject(`/?${new URLSearchParams(MUNICH)}`)).json(), MUNICH)
  t.equal((await app.inject('/?country=fr&region=Hesse')).statusCode, 422)
})

t.test('the calls that one post can cause are bounded, and the record’s own are free', async (t) => {
  const schema = object({ lines: { type: 'array', items: object({ n: { type: 'integer' }, x: text }) } })
  const rows = (count, first) => Array.from({ length: count }, (_, index) => ({ n: first + index, x: 'a' }))
  const choices = (calls) => ({ 'lines.*.x': { dependsOn: ['lines.*.n'], list: () => calls.push(1) && ['a'] } })
  const options = { initial: { lines: rows(8, 0) }, plugin: { limits: { choiceCalls: 5 } } }
  const app = await makeChoicesApp(t, schema, choices, options)
  t.ok(saved(app, await (await Page.open(app)).submit()))
  t.ok(saved(app, await postJson(app, { lines: rows(5, 100) })))
  app.takeCalls()
  t.match((await postJson(app, { lines: rows(6, 100) })).json(), { statusCode: 413, message: /limits.choiceCalls/ })
  t.equal(
    (
      await Page.post(
        app,
        rows(6, 100).map(({ n }, index) => [`lines.${index}.n`, n]),
      )
    ).status,
    413,
  )
  t.strictSame(app.takeCalls(), [])
})

t.test('a mistake in the option stops the start, and says what to do', async (t) => {
  const list = () => []
  const on = (...dependsOn) => ({ dependsOn, list })
  const schema = object({ ...PLACE, pin: { ...text, writeOnly: true }, lines: LINES.properties.lines })
  for (const [choices, code, message] of [
    [{ region: on('contry') }, 'CHOICES', /no such field.*"country"/],
    [{ region: on('region') }, 'CHOICES', /circle: "region" > "region"/],
    [{ region: on('city'), city: on('region') }, 'CHOICES', /circle: "region" > "city" > "region"/],
    [{ 'lines.city': on('lines.*.region'), 'lines.*.region': on('lines.0.city') }, 'CHOICES', /circle/],
    [{ region: on('lines.*.country') }, 'CHOICES', /not within "lines\.\*"/],
    [{ region: on('lines') }, 'CHOICES', /one answer each/],
    [{ region: on('pin') }, 'CHOICES', /secret/],
    [{ regoin: on('country') }, 'CHOICES', /no such field/],
    [{ region: { dependOn: ['country'], list } }, 'ROUTE', /"dependsOn"/],
    [{ region: { dependsOn: 'country', list } }, 'ROUTE', /a list of paths/],
    [{ region: { search: list } }, 'ROUTE', /both "search" and "find"/],
    [{ region: { list, search: list, find: list } }, 'ROUTE', /either listed or searched/],
    [{ region: ['Hesse'] }, 'ROUTE', /must be \(request\)/],
  ]) {
    const start = async () => (await makeFormApp(t, schema, { form: { choices } })).ready()
    await t.rejects(start, { code: `FST_FORMS_${code}`, message })
  }
  const app = await makeFormApp(t, schema, { form: { choices: { region: { list: () => undefined } } } })
  t.match((await app.inject('/')).json(), { code: 'FST_FORMS_CHOICES', message: /choices\["region"\]\.list must give/ })
})
