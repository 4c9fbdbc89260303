import { readFileSync } from 'node:fs'
import { englishMessages } from 'fastify-schema-forms'
import t from 'tap'
import { de } from '../../dist/schemas/messages/de.js'
import { en } from '../../dist/schemas/messages/en.js'
import { es } from '../../dist/schemas/messages/es.js'
import { fr } from '../../dist/schemas/messages/fr.js'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { oneField, outcome } from './support.js'

const TEXT = { type: 'string' }
const formatted = (format, more) => ({ type: 'string', format, ...more })
const textsOf = (entry) => (typeof entry === 'string' ? [entry] : Object.values(entry))
const paramsOf = (text) => text.match(/\{[\w:]+\}/g)?.sort() ?? []

t.test('each catalogue has every key with the same params, and the manual lists them', async (t) => {
  const manual = readFileSync(new URL('../../docs/languages.md', import.meta.url), 'utf8')
  t.strictSame(
    Object.keys(en).filter((key) => !manual.includes(`\`${key}\``)),
    [],
  )
  for (const [name, catalogue] of Object.entries({ de, fr, es })) {
    const differs = (key) =>
      textsOf(catalogue[key]).some((text) => paramsOf(text).join() !== paramsOf(textsOf(en[key])[0]).join())
    t.strictSame(Object.keys(en).filter(differs), [], name)
  }
})

t.test('the locale may be a raw Accept-Language header, or nonsense', async (t) => {
  const field = await oneField(t, TEXT, { required: true })
  const expected = [
    [de, ['de', 'DE-ch', 'de_DE.UTF-8', 'de-DE,de;q=0.9,en;q=0.8', 'en;q=0.2, de;q=0.9', 'da, de;q=0.8', '*, de']],
    [fr, ['fr-CA', 'de;q=0, fr', 'fr-u-nu-arab-ca-buddhist']],
    [es, ['es-419', 'xx, es']],
    [en, ['', '*', 'ja', 'constructor', '__proto__', '../de', ';;,,', 'de;q=x', 'x'.repeat(5000)]],
  ]
  for (const [catalogue, headers] of expected) {
    for (const header of headers) t.equal((await field.type('', header)).error, catalogue.required, header.slice(0, 30))
  }
  for (const value of [undefined, null, 7, {}]) {
    const odd = await oneField(t, TEXT, { required: true, plugin: { locale: () => value, timeZone: () => value } })
    t.equal((await odd.send('')).error, en.required)
  }
})

t.test('locale and timeZone may rely on what a preHandler set', async (t) => {
  const users = { ada: { locale: 'de', zone: 'Asia/Tokyo' }, bob: { locale: 'en', zone: 'Mars/Olympus' } }
  const app = await makeFormApp(t, object({ price: { type: 'number' }, at: formatted('date-time') }), {
    plugin: { locale: (request) => request.user.locale, timeZone: (request) => request.user.zone },
    before: (app) =>
      app.addHook('preHandler', async (request) => {
        request.user = users[request.headers.user]
      }),
  })
  const post = async (user) =>
    outcome(app, await Page.post(app, { price: '1,234', at: '2026-03-27T09:00' }, { headers: { user } }))
  t.strictSame(await post('ada'), { price: 1.234, at: '2026-03-27T00:00:00Z' })
  t.strictSame(await post('bob'), { price: 1234, at: '2026-03-27T09:00:00Z' })
  t.match((await Page.open(app, '/', { user: 'ada' })).html, 'Zeitzone: Asia/Tokyo')
  t.match((await Page.open(app, '/', { user: 'bob' })).html, 'Time zone: UTC')
})

