// The helper and Chromium open the same page and do the same to it. Their requests must be the same, byte for byte.
import assert from 'node:assert/strict'
import { Readable } from 'node:stream'
import multipart from '@fastify/multipart'
import fc from 'fast-check'
import { openForm } from 'fastify-schema-forms/testing'
import t from 'tap'
import { makeRandom } from '../properties/random.js'
import { forms, schemaOf } from '../properties/schemas.js'
import { Store } from '../properties/store.js'
import { htmlPage, makeFastify, makeFormApp, object, withTeardown } from '../support/app.js'
import { loadAfter, useBrowser } from '../support/browser.js'
import { seeded } from '../support/effort.js'

const open = await useBrowser(t)
const THEMES = ['plain', 'bootstrap', 'govuk', 'tailwind']
const TEXTS = ['', 'Ann', ' a & "b" <c> ', 'é😀+%20=', "it's"]
const widget = (name, schema) => ({ 'x-widget': name, ...schema })
const COLOURS = { enum: ['red', 'green', 'a "b"'] }
const CHOICES = { type: 'array', uniqueItems: true, items: COLOURS }
/** The widgets that generated forms lack, each with a value. */
const EXTRAS = {
  radio: [widget('RadioSelect', COLOURS), 'red'],
  boxes: [widget('CheckboxSelectMultiple', CHOICES), ['green']],
  several: [widget('SelectMultiple', CHOICES), ['red', 'a "b"']],
  long: [widget('Textarea', { type: 'string' }), '\n<b>a</b> &amp;\r\nb'],
  day: [widget('SelectDate', { type: 'string', format: 'date' }), '2027-03-01'],
  at: [{ type: 'string', format: 'date-time' }, '2027-03-01T09:30:00Z'],
  price: [widget('MoneyInput', { type: 'number', 'x-currency': 'EUR' }), 1234.5],
  level: [widget('RangeInput', { type: 'integer', minimum: 1, maximum: 4 }), 2],
  colour: [widget('ColorInput', { type: 'string' }), '#aabbcc'],
  file: [{ type: 'string', format: 'binary' }, undefined],
}

/** Keeps each request as it arrived, with one boundary for all. */
function recordRequests(app) {
  const requests = []
  app.addHook('preParsing', async ({ method, url, headers }, _reply, payload) => {
    const bytes = Buffer.concat(await Readable.from(payload).toArray())
    const [type, boundary = 'none'] = headers['content-type']?.split('; boundary=') ?? []
    if (url !== '/favicon.ico') requests.push({ method, url, type, body: String(bytes).replaceAll(boundary, 'none') })
    return Readable.from([bytes])
  })
  return requests
}

/** Picks what to do from Chromium's own reading of the page, does it there, and gives it as the helper's changes. */
async function edit(page, random) {
  const controls = await page.locator('input:not([type=hidden]), select, textarea').evaluateAll((all) =>
    all.map((one) => ({
      name: one.name,
      type: one.type,
      isOpen: !one.matches(':disabled') && !one.readOnly,
      value: one.value,
      options: [...(one.options ?? [])].filter(({ disabled }) => !disabled).map(({ value }) => value),
    })),
  )
  const changes = {}
  for (const name of new Set(controls.filter(({ isOpen }) => isOpen && random.chance(0.3)).map(({ name }) => name))) {
    const group = controls.filter((one) => one.name === name)
    const [{ type, options }] = group
    const control = page.locator(`[name="${name}"]:not([type=hidden])`)
    if (type === 'checkbox' || type === 'radio') {
      const chosen = type === 'radio' ? [random.pick(group)] : group.filter(() => random.chance(0.5))
      changes[name] = chosen.map(({ value }) => value)
      await control.evaluateAll(
        (all, values) => all.map((one) => (one.checked = values.includes(one.value))),
        changes[name],
      )
    } else if (type.startsWith('select')) {
      changes[name] = type === 'select-one' ? [random.pick(options)] : options.filter(() => random.chance(0.5))
      await control.selectOption(changes[name].map((value) => ({ value })))
    } else if (type === 'file') {
      changes[name] = new File(['a\nb'], 'é "1".txt', { type: 'text/plain' })
      await control.setInputFiles({ name: 'é "1".txt', mimeType: 'text/plain', buffer: Buffer.from('a\nb') })
    } else if (['text', 'password', 'textarea'].includes(type)) {
      changes[name] = random.pick(TEXTS) + (type === 'textarea' ? '\nmore' : '')
      await control.fill(changes[name])
    }
  }
  return changes
}

