import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const ids = { type: 'array', items: { type: 'integer' }, minItems: 1 }
const TICKS = `<% for (const id of [1, 2, 3]) { %>
  <input type="checkbox" id="id<%= id %>" name="ids" value="<%= id %>" <%= it.form.field('ids').rows.some((row) => row.value === String(id)) ? 'checked' : '' %>>
<% } %>`
const within = (markup) => `<%~ renderForm(it.form, {}, () => { %>${markup}<%~ formRest(it.form) %><% }) %>`

for (const production of [false, true]) {
  t.test(`checkboxes written by hand stand for a list${production ? ', in production' : ''}`, async (t) => {
    const schema = object({ ids, name: { type: 'string' } }, ['ids', 'name'])
    for (const initial of [undefined, { ids: [2] }]) {
      const app = await makeFormApp(t, schema, { page: within(TICKS), initial, production })
      const page = await Page.open(app)
      t.equal(page.control('ids.0'), undefined, 'formRest draws no rows')
      const refused = await page.submit({ ids: null, name: 'Ada' })
      t.strictSame(refused.summary, ['Ids: Choose at least 1 option'])
      t.equal(refused.find('[id$="--summary"] a').getAttribute('href'), '#id1')
      const again = await refused.submit({ ids: ['1', '3'], name: '' })
      t.strictSame(again.values('ids'), ['1', '3'])
      await again.submit({ name: 'Ada' })
      t.strictSame(app.received, { ids: [1, 3], name: 'Ada' })
      t.strictSame(app.warnings(), [])
    }
  })
}

t.test('so do a multiple select, text boxes and hidden inputs, and unticking all clears the list', async (t) => {
  const cases = [
    ['<select multiple name="ids"><option value="2" selected>2</option></select>', null, []],
    [TICKS, null, []],
    ['<input name="ids" value="2"><input name="ids">', ['', '5'], [5]],
    ['<input type="hidden" name="ids" value="2">', '2', [2]],
    ['<input type="checkbox" name="ids" value="2" checked disabled>', null, [2]],
  ]
  for (const [markup, typed, expected] of cases) {
    const schema = object({ ids: { ...ids, minItems: 0 } })
    const app = await makeFormApp(t, schema, { page: within(markup), initial: { ids: [2] } })
    await (await Page.open(app)).submit({ ids: typed })
    t.strictSame([app.received, app.warnings()], [{ ids: expected }, []], markup)
  }
})

t.test('a post with no bookkeeping that ticks none is told the same', async (t) => {
  const app = await makeFormApp(t, object({ ids }, ['ids']), { page: within(TICKS) })
  t.strictSame(new Page(app, await post(app, { other: '' })).summary, ['Ids: Choose at least 1 option'])
})

t.test('controls may be named with brackets, as in PHP and Rails', async (t) => {
  const schema = object({ ids, address: object({ city: { type: 'string' } }) }, ['ids'])
  const page = within(`${TICKS.replace('name="ids"', 'name="ids[]"')}<input name="address[city]">`)
  const app = await makeFormApp(t, schema, { page })
  const refused = await (await Page.open(app)).submit()
  t.strictSame(refused.summary, ['Ids: Choose at least 1 option'])
  t.equal(refused.find('[id$="--summary"] a').getAttribute('href'), '#id1')
  t.notOk(refused.control('ids.0') ?? refused.control('address.city'), 'formRest draws neither again')
  await refused.submit({ 'ids[]': ['1', '3'], 'address[city]': 'Lyon' })
  t.strictSame([app.received, app.warnings()], [{ ids: [1, 3], address: { city: 'Lyon' } }, []])
})