t.test('plurals, numbers and dates go through Intl', async (t) => {
  const rows = [
    [{ ...TEXT, maxLength: 1 }, 'ab', 'en', 'Enter no more than 1 character'],
    [{ ...TEXT, maxLength: 2 }, 'abc', 'es', 'Introduzca como máximo 2 caracteres'],
    [{ ...TEXT, maxLength: 0 }, 'a', 'fr', 'Saisissez au plus 0 caractère'],
    [{ ...TEXT, maxLength: 1 }, 'ab', 'ja', 'Enter no more than 1 character'],
    [{ type: 'number', minimum: 12345.5 }, '1', 'de', 'Geben Sie mindestens 12.345,5 ein'],
    [{ type: 'number', minimum: 1234567 }, '1', 'en-IN', 'Enter 12,34,567 or more'],
    [{ type: 'number', minimum: 1900 }, '1', 'en', 'Enter 1900 or more'],
    [{ type: 'number', multipleOf: 0.0001 }, '0.00001', 'en', 'Enter a multiple of 0.0001'],
    [formatted('date', { formatMinimum: '2026-03-01' }), '2020-01-01', 'de', 'Frühestens möglich: 1. März 2026'],
    [formatted('time', { formatMaximum: '17:00:00Z' }), '18:00Z', 'en-GB', 'Enter 17:00 or earlier'],
    [
      formatted('date-time', { formatMinimum: '2026-03-01T09:00:00Z' }),
      '2020-01-01T00:00',
      'de',
      'Frühestens möglich: 1. März 2026 um 10:00',
    ],
  ]
  const plugin = { timeZone: 'Europe/Berlin' }
  for (const [schema, text, locale, error] of rows) {
    t.strictSame(await (await oneField(t, schema, { plugin })).send(text, locale), { error })
  }
})

t.test('messages: the most specific one wins', async (t) => {
  const own = { ...TEXT, 'x-messages': { required: 'schema' } }
  const properties = { a: own, b: own, c: own, d: TEXT, type: { type: 'integer' }, short: { ...TEXT, minLength: 3 } }
  const schema = object({ ...properties, rows: { type: 'array', items: formatted('email') } }, ['a', 'b', 'c', 'd'])
  const messages = {
    required: 'plugin',
    a: { required: 'plugin, field' },
    b: { required: 'plugin, field' },
    'rows.*': { 'format.email': '{label} is no address' },
    'type.integer': ({ label }, locale) => `{label} of ${label} in ${locale}`,
    minLength: '{limit} or more, {unknown}',
    'ui.submit': 'Go',
  }
  const form = { messages: { required: 'route', a: { required: 'route, field' }, minLength: () => undefined } }
  const app = await makeFormApp(t, schema, { plugin: { messages }, form })
  const page = await Page.post(app, { type: 'x', short: 'x', 'rows.0': 'x' })
  t.strictSame(page.summary, [
    'A: route, field',
    'B: plugin, field',
    'C: schema',
    'D: route',
    'Type: {label} of Type in en',
    'Short: 3 or more, {unknown}',
    'Row 1: Row 1 is no address',
  ])
  t.equal(page.all('button').at(-1).text, 'Go')
})

t.test('messages can add a language, with its own plurals', async (t) => {
  const polish = { minLength: { one: '{limit} znak', few: '{limit} znaki', other: '{limit} znaków' } }
  const messages = (request) => (request.headers['accept-language'] === 'pl' ? polish : undefined)
  for (const [minLength, error] of [
    [3, '3 znaki'],
    [5, '5 znaków'],
  ]) {
    const field = await oneField(t, { ...TEXT, minLength }, { plugin: { messages } })
    t.strictSame(await field.send('a', 'pl'), { error })
    t.match(await field.send('a', 'en'), { error: /Enter at least/ })
  }
})

t.test('translate gets titles, descriptions, choices, groups and the app’s messages', async (t) => {
  const schema = object({
    size: {
      title: 'size',
      description: 'help',
      oneOf: [
        { const: 's', title: 'small' },
        { const: 'l', title: 'large' },
      ],
    },
    team: { type: 'integer', title: 'untranslated' },
    note: { ...TEXT, minLength: 9, 'x-messages': { minLength: 'short' } },
  })
  const words = { size: 'Größe', help: '<Hilfe>', small: 'klein', red: 'rot', north: 'Nord', short: 'Unter {limit}' }
  const app = await makeFormApp(t, schema, {
    plugin: { translate: (text, request) => (request.headers.german ? words[text] : undefined) },
    form: { choices: { team: () => [{ value: 1, label: 'red', group: 'north' }] } },
  })
  const page = await Page.post(app, { size: 's', team: '1', note: 'small' }, { headers: { german: 'yes' } })
  t.match(page.find('form').text, /Größe.*<Hilfe>.*klein.*large.*untranslated.*rot.*Unter 9/s)
  t.equal(page.find('optgroup').getAttribute('label'), 'Nord')
  t.strictSame([page.value('size'), page.value('note')], ['s', 'small'], 'values stay as they are')
  t.notMatch((await Page.open(app)).html, 'Größe', 'and nothing is kept for the next request')
})

