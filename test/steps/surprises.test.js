import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'

const TEXT = { type: 'string' }
const stepsOf = (...lists) => lists.map((fields, index) => ({ name: `s${index + 1}`, fields }))
const stepOf = (page) => page.value('~step')
const answersOf = (page) =>
  page.all('.sf-answer').map((one) =>
    one
      .querySelectorAll('dt, dd')
      .map(({ text }) => text.trim())
      .join(': '),
  )
const laidOut = (fields) => `<%~ renderForm(it.form, () => { %>${fields}<%~ formRest() %><%~ stepButtons() %><% }) %>`

t.test('a draft reopens after the last step that the user answered, whatever the later ones default to', async (t) => {
  const tagged = (kind) => object({ kind: { const: kind }, note: TEXT }, ['kind'])
  const later = {
    size: { ...TEXT, default: 'M' },
    options: object({ gift: { type: 'boolean', default: true } }),
    tags: { type: 'array', items: TEXT },
    version: { const: 2 },
    pay: { oneOf: [tagged('card'), tagged('cash')] },
  }
  const schema = object({ name: TEXT, note: TEXT, ...later }, Object.keys(later))
  let draft
  const handler = ({ body }) => {
    draft = body
    return 'Saved'
  }
  const form = {
    steps: stepsOf(['name'], ['note'], Object.keys(later)),
    review: true,
    initial: () => draft,
    intents: { send: {}, draft: { validate: 'partial', handler } },
  }
  const app = await makeFormApp(t, schema, { form })
  await Page.post(app, [...(await Page.open(app)).pairs({ name: 'Ada' }), ['~intent', 'draft']])
  t.match(draft, { name: 'Ada', size: 'M', pay: { kind: 'card' } })
  t.equal(stepOf(await Page.open(app)), 's2')
  for (const answer of [{ size: 'L' }, { options: { gift: false } }, { pay: { kind: 'cash' } }]) {
    const before = draft
    draft = { ...draft, ...answer }
    t.equal(stepOf(await Page.open(app)), 'review', Object.keys(answer)[0])
    draft = before
  }
})

t.test('Back leads to the review after Change', async (t) => {
  const form = { steps: stepsOf(['a'], ['b']), review: true }
  const app = await makeFormApp(t, object({ a: TEXT, b: TEXT }, ['b']), { form })
  const review = await (await (await Page.open(app)).submit({ a: '1' })).submit({ b: '2' })
  const again = await (await review.press('change:~s1')).press('back:')
  t.equal(stepOf(again), 'review')
  await again.submit()
  t.strictSame(app.received, { a: '1', b: '2' })
  t.equal(stepOf(await again.press('back:')), 's2', 'and from there to the last step')
  const emptied = await (await review.press('change:~s2')).press('back:', { b: '' })
  const refused = await emptied.submit()
  t.strictSame([stepOf(emptied), stepOf(refused), refused.status], ['review', 's2', 422])
})

const WORDED = `<%~ formField('name', { label: () => { %>Your <b>full</b> name &amp; title<% } }) %>
  <%~ formField('size', { widget: 'Select', choices: [{ value: 1, label: 'Small' }, { value: 2, label: 'Large' }] }) %>
  <%~ formField('days', { widget: 'CheckboxSelectMultiple', choices: [{ value: 'mo', label: 'Monday' }, 'tu'] }) %>
  <%~ formField('fee', { widget: 'MoneyInput', currency: 'GBP' }) %>
  <%~ formField('home', { label: 'Where you live' }) %>`
const WORDED_SCHEMA = object({
  name: TEXT,
  size: { type: 'integer' },
  days: { type: 'array', items: TEXT },
  fee: { type: 'number' },
  home: object({ city: TEXT }),
  note: TEXT,
})
const SHOWN = [
  /^Your full name & title: Ada$/,
  /^Size: Large$/,
  /^Days: Monday\s+tu$/,
  /^Fee: £5.00$/,
  /^Where you live: /,
]

t.test('the review has the labels, choices and currency that the step showed', async (t) => {
  const form = { steps: stepsOf(['name', 'size', 'days', 'fee', 'home'], ['note']), review: true }
  for (const fields of [WORDED, `<% if (it.form.step.name === 's1') { %>${WORDED}<% } %>`]) {
    const app = await makeFormApp(t, WORDED_SCHEMA, { form, page: laidOut(fields) })
    const typed = { name: 'Ada', size: '2', days: ['mo', 'tu'], fee: '5', 'home.city': 'Ulm' }
    const review = await (await (await Page.open(app)).submit(typed)).submit()
    t.match(answersOf(review), SHOWN)
    t.notMatch(review.html, 'Small', 'the other choices stay behind')
    for (const note of ['{"label":"<i>x"}', '{"label":1,"choices":[]}', '{']) {
      const forged = await review.press('change:~s2', { 'name~as': note }).then((page) => page.submit())
      t.strictSame([stepOf(forged), forged.find('i')], ['review', null], note)
    }
  }
  const initial = { name: 'Ada', size: 2, days: ['mo', 'tu'], fee: 5, home: { city: 'Ulm' }, note: 'a' }
  const editor = await makeFormApp(t, WORDED_SCHEMA, { form, page: laidOut(WORDED), initial })
  t.match(answersOf(await Page.open(editor)), SHOWN, 'also for a record that opens on the review')
})

t.test("a password's step names the account of an earlier one, and posts it only once", async (t) => {
  const password = { ...TEXT, format: 'password' }
  const guarded = "<% if (it.form.step.name === 's1') { %><%~ formField('who', { autocomplete: 'username' }) %><% } %>"
  for (const [who, fields] of [
    [{ ...TEXT, 'x-autocomplete': 'username' }, ''],
    [TEXT, guarded],
    [{ ...TEXT, format: 'email' }, ''],
  ]) {
    const options = { form: { steps: stepsOf(['who'], ['password', 'again']) }, page: laidOut(fields) }
    const app = await makeFormApp(t, object({ who, password, again: password }), options)
    const second = await (await Page.open(app)).submit({ who: 'ada@example.com' })
    const [account, ...others] = second.all('input:not([type=hidden])').map(({ attributes }) => attributes)
    t.strictSame({ ...account }, { type: 'text', autocomplete: 'username', value: 'ada@example.com', hidden: '' })
    t.equal(others.length, 2)
    await second.submit({ password: 'a', again: 'a' })
    t.strictSame(app.received, { who: 'ada@example.com', password: 'a', again: 'a' })
  }
})

t.test('a union whose branches are on a later step has no Change button, and is reviewed by its name', async (t) => {
  const branch = (kind, field) => object({ kind: { const: kind }, [field]: TEXT }, ['kind'])
  const schema = object({ plan: { title: 'Your plan', oneOf: [branch('solo', 'name'), branch('team', 'seats')] } }, [
    'plan',
  ])
  const form = { steps: stepsOf(['plan.kind'], ['plan.name', 'plan.seats']), review: true }
  const first = await Page.open(await makeFormApp(t, schema, { form }))
  t.strictSame(first.actions, [])
  const review = await (await first.submit({ 'plan~branch': '1' })).submit({ 'plan.seats': '3' })
  t.strictSame(answersOf(review), ['Your plan: Team', 'Seats: 3'])
  const beside = { steps: stepsOf(['plan.kind', 'plan.seats'], ['plan.name']) }
  t.strictSame((await Page.open(await makeFormApp(t, schema, { form: beside }))).actions, ['refresh:plan'])
})
