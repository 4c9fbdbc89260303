import { readFileSync } from 'node:fs'
import t from 'tap'
import { makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'
import { THEMES, WIDGETS } from './support.js'

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8')
const docs = read('docs/themes.md')

t.test('the page on themes names every bundled block and every property of plain.css', async (t) => {
  const blocks = THEMES.flatMap((theme) => read(`views/libraries/${theme}.eta`).match(/(?<=define\(')\w+/g))
  const properties = read('views/libraries/plain.css').match(/--sf-[\w-]+/g)
  t.strictSame(
    [...blocks, ...properties].filter((name) => !docs.includes(`\`${name}\``)),
    [],
  )
  t.strictSame(
    blocks.filter((name) => !name.startsWith('_')).sort(),
    [...WIDGETS].sort(),
    'no theme overrides a widget',
  )
})

t.test('its templates draw what it says', async (t) => {
  const [search, site] = docs.match(/(?<=```eta\n).*?(?=```)/gs)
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
