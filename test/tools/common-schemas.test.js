import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { Type } from 'typebox'
import * as v from 'valibot'
import { z } from 'zod'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { drawnWith, makeEditor, outcome, SOURCES } from '../values/support.js'
import { makeForms } from './support.js'

const TEXT = { type: 'string' }
const controlsOf = (page) =>
  page
    .all('input:not([type=hidden]), select, textarea')
    .map(({ attributes: { name, type }, rawTagName }) => `${name} ${type ?? rawTagName}`)

t.test("Zod's times have inputs of their own, and a local one is not converted", async (t) => {
  const app = await makeForms(t, { compiler: validatorCompiler, plugin: { timeZone: 'Europe/Berlin' } })
  const form = app.add(
    z.object({ a: z.iso.time(), b: z.iso.time({ precision: -1 }), c: z.iso.datetime({ local: true }) }),
  )
  t.strictSame(controlsOf(await form.open()), ['a time', 'b time', 'c datetime-local'])
  const typed = { a: '9:30', b: '2 pm', c: '2026-03-01T09:30' }
  t.strictSame(await form.submit(typed), { a: '09:30:00', b: '14:00', c: '2026-03-01T09:30' })
})

t.test('v.required() keeps the fields, also in a schema that contains itself or is wrapped', async (t) => {
  const person = v.required(
    v.object({
      age: v.optional(v.pipe(v.number(), v.title('Years'))),
      friends: v.optional(v.array(v.lazy(() => person))),
    }),
  )
  const app = await makeForms(t)
  for (const form of [app.add(person), app.add(toStandardJsonSchema(person))]) {
    const page = await (await form.open()).press('add:friends')
    t.strictSame(controlsOf(page), ['age number', 'friends.0.age number'])
    t.strictSame((await page.submit()).summary, ['Years: This field is required'])
    const saved = await form.outcome(() => page.submit({ age: '1', 'friends.0.age': '2' }))
    t.strictSame(saved, { age: 1, friends: [{ age: 2, friends: [] }] })
  }
})

t.test("Valibot speaks the app's language on a route with access", async (t) => {
  v.setGlobalConfig({ lang: 'de' })
  v.setSpecificMessage(v.minLength, 'Zu kurz', 'de')
  t.teardown(() => {
    v.deleteGlobalConfig()
    v.deleteSpecificMessage(v.minLength, 'de')
  })
  const fields = v.object({ name: v.pipe(v.string(), v.minLength(3)), role: v.string() })
  for (const schema of [fields, v.pipe(fields, v.check(Boolean)), v.intersect([fields])]) {
    const app = await makeFormApp(t, schema, { form: { access: () => ({ role: 'hidden' }) }, initial: { role: 'a' } })
    t.equal((await (await Page.open(app)).submit({ name: 'A' })).error('name'), 'Zu kurz')
  }
})

t.test("a RegExp serves as a pattern under TypeBox's compiler, unless it has flags", async (t) => {
  const app = await makeForms(t, { compiler: TypeBoxValidatorCompiler })
  const form = app.add(Type.Object({ code: Type.String({ pattern: /^\d+$/ }) }))
  t.strictSame([await form.submit({ code: '12' }), await form.submit({ code: 'a' })], [{ code: '12' }, undefined])
  const flagged = await makeForms(t, { compiler: TypeBoxValidatorCompiler })
  flagged.add(Type.Object({ code: Type.String({ pattern: /^a$/i }) }))
  await t.rejects(flagged.ready(), { code: 'FST_FORMS_SCHEMA', message: /"code" has the pattern .* no flags/ })
})

const clearable = (schema) => ({ anyOf: [schema, { type: 'string', enum: [''] }] })
const STRIPE = {
  address: clearable(object({ city: TEXT, zip: TEXT }, ['city'])),
  limit: clearable({ type: 'integer', minimum: 1 }),
  tags: clearable({ type: 'array', items: TEXT }),
  metadata: clearable({ type: 'object', additionalProperties: TEXT }),
  day: clearable({ ...TEXT, format: 'date' }),
}
const CLEARED = { address: '', limit: '', tags: '', metadata: '', day: '' }

