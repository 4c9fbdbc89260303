import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import multipart from '@fastify/multipart'
import fastifyStatic from '@fastify/static'
import { makeFormApp, object } from '../support/app.js'
import { stockCss } from './tailwind.js'

const { resolve } = createRequire(import.meta.url)
export const GOVUK_FOLDER = join(dirname(resolve('govuk-frontend/package.json')), 'dist/govuk')

const fromFile = (file) => () => readFileSync(file, 'utf8')

/** Each theme's real stylesheet, and the classes that a page gives the element around its form. */
export const LOOKS = {
  plain: { css: fromFile(resolve('fastify-schema-forms/plain.css')), wrapper: 'page' },
  bootstrap: { css: fromFile(resolve('bootstrap/dist/css/bootstrap.min.css')), wrapper: 'container' },
  govuk: { css: fromFile(join(GOVUK_FOLDER, 'govuk-frontend.min.css')), wrapper: 'govuk-width-container' },
  tailwind: { css: stockCss, wrapper: 'page' },
}

export const THEMES = Object.keys(LOOKS)

/** `makeFormApp` in a theme, with its stylesheet, under a policy that allows nothing inline. */
export function makeThemedApp(t, theme, schema, { page = '<%~ renderForm(it.form) %>', plugin, ...options } = {}) {
  const { css, wrapper } = LOOKS[theme]
  return makeFormApp(t, schema, {
    ...options,
    page: `<div class="${wrapper}">${page}</div>`,
    head: '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="stylesheet" href="/theme.css">',
    plugin: { widgets: { form: `@forms/${theme}` }, ...plugin },
    async before(app) {
      await app.register(multipart)
      await app.register(fastifyStatic, { root: join(GOVUK_FOLDER, 'assets'), prefix: '/assets/' })
      app.get('/theme.css', (_request, reply) => reply.type('text/css; charset=utf-8').send(css()))
      app.addHook('onRequest', async (_request, reply) => {
        reply.header('content-security-policy', "default-src 'self'; img-src 'self' data:")
      })
    },
  })
}

export const WIDGETS = [
  ...['TextInput', 'Textarea', 'PasswordInput', 'HiddenInput', 'TelInput', 'SearchInput', 'ColorInput'],
  ...['EmailInput', 'UrlInput', 'NumberInput', 'MoneyInput', 'RangeInput', 'CheckboxInput', 'NullBooleanSelect'],
  ...['DateInput', 'TimeInput', 'DateTimeInput', 'SelectDate', 'SplitDateTime', 'FileInput', 'ClearableFileInput'],
  ...[
    'Select',
    'RadioSelect',
    'CheckboxSelectMultiple',
    'SelectMultiple',
    'MultipleHiddenInput',
    'JsonInput',
    'Lookup',
    'TagsInput',
  ],
  ...['Fieldset', 'Rows', 'Table', 'Switch', 'Chooser', 'Pairs', 'Pair'],
]

const text = (more) => ({ type: 'string', ...more })
const drawnBy = (widget, schema = text()) => ({ ...schema, 'x-widget': widget })
const several = (...members) => ({ type: 'array', uniqueItems: true, items: { enum: members } })
const grouped = (groups) => ({
  oneOf: Object.entries(groups).flatMap(([group, titles]) =>
    titles.map((title) => ({ const: title.toLowerCase(), title, 'x-group': group })),
  ),
})
const CITIES = grouped({ France: ['Lyon', 'Paris'], Spain: ['Madrid'] })
const FILE = text({ format: 'binary' })

export const PAYMENT = {
  oneOf: [
    object({ method: { const: 'card' }, number: text() }, ['method', 'number'], { title: 'Card' }),
    object({ method: { const: 'invoice' }, company: text() }, ['method', 'company'], { title: 'Invoice' }),
  ],
}

