import t from 'tap'
import { object, post } from '../support/app.js'
import { enter, press, useBrowser } from '../support/browser.js'
import { LONG_ONLY } from '../support/effort.js'
import { makeStepsApp, SCHEMA, SECRET, STEPS, stepsOf, text } from './application.js'

const open = await useBrowser(t)

/** One context for the whole file, with JavaScript off. */
let page
async function visit(app) {
  if (!app.server.listening) await app.listen({ port: 0, host: '127.0.0.1' })
  page ??= await open(t, app)
  await page.goto(app.listeningOrigin)
}

const heading = (on = page) => on.locator('#form--step').textContent()
const summary = () => page.locator('#form--summary li').allTextContents()
const answers = () => page.locator('.sf-answer dd').allInnerTexts()
const box = (name, on = page) => on.locator(`[name="${name}"]:not([type=hidden])`)

async function answer(values, button = 'Continue', on = page) {
  for (const [name, value] of Object.entries(values))
    await (typeof value === 'boolean' ? box(name, on).setChecked(value) : box(name, on).fill(value))
  return press(on, button)
}

/** Lets through what the browser itself would refuse. */
const UNCHECKED = '<%~ renderForm(it.form, { novalidate: true }) %>'

t.test('Continue and Enter check this step alone, and the handler runs once', async (t) => {
  const app = await makeStepsApp(t, { page: UNCHECKED })
  await visit(app)
  t.equal(await heading(), 'Step 1 of 3 About you')
  t.equal((await answer({ name: 'A' })).status(), 422)
  t.match(await summary(), { length: 1, 0: /^Name/ })
  await answer({ name: 'Ada', employed: true })
  t.equal(await heading(), 'Step 2 of 4 Your work')
  t.strictSame(await summary(), [])
  t.equal(await page.locator(':focus').getAttribute('id'), 'form--step')
  await box('employer').fill('Acme')
  await enter(page)
  t.equal(await heading(), 'Step 3 of 4 Contact')
  await answer({ email: 'ada@example.com' })
  t.strictSame(await answers(), ['Ada', 'Yes', 'Acme', 'ada@example.com'])
  t.equal(app.calls, 0)
  await press(page, 'Submit')
  t.strictSame(
    [app.calls, app.received],
    [1, { name: 'Ada', employed: true, employer: 'Acme', email: 'ada@example.com' }],
  )
  t.strictSame(app.warnings(), [])
})

t.test('a rule across steps counts once its fields are answered', LONG_ONLY, async (t) => {
  const schema = object({ phone: text, note: text, email: text }, [], {
    anyOf: [{ required: ['phone'] }, { required: ['email'] }],
  })
  await visit(await makeStepsApp(t, { schema, steps: stepsOf(['phone'], ['note'], ['email']) }))
  await answer({})
  await answer({})
  t.strictSame([await heading(), await summary()], ['Step 3 of 4 S3', []])
  await answer({})
  t.match([await heading(), await summary()], ['Step 3 of 4 S3', [/Phone.*Email/]])
  await answer({ email: 'e' })
  t.match(await heading(), /Check your answers/)
})

t.test('Back keeps blank and wrong answers, and passes over a step that does not apply', async (t) => {
  await visit(await makeStepsApp(t))
  t.equal(await page.getByRole('button', { name: 'Back' }).count(), 0)
  await answer({ name: 'Ada' })
  await answer({}, 'Back')
  t.strictSame([await heading(), await box('name').inputValue()], ['Step 1 of 3 About you', 'Ada'])
  await answer({})
  await answer({ email: 'ada@' }, 'Back')
  await answer({})
  t.strictSame([await box('email').inputValue(), await summary()], ['ada@', []])
})

t.test("a step that the schema's conditions rule out is skipped", LONG_ONLY, async (t) => {
  const schema = object({ employed: { type: 'boolean' }, email: text }, [], {
    if: object({ employed: { const: true } }, ['employed']),
    // biome-ignore lint/suspicious/noThenProperty: JSON Schema's keyword
    then: object({ employer: text }, ['employer']),
  })
  const app = await makeStepsApp(t, { schema, steps: stepsOf(['employed'], ['employer'], ['email']), review: false })
  await visit(app)
  await answer({})
  t.equal(await heading(), 'Step 2 of 2 S3')
  await answer({}, 'Back')
  await answer({ employed: true })
  await answer({ employer: 'Acme' })
  await answer({}, 'Submit')
  t.strictSame(app.received, { employed: true, employer: 'Acme' })
})

