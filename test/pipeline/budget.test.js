import t from 'tap'
import { Budget } from '../../dist/schemas/post/budget.js'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'
import { integer, list, send, text, times } from './support.js'

t.test('JSON that makes the server build too many fields is refused, as the same form post is', async (t) => {
  const wide = object(Object.fromEntries(times(30, (index) => [`f${index}`, text])))
  const schema = object({ cost: integer, rows: list(object({ inner: list(wide) })) })
  const rows = times(10, () => ({ inner: times(999, () => ({})) }))
  const forms = [{ access: () => ({ cost: 'hidden' }) }, { choices: { cost: () => [1] } }]
  for (const form of forms) {
    const app = await makeFormApp(t, schema, { form })
    t.equal(await send(app, { rows }), 413)
    t.strictSame(await send(app, { rows: rows.slice(9) }), { rows: rows.slice(9) })
  }
})

function makeStepsApp(t, calls) {
  const skipped = times(5, (index) => `extra${index}`)
  const row = object({ group: integer, item: integer, owner: integer })
  const schema = object({ rows: list(row), end: text, ...Object.fromEntries(skipped.map((name) => [name, text])) })
  const counted = (name) => () => {
    calls[name] = (calls[name] ?? 0) + 1
    return [1]
  }
  const choices = {
    'rows.*.item': { dependsOn: ['rows.*.group'], list: counted('list') },
    'rows.*.owner': { search: counted('search'), find: counted('find') },
  }
  const steps = [
    { name: 'rows', fields: ['rows'] },
    ...skipped.map((name) => ({ name, fields: [name], when: () => false })),
    { name: 'end', fields: ['end'] },
  ]
  return makeFormApp(t, schema, { form: { choices, steps } })
}

t.test("skipped steps bind a post again, and the app's functions are still called within the limits", async (t) => {
  const calls = {}
  const app = await makeStepsApp(t, calls)
  const rows = (length) =>
    times(length, (index) => [
      [`rows.${index}.group`, index],
      [`rows.${index}.owner~search`, `text ${index}`],
    ]).flat()
  const others = [['~step', 'rows'], ['~shown', ''], ...times(5, (index) => [`extra${index}`, 'x'])]
  t.equal((await post(app, [...rows(100), ...others])).statusCode, 200)
  t.strictSame(calls, { list: 100, search: 10 })
  t.equal((await post(app, [...rows(101), ...others])).statusCode, 413)
  t.strictSame(calls, { list: 100, search: 10 })
})

t.test('Continue with conflicts and dependent choices binds the post once, and the record once', async (t) => {
  const schema = object({ country: text, region: text, rows: list(object({ name: text })), note: text })
  const choices = { region: { dependsOn: ['country'], list: (_request, { answers }) => [`${answers.country}1`] } }
  const steps = [
    { name: 'place', fields: ['country', 'region', 'rows'] },
    { name: 'end', fields: ['note'], when: () => true },
  ]
  const initial = { country: 'a', region: 'a1', rows: [{ name: 'x' }] }
  const app = await makeFormApp(t, schema, { initial, form: { choices, steps, conflicts: 'merge' } })
  const page = await (await Page.open(app)).press('back:')
  const bindings = t.capture(Budget.prototype, 'startBinding', Budget.prototype.startBinding)
  t.ok((await page.submit({ 'rows.0.name': 'y' })).control('note'))
  t.equal(bindings().length, 2)
})

t.test('the summary lists 100 fields and counts the rest, which keep their own errors', async (t) => {
  const app = await makeFormApp(t, object({ sizes: { type: 'array', items: { type: 'integer' } } }))
  const page = await Page.post(app, { sizes: Array(130).fill('big') })
  t.equal(page.summary.length, 101)
  t.match(page.summary.slice(-2), [/^Size 100: /, 'More answers to correct: 30'])
  t.match(page.error('sizes.129'), /whole number/)
})
