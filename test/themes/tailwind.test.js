import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { Library } from '../../dist/views/runtime/library.js'
import { HONEST } from '../load/worst-posts.js'
import { makeFormApp, object, post } from '../support/app.js'
import { LONG_ONLY } from '../support/effort.js'
import { Page } from '../support/page.js'
import { drawEveryPart } from './pages.js'
import { classesIn, classesOn, MAP, MAP_TEXT, SOURCE, stockCss } from './tailwind.js'

const EXTEND = "<% extend('@forms/tailwind') %>"
const NAME = object({ name: { type: 'string' } })
const changing = (entries, base = EXTEND) => `${base}<% defineClasses(${JSON.stringify(entries)}) %>`
const drawnBy = (library) => ({ templates: { library }, plugin: { widgets: { form: 'library' } } })
const classAt = (page, selector) => page.find(selector).getAttribute('class')

t.test('every part of a form is styled, by classes that Tailwind has built', async (t) => {
  const pages = await drawEveryPart(t, 'tailwind')
  t.match(pages, { errors: { status: 422 }, conflict: { status: 409 }, review: { html: 'Check your answers' } })
  const drawn = classesOn(...Object.values(pages))
  t.strictSame(
    drawn,
    new Set(Object.values(MAP).flatMap((classes) => classes.split(' '))),
    'these pages use the whole map',
  )
  const built = classesIn(stockCss())
  t.strictSame(
    [...drawn].filter((name) => !built.has(name)),
    [],
  )
  t.notOk(built.has('bg-lime-300'), 'a class that the theme lacks is not built')

  // These cannot be seen, or take their look from the element around them. A <div> with an id is there for htmx.
  const BARE =
    'input[type="hidden"], [hidden], option, optgroup, datalist, bdi, br, li, strong, [role="alert"] > p, div[id$="--choices"], div[id$="--matches"], template, div[data-forms-part], [data-forms-part] p'
  for (const [name, page] of Object.entries(pages)) {
    const bare = page.all('.page *').filter((one) => !one.getAttribute('class') && !one.matches(BARE))
    t.strictSame(
      bare.map(({ tagName, rawAttrs }) => `${tagName} ${rawAttrs}`),
      [],
      name,
    )
  }
})

const RENAMED = Object.fromEntries(Object.keys(MAP).map((name) => [name, `my-${name}`]))

for (const [title, library, production, options] of [
  ['a library with a whole map, in production', changing(RENAMED), true, {}],
  ['a library with a whole map, in development', changing(RENAMED), false, LONG_ONLY],
  ['a copy of the theme with its map edited', SOURCE.replace(MAP_TEXT, JSON.stringify(RENAMED)), true, LONG_ONLY],
]) {
  t.test(`${title} leaves no class of the theme's`, options, async (t) => {
    const pages = await drawEveryPart(t, 'tailwind', { ...drawnBy(library), production })
    t.strictSame(classesOn(...Object.values(pages)), new Set(Object.values(RENAMED)))
  })
}

for (const production of [false, true]) {
  t.test(`${production ? 'production' : 'development'}: a few entries change, for that library alone`, async (t) => {
    const templates = {
      site: changing({
        label: ' italic\n  underline ',
        control: { remove: 'rounded-lg gone', add: 'rounded-none' },
        focus: '',
      }),
      shop: `${changing({ label: { add: 'uppercase' } }, "<% extend('site') %>")}
        <% define('_label', (f, parent) => { %><i class="<%= classesOf('label', false) %>"><%= it.form.action %></i><%~ parent() %><% }) %>`,
    }
    const app = await makeFormApp(t, NAME, {
      page: `<%~ renderForm(it.form) %><b class="<%= classesOf('label') %>"></b>`,
      templates,
      plugin: { widgets: (request) => ({ form: request.query.library }) },
      production,
    })
    const squared = `${MAP.control.replace(' rounded-lg', '')} rounded-none ${MAP.normal} ${MAP.input}`
    const expected = [
      ['@forms/tailwind', MAP.label, `${MAP.control} ${MAP.normal} ${MAP.focus} ${MAP.input}`],
      ['site', 'italic underline', squared],
      ['shop', 'italic underline uppercase', squared],
    ]
    // The second time, production draws what it has kept.
    for (const [library, label, input] of [...expected, ...expected]) {
      const page = await Page.open(app, `/?library=${library}`)
      t.strictSame(
        ['label', 'b', 'input[name="name"]'].map((one) => classAt(page, one)),
        [label, label, input],
        library,
      )
      if (library === 'shop') t.equal(classAt(page, 'i'), label)
    }
  })
}

