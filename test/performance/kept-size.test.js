// What the cache holds, seen from within the engine.
import { Eta } from 'eta'
import t from 'tap'
import { Translator } from '../../dist/schemas/messages/translator.js'
import { FormModel } from '../../dist/schemas/model/model.js'
import { DEFAULT_LIMITS } from '../../dist/schemas/post/limits.js'
import { Engine, PageForm, RENDER, Render } from '../../dist/views/index.js'
import { makeViews, object } from '../support/app.js'

const text = { type: 'string' }
const row = object({ name: text, size: { enum: ['s', 'm'] }, ok: { type: 'boolean' } })
const model = new FormModel(object({ name: text, rows: { type: 'array', items: row } }))

function makeSite(t, blocks, production, pages = {}) {
  const views = makeViews(t, {
    page: '<%~ renderForm(it.form) %>',
    ...pages,
    theme: `<% extend('@forms/plain') %>${blocks}`,
  })
  const eta = new Eta({ views, cache: true })
  const host = { aliasOf: () => 'theme', claimId: ({ key }) => `form${key ?? ''}`, csrfToken() {}, warn() {} }
  const engine = new Engine({ eta, views, production: true, host })
  if (!production) engine.cache = undefined
  const draw = (initial, { user, key, translate, page = 'page', of = model } = {}) => {
    const settings = { translator: new Translator('en', [], translate), timeZone: 'UTC', limits: DEFAULT_LIMITS }
    const form = new PageForm(of, settings, { initial }, host, { action: '/', method: 'post', key })
    return eta.render(page, { form: form.view, user, [RENDER]: new Render(engine, host) })
  }
  return { draw, engine }
}

const rows = (length, name) =>
  Array.from({ length }, (_, index) => ({ name, size: 'sm'[index % 2], ok: index % 3 > 0 }))

t.test('rows, values and keys add nothing to what is kept', async (t) => {
  const { draw, engine } = makeSite(t, '', true)
  const translate = (label) => label.toUpperCase()
  draw({ name: 'Ann', rows: rows(6, 'a') }, { key: '1', translate })
  const { size } = engine.cache
  t.ok(size > 0)
  t.match(draw({ name: 'Bo', rows: rows(300, 'b') }, { key: '2', translate }), '<label for="form2-rows-299-name">NAME')
  t.equal(engine.cache.size, size)
})

const BOX = "<%~ formField('ok') %>"
/** Content that places a ticked box, and whether the browser will post that. */
const PLACED = {
  bare: [BOX, true],
  wrapped: [`<fieldset title="a>b">${BOX}</fieldset><button>Save</button>`, true],
  fieldset: [`<fieldset disabled>${BOX}</fieldset>`, false],
  far: [`${'<i></i>'.repeat(120)}<fieldset disabled>${BOX}</fieldset>`, false],
  comment: [`<!-- ${BOX} -->`, false],
  template: [`<template>${BOX}</template>`, false],
  script: [`<script>${BOX}</script>`, false],
  closed: [`</form>${BOX}`, false],
  unprinted: ["<% formField('ok') %>", false],
  disabled: ["<%~ formField('ok', { disabled: true }) %>", false],
  elsewhere: ["<%~ formField('ok', { attrs: { form: 'other' } }) %>", false],
  named: ["<%~ formField('ok', { attrs: { form: 'form' } }) %>", true],
  written: ['<input type="checkbox" name="ok" checked>', true],
}

t.test('a kept field that a page places counts as shown only if the browser will post it', async (t) => {
  const pages = Object.entries(PLACED).map(([page, [content]]) => [
    page,
    `<%~ renderForm(it.form, () => { %><%~ formField('name') %>${content}<% }) %>`,
  ])
  const [cached, live] = [true, false].map((production) => makeSite(t, '', production, Object.fromEntries(pages)))
  const of = new FormModel(row)
  for (const [page, [, isPosted]] of Object.entries(PLACED)) {
    const request = [
      { name: 'Ann', ok: true },
      { page, of },
    ]
    const html = cached.draw(...request)
    t.equal(html.includes('name="~shown" value="ok"'), isPosted, page)
    t.equal(html, live.draw(...request), page)
  }
})

t.test('the selections of a long list share its text', async (t) => {
  const options = Array.from({ length: 250 }, (_, index) => `Option ${index}`)
  const of = new FormModel(object({ picks: { type: 'array', items: { enum: options } } }))
  const [cached, live] = [makeSite(t, '', true), makeSite(t, '', false)]
  const html = live.draw({ picks: options }, { of })
  t.ok(cached.draw({ picks: options }, { of }) === html)
  t.ok(cached.draw({ picks: options }, { of }) === html)
  t.ok(cached.engine.cache.size < html.length / 3)
})