t.test('for generated forms, both post the same thing', async (t) => {
  let compared = 0
  const property = (root, seed) =>
    withTeardown(async (scope) => {
      const random = makeRandom(seed)
      const extras = Object.entries(EXTRAS).filter(() => random.chance(0.5))
      const part = (index) => Object.fromEntries(extras.map(([name, extra]) => [name, extra[index]]))
      const initial = random.chance(0.8) ? { made: new Store(root, seed).record, ...part(1) } : undefined
      const app = await makeFormApp(scope, object({ made: schemaOf(root), ...part(0) }), {
        initial,
        page: '<%~ renderForm(it.form, { novalidate: true }) %>',
        fastify: { ajv: { customOptions: { strict: false } } },
        plugin: { widgets: { form: `@forms/${random.pick(THEMES)}` }, locale: random.pick(['en', 'de']) },
        before: (instance) => instance.register(multipart),
      })
      // Both get the very same markup, since a kept file's token differs from one answer to the next.
      const recorder = makeFastify(scope)
      const sent = recordRequests(recorder)
      let helper
      recorder.addContentTypeParser('*', (_request, _payload, done) => done(null))
      recorder.all('/', (_request, reply) => reply.type('text/html; charset=utf-8').send(helper.html))
      const through = {
        async inject(options) {
          if (options.method === 'POST') await recorder.inject(options)
          return app.inject(options)
        },
      }
      helper = await openForm(through, '/')
      const page = await open(scope, recorder)
      for (let round = 0; round < 3 && helper.html !== 'Saved'; round++) {
        if (round > 0) await page.goto('/')
        const changes = await edit(page, random)
        const actions = await page
          .locator('button[name="~action"]:enabled')
          .evaluateAll((all) => all.map(({ value }) => value))
        const action = round < 2 ? random.pick(actions) : undefined
        const button = action ? `button[value="${action}"]` : 'button:not([name], [hidden])'
        await loadAfter(page, () => page.locator(button).first().click())
        const theirs = sent.at(-1)
        helper = await (action ? helper.press(action, changes) : helper.submit(changes))
        assert.notEqual(sent.at(-1), theirs)
        assert.deepEqual(sent.at(-1), theirs)
        compared++
      }
    })
  const roots = forms({ traits: ['plain', 'plain', 'readOnly', 'password'], choices: 2 })
  await fc.assert(fc.asyncProperty(roots, fc.nat(), property), {
    ...seeded({ quick: 2, long: 40 }),
    endOnFailure: true,
  })
  t.ok(compared > 0, `${compared} requests`)
})

const BY_HAND = `
<input name=before form=f value=1><input name=none value=1>
<FORM id=f ATTRIBUTES>
<input type=hidden name=_charset_><input type=hidden name=h value="a&#10;b"><input name=t value="a&#10;b &lt;&#x41;">
<input name=away form=other value=1><input value=nameless><input type=file name=file>
<input type=checkbox name=c checked><input type=checkbox name=c value=no>
<input type=radio name=r value=1 checked><input type=radio name=r value=2 checked>
<select name=s1><option disabled>no<option>  two &amp;
  words </select>
<select name=s2><option selected>1<option selected>2</select><select name=s3 size=2><option>1</select>
<select name=s4 multiple><optgroup disabled><option selected>1</optgroup><option selected value=''>2</select>
<select name=s5><option selected disabled value="">Pick<option>1</select>
<fieldset disabled><legend><input name=legend value=1></legend><input name=off value=1></fieldset>
<template><input name=inert></template><!-- <input name=comment> --><noscript><input name=noscript value=1></noscript>
<x-box type=checkbox name=custom checked></x-box>
<textarea name=area>

<input name=text>&amp;</textarea>
<input type=number name=n1 value="1,5"><input type=number name=n2 value=1.50><input type=date name=d value=today>
<input type=datetime-local name=dt value="2027-03-01 09:30:00"><input type=time name=time value=09:30:00>
<input type=email name=e value=" a@b.example "><input type=color name=k1><input type=color name=k2 value=#AABBCC>
<input type=range name=g1><input type=range name=g2 min=1 max=4><input type=range name=g3 min=0 max=1 step=0.3 value=7>
<button type=button name=b value=1>No</button><input type=reset name=reset>
<button name=go value=1>One</button><input type=submit name=go value=Two formaction="sub/two?x=1" formmethod=post>
<input name=after value=1></FORM><input name=last form=f value=1>`

t.test('for markup written by hand, both post the same thing', async (t) => {
  const app = makeFastify(t)
  const sent = recordRequests(app)
  const variants = ['', 'method=POST', 'method=post enctype=multipart/form-data action="/to?a=1#b"']
  app.addContentTypeParser('*', (_request, _payload, done) => done(null))
  app.all('/*', ({ query }, reply) =>
    reply.type('text/html').send(htmlPage(BY_HAND.replace('ATTRIBUTES', `novalidate ${variants[query.variant]}`))),
  )
  const page = await open(t, app)
  for (const [variant, button] of [
    [0, 'One'],
    [1, 'One'],
    [2, 'One'],
    [0, 'Two'],
  ]) {
    await page.goto(`/a/b?variant=${variant}`)
    await loadAfter(page, () => page.getByRole('button', { name: button }).click())
    const theirs = sent.at(-1)
    await (await openForm(app, `/a/b?variant=${variant}`)).press(button)
    t.strictSame(sent.at(-1), theirs)
  }
})