t.test("in production an app's block runs for each request, between kept parts", async (t) => {
  const library = `${changing({ label: 'italic' })}
    <% define('_input', (f, parent) => parent({ class: 'run-' + ++globalThis.tailwindRuns })) %>`
  globalThis.tailwindRuns = 0
  t.teardown(() => delete globalThis.tailwindRuns)
  const app = await makeFormApp(t, NAME, { ...drawnBy(library), production: true })
  for (const run of [1, 2, 3]) t.ok((await Page.open(app)).find(`label.italic + input.run-${run}`))
})

t.test("production keeps a field's markup when the app has changed the map", async (t) => {
  const merged = t.capture(Library.prototype, 'mergedClasses', Library.prototype.mergedClasses)
  const app = await makeFormApp(t, NAME, { ...drawnBy(changing({ label: 'italic' })), production: true })
  await Page.open(app)
  const map = merged.calls.at(-1).returned
  const read = t.capture(map, 'get', map.get)
  t.equal(classAt(await Page.open(app), 'label'), 'italic')
  const names = read.args().flat()
  t.strictSame(
    ['form', 'label', 'control'].filter((name) => names.includes(name)),
    ['form'],
  )
})

t.test('in development an edit of the map shows on the next request', async (t) => {
  const app = await makeFormApp(t, NAME, drawnBy(changing({ label: 'before' })))
  t.equal(classAt(await Page.open(app), 'label'), 'before')
  writeFileSync(join(app.views, 'library.eta'), changing({ label: 'after' }))
  t.equal(classAt(await Page.open(app), 'label'), 'after')
})

t.test('its long markup leaves room for 1,000 rows, also in a form written by hand', LONG_ONLY, async (t) => {
  const plugin = { widgets: { form: '@forms/tailwind' } }
  const app = await makeFormApp(t, object({ l: HONEST.schema }), { plugin, production: true })
  for (const hasNotes of [true, false]) t.equal((await post(app, HONEST.payload(hasNotes))).statusCode, 422)
})

t.test('a mistake in a map is an error that says what to do', async (t) => {
  const mistakes = [
    [changing({ lable: 'x' }), /no entry "lable" .* for 0\.eta\. Did you mean "label"/],
    [changing({ label: ['x'] }), /1\.eta:1.* "label" as a text, or as \{ add, remove \}/],
    [changing({ label: { plus: 'x' } }), /"label" as a text, or as \{ add, remove \}/],
    [changing('label'), /takes \{ name: 'classes' \}/],
    [changing({}, changing({})), /defineClasses\(\) once/],
    [changing({ label: 'x' }, "<% extend('@forms/bootstrap') %>"), /only @forms\/tailwind has a map/],
    [`${EXTEND}<% define('_label', () => classesOf('lable')) %>`, /Did you mean "label"/],
    [`${EXTEND}<% define('_label', () => defineClasses({})) %>`, /defineClasses\(\) outside its blocks/],
  ]
  const app = await makeFormApp(t, NAME, {
    templates: Object.fromEntries(mistakes.map(([library], index) => [index, library])),
    plugin: { widgets: (request) => ({ form: request.query.library }) },
  })
  for (const [index, [, message]] of mistakes.entries())
    t.match((await app.inject(`/?library=${index}`)).json(), { code: /^FST_FORMS_/, message })
  const inPage = await makeFormApp(t, NAME, { page: changing({ label: 'x' }) })
  t.match((await inPage.inject('/')).json().message, 'at the top of a library')
})
