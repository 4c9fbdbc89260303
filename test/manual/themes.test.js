import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { makeFormApp, makeViews, object, WHOLE_FORM } from '../support/app.js'
import { LONG_ONLY } from '../support/effort.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { THEMES, WIDGETS } from '../themes/support.js'
import { buildCss, classesIn, MAP } from '../themes/tailwind.js'

const inCheckout = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url))
const read = (path) => readFileSync(inCheckout(path), 'utf8')
const THEME_CLASSES = Object.values(MAP).flatMap((classes) => classes.split(' '))

/** Builds a stylesheet in an app outside the checkout, which has the package in a node_modules that Git ignores. */
function buildInApp(t, stylesheet, templates) {
  const folder = makeViews(t, templates)
  const installed = join(folder, 'node_modules/fastify-schema-forms')
  cpSync(inCheckout('views/libraries'), join(installed, 'views/libraries'), { recursive: true })
  symlinkSync(inCheckout('node_modules/tailwindcss'), join(folder, 'node_modules/tailwindcss'), 'junction')
  for (const name of ['.git', 'styles']) mkdirSync(join(folder, name))
  writeFileSync(join(folder, '.gitignore'), 'node_modules')
  writeFileSync(join(folder, 'styles/app.css'), stylesheet)
  return buildCss(folder, 'styles/app.css')
}

testPage('docs/themes.md', (t, manual) => {
  t.test('the page on themes names every bundled block and every property of plain.css', async (t) => {
    const blocks = THEMES.flatMap((theme) => read(`views/libraries/${theme}.eta`).match(/(?<=define\(')\w+/g))
    const properties = read('views/libraries/plain.css').match(/--sf-[\w-]+/g)
    t.strictSame(
      [...blocks, ...properties].filter((name) => !manual.text.includes(`\`${name}\``)),
      [],
    )
    t.strictSame(
      blocks.filter((name) => !name.startsWith('_')).sort(),
      [...WIDGETS].sort(),
      'no theme overrides a widget',
    )
  })

  const [stylesheet, darkByClass] = manual.text.match(/(?<=```css\n).*?(?=```)/gs)
  const brand = manual.template('defineClasses')

  t.test("the @source line gives Tailwind the theme's classes, and it finds the app's own", async (t) => {
    const css = buildInApp(t, stylesheet, { 'views/widgets/brand': brand })
    const built = classesIn(css)
    t.strictSame(
      [...THEME_CLASSES, 'bg-emerald-700', 'rounded-none'].filter((name) => !built.has(name)),
      [],
    )
    t.match(css, 'prefers-color-scheme: dark')
  })

  t.test('that line is needed, and the other ties dark mode to a class', LONG_ONLY, async (t) => {
    const without = classesIn(buildInApp(t, stylesheet.replace(/^@source.*/m, ''), { 'views/widgets/brand': brand }))
    t.strictSame([without.has('bg-emerald-700'), without.has('bg-indigo-600')], [true, false])
    const css = buildInApp(t, stylesheet + darkByClass)
    t.match(css, ':where(.dark, .dark *)')
    t.notMatch(css, 'prefers-color-scheme')
  })

  t.test('the first sample picks Tailwind, and the next ones change and use its map', async (t) => {
    const { app: stock } = await manual.run(t, "form: '@forms/tailwind'", { templates: { page: WHOLE_FORM } })
    const body = object({ name: { type: 'string' } })
    stock.post('/', { schema: { body: { ...body, required: ['name'] } }, form: { view: 'page' } }, () => 'Saved')
    t.ok((await Page.post(stock, { name: '' })).find('button.bg-indigo-600'))

    const app = await makeFormApp(t, body, {
      page: WHOLE_FORM + manual.template('classesOf'),
      templates: { 'widgets/brand': brand },
      plugin: { widgets: { form: 'widgets/brand' } },
    })
    const page = await Page.open(app)
    t.ok(page.find('label.font-medium.uppercase + input.rounded-none:not(.rounded-lg)'))
    t.equal(page.find('a').getAttribute('class'), page.find('button.bg-emerald-700').getAttribute('class'))
  })

  t.test('the entries that it names are in the map', async (t) => {
    const named = /^\| To change.*?\n\n/ms.exec(manual.text)[0].match(/(?<=`)\w+(?=`)/g)
    t.ok(named.length > 10)
    t.strictSame(
      named.filter((name) => !(name in MAP)),
      [],
    )
  })

  t.test('its templates draw what it says', async (t) => {
    const [search, site] = [manual.template('form:SearchInput'), manual.template('input-group-text')]
    const schema = object({ bio: { type: 'string', 'x-widget': 'Textarea' }, price: { type: 'number' } }, ['price'])
    const app = await makeFormApp(t, schema, {
      page: search + WHOLE_FORM,
      templates: { 'widgets/site': site },
      plugin: { widgets: { form: 'widgets/site' } },
    })
    const page = await Page.open(app)
    t.equal(page.control('q').getAttribute('type'), 'search')
    t.equal(page.control('bio').getAttribute('rows'), '10')
    t.equal(page.all('.badge').length, 1)
    t.ok(page.find('.input-group > input.form-control[name="price"]'))
    t.strictSame(app.warnings(), [])
  })

  t.test('the stylesheet and the assets are served', async (t) => {
    const plain = await manual.run(t, "app.get('/forms.css'")
    t.match((await plain.app.inject('/forms.css')).body, '.sf-field')
    const govuk = await manual.run(t, 'dist/govuk/assets')
    t.equal((await govuk.app.inject('/assets/manifest.json')).statusCode, 200)
  })
})
