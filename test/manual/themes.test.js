import { readFileSync } from 'node:fs'
import { makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { THEMES, WIDGETS } from '../themes/support.js'

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8')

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