t.test("a value that '' may clear needs no chooser", async (t) => {
  const app = await makeForms(t)
  const [optional, required] = [app.add(object(STRIPE)), app.add(object(STRIPE, Object.keys(STRIPE)))]
  const stored = app.add(object(STRIPE), { initial: { address: { city: 'Ulm' }, limit: 2 } })
  t.strictSame(controlsOf(await optional.open()), ['address.city text', 'address.zip text', 'limit number', 'day date'])
  t.strictSame([await optional.submit(), await required.submit()], [{}, CLEARED])
  t.strictSame(await optional.submit({ 'address.city': 'Ulm', limit: '2' }), { address: { city: 'Ulm' }, limit: 2 })
  t.strictSame((await (await optional.open()).submit({ 'address.zip': '1', limit: '0' })).summary, [
    'Address, City: This field is required',
    'Limit: Enter 1 or more',
  ])
  t.strictSame(await stored.submit({ 'address.city': '', limit: '' }), { address: '', limit: '' })
  t.strictSame(await optional.json({ address: '', limit: '' }), { address: '', limit: '' })
  for (const source of SOURCES) {
    const editor = await makeEditor(t, source, object(STRIPE), CLEARED)
    t.strictSame(outcome(editor, await (await Page.open(editor)).submit()), CLEARED, source)
  }
})

t.test('a number that may be written as text has one box', async (t) => {
  const schema = object({ port: { type: ['integer', 'string'], pattern: '^[0-9]+$', maximum: 9999 } })
  const app = await makeForms(t, { fastify: { ajv: { customOptions: { allowUnionTypes: true } } } })
  const form = app.add(schema, { initial: { port: '80' } })
  t.strictSame(controlsOf(await form.open()), ['port number'])
  const saved = [await form.submit(), await form.submit({ port: '443' }), await form.submit({ port: '10000' })]
  t.strictSame(saved, [{ port: '80' }, { port: 443 }, undefined])
})

t.test('an object with no properties has no field', async (t) => {
  const withZod = await makeForms(t, { compiler: validatorCompiler })
  const app = await makeForms(t)
  const open = app.add(v.looseObject({}))
  for (const form of [withZod.add(z.object({})), ...[object({}), v.object({}), type({})].map((one) => app.add(one))]) {
    const page = await form.open()
    t.strictSame([page.actions, page.all('fieldset').length, await form.submit()], [[], 0, {}])
  }
  t.strictSame((await open.open()).actions, ['add:'])
})

t.test("other tools' hints are allowed, and those of several lines or a secret are obeyed", async (t) => {
  const hints = {
    a: { 'ui:autofocus': true, 'ui:options': { rows: 5 } },
    b: { multiline: true },
    c: { 'ui:widget': 'textarea' },
    d: { 'ui:widget': 'password' },
    e: { 'ui:field': 'Secret' },
    f: { 'ui:options': { inputType: 'password' } },
    g: { airbyte_secret: true, multiline: true },
  }
  const properties = Object.fromEntries(Object.entries(hints).map(([name, hint]) => [name, { ...TEXT, ...hint }]))
  const initial = { d: 'hush', e: 'hush', f: 'hush', g: 'hush' }
  const form = (await makeForms(t)).add({ ...object(properties), 'ui:order': ['a'] }, { initial })
  const page = await form.open()
  const types = controlsOf(page).map((control) => control.slice(2))
  t.strictSame(types, ['text', 'textarea', 'textarea', 'password', 'password', 'password', 'textarea'])
  t.notMatch(page.html, 'hush')
  t.strictSame(await form.submit({ b: '1\n2' }), { b: '1\n2', ...initial })
  t.strictSame(await form.json({ a: 'x' }), { a: 'x' })
})