/** Every bundled widget. */
export const EVERYTHING = object(
  {
    name: text({ description: 'As it should appear on your badge' }),
    bio: drawnBy('Textarea'),
    password: drawnBy('PasswordInput'),
    source: drawnBy('HiddenInput'),
    phone: drawnBy('TelInput'),
    query: drawnBy('SearchInput'),
    colour: drawnBy('ColorInput'),
    email: text({ format: 'email' }),
    site: text({ format: 'uri' }),
    age: { type: 'integer', minimum: 0 },
    price: { type: 'number' },
    fee: drawnBy('MoneyInput', { type: 'number', 'x-currency': 'EUR', description: 'With tax' }),
    volume: drawnBy('RangeInput', { type: 'integer', minimum: 0, maximum: 10 }),
    terms: { type: 'boolean', const: true, title: 'I accept the terms', description: 'They are short' },
    returning: { type: ['boolean', 'null'] },
    speaker: drawnBy('RadioSelect', { type: 'boolean' }),
    parking: drawnBy('Select', { type: 'boolean' }),
    arrival: text({ format: 'date' }),
    alarm: text({ format: 'time' }),
    starts: text({ format: 'date-time', description: 'When the doors open' }),
    born: drawnBy('SelectDate', text({ format: 'date', description: 'For example, 27 3 1990' })),
    ends: drawnBy('SplitDateTime', text({ format: 'date-time' })),
    size: { enum: ['Small', 'Large'] },
    ticket: drawnBy('RadioSelect', { enum: ['Day', 'Week'], description: 'Lunch is included' }),
    city: CITIES,
    venue: drawnBy('Lookup', CITIES),
    topics: several('Forms', 'Schemas', 'Templates'),
    meals: drawnBy('SelectMultiple', several('Breakfast', 'Lunch', 'Dinner')),
    flags: drawnBy('MultipleHiddenInput', several('a', 'b', 'c')),
    slides: FILE,
    photo: FILE,
    address: object({ street: text(), town: text() }, ['street'], { description: 'Where we send your badge' }),
    guests: {
      type: 'array',
      minItems: 1,
      items: object({ name: text(), vegan: { type: 'boolean' } }, ['name'], { title: 'Guest' }),
    },
    point: {
      type: 'array',
      items: [
        { type: 'number', title: 'Latitude' },
        { type: 'number', title: 'Longitude' },
      ],
      minItems: 2,
      additionalItems: false,
    },
    labels: { type: 'object', additionalProperties: text() },
    payment: PAYMENT,
    team: { $ref: '#/definitions/person' },
    extra: {},
    reference: text({ readOnly: true }),
    paid: { type: 'boolean', readOnly: true },
    status: { enum: ['Open', 'Closed'], readOnly: true },
  },
  ['name', 'email', 'terms', 'born', 'ticket', 'address', 'guests', 'payment'],
  { definitions: { person: object({ name: text(), boss: { $ref: '#/definitions/person' } }) } },
)

/** A value for each field of EVERYTHING that a page can show. */
export const RECORD = {
  name: 'Ada <b>"Lovelace"</b>',
  bio: '\nFirst line\nSecond line',
  source: 'newsletter',
  phone: '+44 20 7946 0000',
  query: 'engines',
  colour: '#336699',
  email: 'ada@example.com',
  site: 'https://example.com/ada',
  age: 0,
  price: 19.99,
  fee: 240.5,
  volume: 7,
  terms: true,
  returning: null,
  speaker: false,
  parking: true,
  arrival: '2026-03-27',
  alarm: '07:30:00Z',
  starts: '2026-03-27T09:00:00Z',
  born: '1990-12-10',
  ends: '2026-03-28T17:45:00Z',
  size: 'Large',
  ticket: 'Week',
  city: 'madrid',
  venue: 'paris',
  topics: ['Forms', 'Templates'],
  meals: ['Lunch', 'Dinner'],
  flags: ['a', 'c'],
  photo: { filename: 'ada.png', url: '/photos/ada.png' },
  address: { street: '1 Engine Row', town: 'London' },
  guests: [
    { name: 'Charles', vegan: false },
    { name: 'Mary', vegan: true },
  ],
  point: [51.5, -0.12],
  labels: { team: 'Analytics' },
  payment: { method: 'invoice', company: 'Engines Ltd' },
  team: { name: 'Ada', boss: { name: 'Charles' } },
  extra: { seats: [1, 2] },
  reference: 'R-1815',
  paid: true,
  status: 'Open',
}

export const REJECTED_PATHS = [
  '',
  ...Object.keys(EVERYTHING.properties),
  'address.town',
  'guests.1',
  'guests.1.name',
  'labels.team',
]

/** A handler that finds fault with the whole form and with every field of it. */
export function rejectEverything(_request, reply) {
  return reply.rejectForm(Object.fromEntries(REJECTED_PATHS.map((path) => [path, `Fault in (${path})`])))
}