t.test('no keyword is reported in Ajv’s words', async (t) => {
  const list = (more) => ({ type: 'array', items: { type: 'integer' }, ...more })
  const pair = (more) => object({ a: TEXT, b: TEXT }, [], more)
  const formats = 'email uri url uuid hostname ipv4 ipv6 duration regex json-pointer byte date time date-time'
  const cases = [
    ...formats.split(' ').map((format) => [formatted(format), '(']),
    ...['minimum', 'exclusiveMinimum', 'multipleOf'].map((keyword) => [{ type: 'number', [keyword]: 5 }, '1']),
    ...['maximum', 'exclusiveMaximum'].map((keyword) => [{ type: 'number', [keyword]: 5 }, '9']),
    [{ type: 'integer', format: 'int32' }, '9999999999'],
    [{ ...TEXT, pattern: '^a' }, 'b'],
    [{ ...TEXT, not: { const: 'b' } }, 'b'],
    [{ const: 'a' }, 'b'],
    [{}, '{'],
    ...['formatMaximum', 'formatExclusiveMaximum'].map((key) => [
      formatted('date', { [key]: '2020-01-01' }),
      '2026-01-01',
    ]),
    [formatted('date', { formatExclusiveMinimum: '2030-01-01' }), '2026-01-01'],
    ...[{ minItems: 3 }, { maxItems: 1 }, { uniqueItems: true }, { contains: { const: 2 } }].map((more) => [
      list(more),
      { '.0': '1', '.1': '1' },
    ]),
    ...[{ minProperties: 2 }, { dependencies: { a: ['b'] } }, { not: { required: ['a'] } }].map((more) => [
      pair(more),
      { '.a': 'x' },
    ]),
    ...[{ maxProperties: 1 }, { oneOf: [{ required: ['a'] }, { required: ['b'] }] }].map((more) => [
      pair(more),
      { '.a': 'x', '.b': 'x' },
    ]),
    [{ type: 'object', additionalProperties: TEXT, propertyNames: { maxLength: 1 } }, { '.long': 'x' }],
  ]
  const posted = cases.flatMap(([, texts], index) =>
    Object.entries(typeof texts === 'string' ? { '': texts } : texts).map(([end, text]) => [`f${index}${end}`, text]),
  )
  const schema = object(Object.fromEntries(cases.map(([one], index) => [`f${index}`, one])))
  const page = '<%~ renderForm(it.form) %><pre><%= JSON.stringify(it.form.errors) %></pre>'
  const app = await makeFormApp(t, schema, { page, plugin: { locale: 'de' } })
  const errors = JSON.parse((await Page.post(app, posted)).find('pre').text)
  t.equal(new Set(errors.map(({ path }) => /^f\d+/.exec(path)[0])).size, cases.length, 'each case is refused')
  const known = Object.values(de)
    .flatMap(textsOf)
    .map((text) => new RegExp(`^${text.replace(/[()]/g, '\\$&').replace(/\{[\w:]+\}/g, '[^{}]+')}$`))
  t.strictSame(
    errors.filter(({ message }) => !known.some((pattern) => pattern.test(message))),
    [],
  )
})

