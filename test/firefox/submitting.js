// What each browser decides for itself when a form is sent: which button Enter presses, and what is valid.
import t from 'tap'
import { customerLookup } from '../choices/support.js'
import { click, MODES, OFF, openForm } from '../hypermedia/modes.js'
import { control } from '../hypermedia/support.js'
import { makeFormApp, object } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { REFUSAL } from './firefox.js'

const open = await useBrowser(t)
const text = { type: 'string' }

t.test('the browser is Firefox, and runs scripts only when a test asks for them', async (t) => {
  const page = '<script>document.title = "Ran"</script><noscript><p>No scripts</p></noscript>'
  const app = await makeFormApp(t, object({}), { page })
  for (const [options, expected] of [
    [{}, ['Test', 1]],
    [{ javaScriptEnabled: true }, ['Ran', 0]],
  ]) {
    const tab = await open(t, app, '/', options)
    t.match(await tab.evaluate(() => navigator.userAgent), /Firefox\/\d+/)
    t.strictSame([await tab.title(), await tab.locator('noscript p').count()], expected)
  }
})

t.test('it reaches 127.0.0.1 alone, and not even the same server by another name', async (t) => {
  const app = await makeFormApp(t, object({}))
  const tab = await open(t, app)
  const response = await tab.goto(`http://localhost:${app.server.address().port}/`)
  t.strictSame([response.status(), await tab.locator('body').innerText()], [403, REFUSAL])
})

const ORDER = object(
  {
    title: { type: 'string', minLength: 2 },
    size: { type: 'integer', minimum: 1 },
    day: { type: 'string', format: 'date' },
    urgent: { type: 'boolean' },
    lines: { type: 'array', items: object({ item: text }, ['item']) },
  },
  ['title'],
)

/** Each handler notes its intent in `calls` and shows the page again. Delete stands first in the markup. */
async function openOrder(t, mode, initial) {
  const calls = []
  const handler = (request, reply) => {
    calls.push([request.form.intent, request.body?.title])
    return reply.rejectForm({ '': 'Noted' })
  }
  const intents = { save: {}, draft: { validate: 'partial', handler }, delete: { validate: false, handler } }
  const content = "<%~ submitButton('delete') + formRest() + submitButton('draft') + submitButton('save') %>"
  const form = { intents }
  return { calls, ...(await openForm(t, open, mode, { schema: ORDER, content, initial, handler, form })) }
}

const refused = (tab) => tab.locator('input:focus:invalid').getAttribute('name')

for (const mode of MODES) {
  t.test(`${mode}: Enter in any control presses the first intent, not Delete or a row's button`, async (t) => {
    const { tab, calls, round } = await openOrder(t, mode, { title: 'Tea', lines: [{ item: 'a' }, { item: 'b' }] })
    const names = ['title', 'size', 'urgent', 'lines.1.item']
    for (const name of names) await round(() => control(tab, name).press('Enter'))
    t.strictSame(
      calls,
      names.map(() => ['save', 'Tea']),
    )
    t.equal(await tab.locator('[name$=".item"]').count(), 2)
  })

  t.test(`${mode}: Firefox stops Save and Enter while an answer is wrong, and no other button`, async (t) => {
    const { app, tab, calls, round } = await openOrder(t, mode)
    await click(tab, 'Save')()
    t.equal(await refused(tab), 'title', 'missing')
    await tab.keyboard.type('T')
    await control(tab, 'size').press('Enter')
    t.equal(await refused(tab), 'title', 'too short')
    await tab.keyboard.press('End')
    await tab.keyboard.type('ea')
    await control(tab, 'size').pressSequentially('0')
    await click(tab, 'Save')()
    t.equal(await refused(tab), 'size', 'too small')

    await round(click(tab, 'Add: Lines'))
    t.equal(await control(tab, 'size').inputValue(), '0')
    await round(click(tab, 'Delete'))
    await control(tab, 'size').fill('1')
    await control(tab, 'title').fill('')
    await round(click(tab, 'Draft'))
    t.strictSame(
      calls.map(([intent]) => intent),
      ['delete', 'draft'],
    )
    t.equal(app.posts, 3)
  })
}

t.test(`${OFF}: Enter in a lookup's box searches, though a required field is blank`, async (t) => {
  const schema = object({ title: text, customer: { type: 'integer' } }, ['title'])
  const form = { choices: { customer: customerLookup([]) } }
  const { tab, round } = await openForm(t, open, OFF, { schema, form })
  await control(tab, 'customer~search').fill('Ada 10')
  await round(() => control(tab, 'customer~search').press('Enter'))
  t.equal(await tab.getByRole('status').innerText(), '1 match for “Ada 10”')
  t.equal(await tab.locator('[aria-invalid]').count(), 0)
})

// Chromium ignores the keys. Firefox shows the letters, and would post the box as blank.
t.test(`${OFF}: letters in a number box are not saved as blank`, async (t) => {
  const { app, tab, round } = await openOrder(t, OFF, { title: 'Tea', size: 3 })
  await control(tab, 'size').pressSequentially('x')
  await control(tab, 'title').press('Enter')
  t.equal(await refused(tab), 'size')
  await control(tab, 'size').fill('4')
  await round(click(tab, 'Save'))
  t.strictSame([app.posts, app.received.size], [1, 4])
})