t.test('Change opens that step, then any that became necessary, then the review', LONG_ONLY, async (t) => {
  const app = await makeStepsApp(t)
  await visit(app)
  await answer({ name: 'Ada' })
  await answer({ email: 'ada@example.com' })
  await press(page, 'Change: About you')
  await answer({ employed: true })
  t.equal(await heading(), 'Step 2 of 4 Your work')
  await answer({ employer: 'Acme' })
  t.strictSame(await answers(), ['Ada', 'Yes', 'Acme', 'ada@example.com'])

  await press(page, 'Change: About you')
  await answer({ employed: false })
  t.strictSame(await answers(), ['Ada', 'No', 'ada@example.com'], 'a step that no longer applies leaves the review')
  t.notMatch(await page.content(), 'Acme')
  await press(page, 'Submit')
  t.strictSame(app.received, { name: 'Ada', employed: false, email: 'ada@example.com' }, 'and the body')
})

t.test("two tabs, and the browser's Back", LONG_ONLY, async (t) => {
  const app = await makeStepsApp(t, { review: false })
  await visit(app)
  const other = await page.context().newPage()
  await other.goto(app.listeningOrigin)
  await answer({ name: 'Ada', employed: true })
  await answer({ name: 'Bob' }, 'Continue', other)
  await answer({ employer: 'Acme' })
  await answer({ email: 'bob@example.com' }, 'Submit', other)
  t.strictSame(app.received, { name: 'Bob', employed: false, email: 'bob@example.com' })
  await other.close()
  await page.goBack()
  await answer({ employer: 'Initech' })
  await answer({ email: 'ada@example.com' }, 'Submit')
  t.strictSame(app.received, { name: 'Ada', employed: true, employer: 'Initech', email: 'ada@example.com' })
})

const ACCOUNT = {
  schema: object({ password: { type: 'string', format: 'password' }, name: text }, ['password']),
  steps: stepsOf(['password'], ['name']),
  plugin: { secret: SECRET },
}

t.test('a password travels sealed, and outlasts a restart', async (t) => {
  const first = await makeStepsApp(t, ACCOUNT)
  await visit(first)
  await answer({ password: 'correct horse' })
  t.notMatch(await page.content(), 'horse')
  await answer({ name: 'Ada' }, 'Back')
  t.match(await page.locator('.sf-help').innerText(), 'Leave it blank to keep it')
  await answer({})
  const { port } = first.server.address()
  await first.close()
  const second = await makeStepsApp(t, ACCOUNT)
  await second.listen({ port, host: '127.0.0.1' })
  await answer({})
  t.strictSame(await answers(), ['••••••••', 'Ada'])
  t.notMatch(await page.content(), 'horse')
  await press(page, 'Submit')
  t.strictSame(second.received, { password: 'correct horse', name: 'Ada' })
  await t.rejects((await makeStepsApp(t, { ...ACCOUNT, plugin: {} })).ready(), {
    code: 'FST_FORMS_OPTION',
    message: /"password".*"secret"/,
  })
})

t.test('a file is kept to the end, and asked for again if it has expired', async (t) => {
  const schema = object({ cv: { type: 'string', format: 'binary' }, name: text, note: text }, ['cv'])
  const handler = async ({ body }) => `${body.name}: ${await body.cv.toBuffer()}`
  const app = await makeStepsApp(t, { schema, steps: stepsOf(['cv'], ['name'], ['note']), files: true, handler })
  const choose = (content) =>
    box('cv').setInputFiles({ name: 'cv.txt', mimeType: 'text/plain', buffer: Buffer.from(content) })
  await visit(app)
  await choose('first')
  await answer({})
  await answer({ name: 'Ada' })
  await answer({})
  t.strictSame(await answers(), ['cv.txt', 'Ada', 'Not provided'])
  const { now } = Date
  Date.now = () => now() + 3_600_001
  await press(page, 'Submit').finally(() => Object.assign(Date, { now }))
  t.match([await heading(), await summary()], ['Step 1 of 4 S1', [/could not be kept/]])
  await choose('second')
  await answer({})
  await press(page, 'Submit')
  t.equal(await page.locator('body').innerText(), 'Ada: second')
})