t.test('a German page of each theme has no English in it', async (t) => {
  // Titles are digits, so that every word on the page is the library's own.
  const widget = (name, schema) => ({ ...schema, 'x-widget': name })
  const choices = { type: 'array', uniqueItems: true, items: { enum: [1, 2] } }
  const schemas = [
    ...['email', 'uri', 'date', 'time', 'date-time', 'password'].map((format) => formatted(format)),
    ...[TEXT, { type: 'integer' }, { type: 'boolean' }, { type: ['boolean', 'null'] }, { enum: [1, null, ''] }, {}],
    ...[widget('SelectDate', formatted('date')), widget('SplitDateTime', formatted('date-time'))],
    ...[widget('RadioSelect', { type: 'boolean' }), choices, widget('SelectMultiple', choices)],
    { type: ['string', 'number', 'boolean', 'array', 'object'] },
    { oneOf: [object({ 1: TEXT }, ['1']), object({ 2: TEXT }, ['2'])] },
  ]
  const properties = {
    ...Object.fromEntries(schemas.map((schema, index) => [`f${index}`, schema])),
    rows: { type: 'array', items: TEXT },
    map: { type: 'object', additionalProperties: TEXT },
    photo: formatted('binary'),
  }
  for (const [name, schema] of Object.entries(properties)) properties[name] = { ...schema, title: '0' }
  const initial = { rows: ['1', '2'], map: { 1: '1' }, photo: { url: '/1', filename: '1', size: 2000 } }
  const wordsOf = (text) => text.match(/\p{L}+/gu) ?? []
  const months = Array.from({ length: 12 }, (_, month) => new Date(2026, month).toLocaleString('de', { month: 'long' }))
  const german = new Set([
    ...months,
    ...wordsOf(
      Object.values(de)
        .flatMap(textsOf)
        .join(' ')
        .replace(/\{.*?\}/g, ''),
    ),
    'UTC',
    'kB',
  ])
  for (const theme of ['plain', 'bootstrap', 'govuk', 'tailwind']) {
    const app = await makeFormApp(t, object(properties, Object.keys(properties).slice(0, 10)), {
      initial,
      before: (app) => app.register(import('@fastify/multipart')),
      plugin: { locale: 'de', widgets: { form: `@forms/${theme}` } },
    })
    const blank = await Page.open(app)
    const rejected = await blank.submit()
    t.equal(rejected.status, 422)
    const words = [blank, rejected].flatMap((page) => {
      const attributes = page
        .all('form *')
        .flatMap((node) =>
          ['aria-label', 'title', 'placeholder', 'alt', 'label'].map((name) => node.getAttribute(name)),
        )
      const buttons = page.all('input[type=submit]').map((input) => input.getAttribute('value'))
      return wordsOf([page.find('form').innerHTML.replace(/<[^>]*>|&\w+;/g, ' '), ...attributes, ...buttons].join(' '))
    })
    t.strictSame(
      [...new Set(words)].filter((word) => !german.has(word)),
      [],
      theme,
    )
    for (const word of ['Absenden', 'Hinzufügen', 'Entfernen', 'Monat', 'Datei']) t.ok(words.includes(word), word)
  }
})

const shouted = (entry) =>
  typeof entry === 'string'
    ? `¡${entry}`
    : Object.fromEntries(Object.entries(entry).map(([form, text]) => [form, `¡${text}`]))
const WHOLE = Object.fromEntries(Object.entries(englishMessages).map(([key, entry]) => [key, shouted(entry)]))
const byHeader = (request) => request.headers['accept-language']

t.test('an app can write a whole language from the exported catalogue', async (t) => {
  t.throws(() => Object.assign(englishMessages, { required: '' }), TypeError)
  t.throws(() => Object.assign(englishMessages.minLength, { one: '' }), TypeError)
  const schema = object({ a: TEXT, b: TEXT }, [], { anyOf: [{ required: ['a'] }, { required: ['b'] }] })
  const errorWith = async (messages) => {
    const app = await makeFormApp(t, schema, { plugin: { locale: 'pl', messages } })
    return [(await Page.post(app, { a: '' })).summary[0], app.warnings().length]
  }
  t.match(await errorWith(WHOLE), [/¡Fill in at least one of these: A lub B$/, 0])
  t.match(await errorWith({ 'ui.submit': 'Save' }), [/Fill in at least one of these: A or B$/, 1])
})

t.test('development warns once of the keys that a language lacks', async (t) => {
  const { required, 'ui.add': add, 'format.email': email, ...most } = WHOLE
  // A field that is called "required" has messages of its own, and one plural form is not enough.
  const polish = { ...most, required: { pattern: 'Nie' }, minLength: { one: 'Znak' } }
  const messages = (request) =>
    ({ pl: polish, cs: WHOLE, de: { required }, sv: { required } })[byHeader(request).slice(0, 2)]
  const warningsIn = async (production, form) => {
    const app = await makeFormApp(t, object({ a: TEXT }), { plugin: { locale: byHeader, messages }, production, form })
    for (const locale of ['pl', 'pl-PL', 'pl', 'cs', 'de', 'ja', 'sv, de;q=0.5'])
      await Page.open(app, '/', { 'accept-language': locale })
    return app.warnings()
  }
  const [first, second, ...more] = await warningsIn(false)
  t.strictSame([first.language, first.missing], ['pl', ['required', 'minLength', 'ui.add']])
  t.match(first.msg, /"pl".*"en": required, minLength, ui\.add\./)
  t.match(second.msg, /"sv".*"de"/)
  t.strictSame(more, [])
  t.strictSame((await warningsIn(false, { messages: { 'ui.add': add } }))[0].missing, ['required', 'minLength'])
  t.strictSame(await warningsIn(true), [])
})