t.test('x-autocomplete reaches each control that can have it, under the prop', async (t) => {
  const filled = (token, more) => ({ ...TEXT, 'x-autocomplete': token, ...more })
  const schema = object({
    zip: filled('postal-code'),
    own: filled('name'),
    country: filled('country', { enum: ['DE'] }),
    sex: filled('sex', { enum: ['f'], 'x-widget': 'RadioSelect' }),
    born: filled('bday', { format: 'date', 'x-widget': 'SelectDate' }),
    password: filled('current-password', { format: 'password' }),
  })
  for (const theme of ['plain', 'bootstrap', 'govuk', 'tailwind']) {
    const page =
      "<%~ renderForm(it.form, () => { %><%~ formField('own', { autocomplete: 'off' }) %><%~ formRest() %><% }) %>"
    const app = await makeFormApp(t, schema, {
      page,
      production: true,
      plugin: { widgets: { form: `@forms/${theme}` } },
    })
    const tokens = (await Page.open(app)).all('[autocomplete]').map(({ attributes }) => attributes.autocomplete)
    const wanted = ['bday-day', 'bday-month', 'bday-year', 'country', 'current-password', 'off', 'postal-code']
    t.strictSame(tokens.sort(), wanted, theme)
  }
  const mistaken = await makeFormApp(t, object({ zip: filled(true) }))
  await t.rejects(mistaken.ready(), { code: 'FST_FORMS_SCHEMA', message: /"zip" needs a text/ })
})

t.test('a description keeps its line breaks, and stays text', async (t) => {
  const description = 'One <b>\nTwo\n'
  const schema = object({ a: { ...TEXT, description }, b: { ...TEXT, format: 'date-time', description } })
  for (const theme of ['plain', 'bootstrap', 'govuk', 'tailwind']) {
    const app = await makeFormApp(t, schema, { production: true, plugin: { widgets: { form: `@forms/${theme}` } } })
    const helps = (await Page.open(app)).all('[id$="--help"]').map(({ innerHTML }) => innerHTML)
    t.match(helps, [/^One &lt;b&gt;<br>Two$/, /^One &lt;b&gt;<br>Two<br>.*UTC/], theme)
  }
})

t.test('a read-only field with no value is passed over, unless the template names it', async (t) => {
  const locked = (schema) => ({ ...schema, readOnly: true })
  const schema = object(
    {
      id: locked({ type: 'integer' }),
      paid: locked({ type: 'boolean' }),
      audit: locked(object({ by: TEXT, log: { type: 'array', items: TEXT } }, ['log'])),
      lines: { type: 'array', minItems: 1, items: object({ id: locked(TEXT), name: TEXT }) },
    },
    ['audit', 'lines'],
  )
  const plugin = { unrendered: 'error' }
  const blank = await Page.open(await makeFormApp(t, schema, { plugin }))
  t.strictSame([controlsOf(blank), blank.html.includes('Audit')], [['lines.0.name text'], false])
  const initial = { id: 0, paid: false, audit: { by: 'Ada', log: [] }, lines: [{ id: 'a' }] }
  const editor = await makeFormApp(t, schema, { plugin, initial })
  const stored = await Page.open(editor)
  t.strictSame(controlsOf(stored), [
    'id number',
    'paid checkbox',
    'audit.by text',
    'lines.0.id text',
    'lines.0.name text',
  ])
  t.strictSame(outcome(editor, await stored.submit()), initial)
  t.ok((await Page.open(await makeFormApp(t, schema, { page: drawnWith({ id: {} }) }))).control('id'))
})

t.test('a checkbox that nobody ticks is false, and a select that nobody answers is absent', async (t) => {
  const form = (await makeForms(t)).add(
    object({ a: { type: 'boolean' }, b: { type: 'boolean', 'x-widget': 'Select' } }),
  )
  t.strictSame([await form.submit(), await form.submit({ b: 'false' })], [{ a: false }, { a: false, b: false }])
})