t.test('a forged earlier answer and rejectForm open the first step with an error', async (t) => {
  const handler = (_request, reply) => reply.rejectForm({ email: 'Taken', employer: 'Unknown' })
  const app = await makeStepsApp(t, { handler })
  await visit(app)
  await answer({ name: 'Ada', employed: true })
  await answer({ employer: 'Acme' })
  await answer({ email: 'ada@example.com' })
  await page.locator('[name=name]').evaluate((input) => input.setAttribute('value', 'A'))
  t.equal((await press(page, 'Submit')).status(), 422)
  t.match([await heading(), await summary(), app.calls], ['Step 1 of 4 About you', [/^Name/], 0])
  await answer({ name: 'Ada' })
  await press(page, 'Submit')
  t.strictSame([await heading(), await summary()], ['Step 2 of 4 Your work', ['Employer: Unknown']])
})

t.test('a saved draft opens on the first step that is not complete', LONG_ONLY, async (t) => {
  let draft
  const save = ({ body }, reply) => {
    draft = body
    return reply.redirect('/')
  }
  const intents = { send: {}, draft: { validate: 'partial', handler: save } }
  const app = await makeStepsApp(t, { form: { intents, initial: () => draft } })
  await visit(app)
  await answer({ name: 'Ada', employed: true })
  await answer({ employer: 'Acme' }, 'Draft')
  t.strictSame([draft, await heading()], [{ name: 'Ada', employed: true, employer: 'Acme' }, 'Step 3 of 4 Contact'])
  await answer({ email: 'ada@example.com' })
  await press(page, 'Send')
  t.strictSame(app.received, { ...draft, email: 'ada@example.com' })
})

t.test('JSON, and a form with no bookkeeping, send the whole body at once', async (t) => {
  const app = await makeStepsApp(t, { page: UNCHECKED })
  const body = { name: 'Ada', email: 'ada@example.com' }
  t.equal((await app.inject({ method: 'POST', url: '/', payload: body })).body, 'Saved')
  t.equal((await app.inject({ method: 'POST', url: '/', payload: { name: 'Ada' } })).statusCode, 400)
  t.equal((await post(app, body)).body, 'Saved')
  await visit(app)
  await page.setContent('<form method="post"><input name="name"><input name="email"><button>Send</button></form>')
  await answer({ name: 'Bob', email: 'bob' }, 'Send')
  t.match([await heading(), await summary()], [/Contact/, [/^Email/]])
  await answer({ email: 'bob@example.com' })
  await press(page, 'Submit')
  t.strictSame(app.received, { name: 'Bob', employed: false, email: 'bob@example.com' })
})

t.test('a field in no step or in two, or an unknown path, stops the start', async (t) => {
  for (const [steps, message] of [
    [STEPS.slice(0, 2), /POST \/: These fields are in no step: email\./],
    [[...STEPS, { name: 'again', fields: ['name'] }], /"name" is in the steps "you" and "again"/],
    [[...STEPS, { name: 'more', fields: ['emial'] }], /"more" names "emial".*"email"/],
  ])
    await t.rejects((await makeStepsApp(t, { schema: SCHEMA, steps })).ready(), { code: 'FST_FORMS_ROUTE', message })
})

t.test('a page lays out each step itself, and what it forgets is reported step by step', async (t) => {
  const found = []
  const template = `<%~ renderForm(it.form, () => { %>
    <h2><%= it.form.step.title %> (<%= it.form.step.number %>/<%= it.form.step.count %>)</h2>
    <nav><%= it.form.steps.map(({ name }) => name).join() %></nav>
    <%~ formField('name') %><%~ formField('email') %><%~ stepButtons() %>
  <% }) %>`
  await visit(
    await makeStepsApp(t, { page: template, plugin: { unrendered: ({ unrendered }) => found.push(unrendered) } }),
  )
  t.strictSame(
    [await page.locator('h2, nav').allInnerTexts(), await box('email').count()],
    [['About you (1/3)', 'you,contact,review'], 0],
  )
  await answer({ name: 'Ada' })
  t.strictSame([await box('name').count(), await box('email').count()], [0, 1])
  await answer({}, 'Back')
  t.strictSame(found, [['employed'], ['employed']])
})

t.test('a file that was refused as the user went Back has its error on return', LONG_ONLY, async (t) => {
  const schema = object({ name: text, cv: { type: 'string', format: 'binary', maxLength: 3 } })
  await visit(await makeStepsApp(t, { schema, steps: stepsOf(['name'], ['cv']), files: true }))
  await answer({})
  await box('cv').setInputFiles({ name: 'cv.txt', mimeType: 'text/plain', buffer: Buffer.from('too long') })
  await answer({}, 'Back')
  t.strictSame(await summary(), [])
  await answer({})
  t.match(await summary(), [/no larger than 3/])
})
