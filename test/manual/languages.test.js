import { makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'

/** Runs a sample that registers the plugin, and adds a form at "/". */
async function appOf(t, manual, holding, properties, page = WHOLE_FORM, templates = {}) {
  const { app } = await manual.run(t, holding, { templates: { page, ...templates } })
  const body = object(properties, Object.keys(properties))
  return app.post('/', { schema: { body }, form: { view: 'page' } }, (request) => request.body)
}

testPage('docs/languages.md', (t, manual) => {
  const size = { type: 'string', minLength: 3 }

  t.test('the locale of the request', async (t) => {
    const app = await appOf(t, manual, "headers['accept-language']", { price: { type: 'number' } })
    const page = await Page.post(app, { price: '1,5' }, { headers: { 'accept-language': 'de' } })
    t.equal(page.html, '{"price":1.5}')
  })

  t.test('replacing messages', async (t) => {
    const app = await appOf(t, manual, 'That address looks incomplete', {
      size,
      email: { type: 'string', format: 'email' },
    })
    const page = await Page.post(app, { size: 'a', email: 'a' })
    t.strictSame([page.error('size'), page.error('email')], ['At least 3 letters', 'That address looks incomplete'])
  })

  t.test("the app's own texts", async (t) => {
    const app = await appOf(t, manual, 'Größe', { size })
    t.match((await Page.post(app, { size: '' }, { url: '/?lang=de' })).find('label').text, 'Größe')
  })

  t.test('another language', async (t) => {
    const { app, untranslated } = await manual.run(t, 'const polish', { templates: { page: WHOLE_FORM } })
    app.post('/', { schema: { body: object({ size }) }, form: { view: 'page' } }, () => 'Saved')
    t.equal((await Page.post(app, { size: 'a' })).error('size'), 'Wpisz co najmniej 3 znaki')
    t.strictSame(
      app.warnings().map(({ missing }) => missing),
      [untranslated],
    )
  })
})

testPage('docs/parsers.md', (t, manual) => {
  t.test('a date in three parts', async (t) => {
    const schema = object({ born: { type: 'string', format: 'date' } })
    const app = await makeFormApp(t, schema, { page: `<form method="post">${manual.template("'SelectDate'")}</form>` })
    const parts = (day, month) => ({
      'born~dayMonthYear~day': day,
      'born~dayMonthYear~month': month,
      'born~dayMonthYear~year': '1990',
    })
    const refused = await (await Page.open(app)).submit(parts('31', '2'))
    t.strictSame([refused.status, refused.value('born~dayMonthYear~day')], [422, '31'])
    await refused.submit(parts('27', '3'))
    t.strictSame(app.received, { born: '1990-03-27' })
  })

  t.test('pounds and pence', async (t) => {
    const page = "<%~ renderForm(it.form, () => { %><%~ formField('x', { widget: 'PoundsAndPence' }) %><% }) %>"
    const templates = { 'widgets/money': manual.template("define('PoundsAndPence'") }
    const app = await appOf(t, manual, 'const poundsAndPence', { x: { type: 'integer' } }, page, templates)
    const typed = { 'x~poundsAndPence~pounds': '12', 'x~poundsAndPence~pence': '5' }
    const refused = await Page.post(app, typed)
    t.match(refused.summary, [/like 12 and 05/])
    t.equal((await refused.submit({ 'x~poundsAndPence~pence': '05' })).html, '{"x":1205}')
  })
})
