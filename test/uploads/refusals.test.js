// A file that is not kept cannot be checked again, so the page has to carry the reason.
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { object } from '../support/app.js'
import { Page } from '../support/page.js'
import { FILE, file, keptCount, makeUploadApp, readUploads, submit, upload } from './support.js'

const text = { type: 'string' }
const SMALL = { ...FILE, maxLength: 5, contentMediaType: 'text/plain' }
const TOO_LARGE = /no larger than 5/
const LOST = /could not be kept/
const big = file('big.txt', 'too large')
const small = file('small.txt', 'ok')
const press = (page, action, changes) => submit(page, { ...changes, '~action': action })
const stepsOf = (...lists) => lists.map((fields, index) => ({ name: `s${index + 1}`, fields }))
const IN_STEPS = object({ name: text, cv: SMALL, note: text })
const steps = stepsOf(['name'], ['cv'], ['note'])

t.test('the reason for a refusal follows its row through rounds, until the user acts', async (t) => {
  const app = await makeUploadApp(t, object({ rows: { type: 'array', items: object({ scan: SMALL }) } }))
  const first = await upload(app, { 'rows.0.scan': big, 'rows.1.scan': file('a.png', 'ok', 'image/png') })
  const page = await press(await press(first, 'add:rows'), 'up:rows.1')
  t.match([page.error('rows.0.scan'), page.error('rows.1.scan')], [/of this type/, TOO_LARGE])
  const chosen = await press(page, 'add:rows', { 'rows.0.scan': small })
  t.match([chosen.error('rows.0.scan') ?? 'none', chosen.error('rows.1.scan')], ['none', TOO_LARGE])
  await submit(chosen)
  t.same(app.saved, { rows: [{ scan: 'small.txt: ok' }] }, 'an optional file can be given up')
})

t.test('a forged reason is only text', async (t) => {
  const app = await makeUploadApp(t, object({ cv: FILE, tags: { type: 'array', items: text } }))
  const reasons = ['rejected:<b>{limit}', 'fileSize:NaN', 'constructor', '']
  const page = await upload(app, { 'cv~refused': reasons, '~action': 'add:tags' })
  t.match([page.status, page.html], [200, /&lt;b&gt;\{limit\}/])
})

for (const conflicts of [undefined, 'merge']) {
  const form = {
    steps,
    conflicts,
    initial: () => ({ name: 'Ann' }),
    intents: { send: {}, draft: { validate: 'partial', handler: () => 'Draft' } },
  }

  t.test(`a step that was left by Back gives the true reason on return (conflicts: ${conflicts})`, async (t) => {
    const app = await makeUploadApp(t, IN_STEPS, { form })
    const second = await Page.open(app)
    const kept = await submit(await press(await submit(second, { cv: small }), 'back:'), { cv: big })
    const first = await press(kept, 'back:')
    t.same([first.value('~step'), first.summary], ['s1', []])
    for (const page of [await submit(first), await submit(first, { '~intent': 'draft' })])
      t.match([page.value('~step'), page.error('cv'), page.html], ['s2', TOO_LARGE, /Already uploaded/])
    await submit(await submit(await submit(first)))
    t.same(app.saved, { name: 'Ann', cv: 'small.txt: ok' })
  })

  t.test(`a step whose file finds no room is not left (conflicts: ${conflicts})`, async (t) => {
    const app = await makeUploadApp(t, IN_STEPS, { form, uploads: { maxKeptSize: 1 } })
    const second = await Page.open(app)
    const page = await submit(second, { cv: small })
    t.match([page.status, page.value('~step'), page.error('cv')], [422, 's2', LOST])
    t.equal((await submit(page)).value('~step'), 's3', 'the user may go on without it')
    t.match((await submit(await press(second, 'back:', { cv: small }))).error('cv'), LOST)
  })
}

t.test('a file that rejectForm names is not kept, and the others are', async (t) => {
  const schema = object({ cv: FILE, papers: { type: 'array', items: FILE }, tags: { type: 'array', items: text } })
  let errors
  const handler = ({ body }, reply) => (errors ? reply.rejectForm(errors) : readUploads(body))
  const app = await makeUploadApp(t, schema, { handler })
  const kept = await upload(app, { cv: file('cv'), papers: [file('a', 'A'), file('b', 'B')], '~action': 'add:tags' })
  errors = { cv: 'Not a PDF: choose one', 'papers.0': 'Infected' }
  const page = await press(await submit(kept), 'add:tags')
  t.same([page.error('cv'), page.error('papers')], Object.values(errors))
  t.same([await keptCount(app.folder), app.warnings()], [1, []])
  errors = undefined
  t.same(JSON.parse((await submit(page)).html), { papers: ['b: B'] })
  errors = { papers: 'Infected' }
  t.notMatch((await upload(app, { papers: [file('a'), file('b')] })).html, /Already uploaded/)
})

t.test('files that rejectForm names on two steps each keep their reason', async (t) => {
  const handler = (_request, reply) => reply.rejectForm({ cv: 'Not a PDF', photo: 'Too dark' })
  const form = { steps: stepsOf(['cv'], ['photo']), conflicts: 'merge', initial: () => ({}) }
  const app = await makeUploadApp(t, object({ cv: FILE, photo: FILE }), { form, handler })
  const page = await submit(await submit(await Page.open(app), { cv: small }), { photo: small })
  t.same([page.error('cv'), await keptCount(app.folder)], ['Not a PDF', 0])
  t.equal((await submit(page, { cv: small })).error('photo'), 'Too dark')
})

t.test("a file that fails the schema's own rule is not kept, unless the rule is about its list", async (t) => {
  const one = z.file().refine(({ name }) => name !== 'bad', 'Badly named')
  const schema = z.object({ papers: z.array(one).refine((all) => all.length !== 3, 'Not three') })
  const app = await makeUploadApp(t, schema, { before: (one) => one.setValidatorCompiler(validatorCompiler) })
  const page = await upload(app, { papers: [file('good'), file('bad')] })
  t.same([page.error('papers'), page.values('papers~kept').length], ['Badly named', 1])
  t.equal((await upload(app, { papers: [file('a'), file('b'), file('c')] })).values('papers~kept').length, 3)
})

t.test('a file outlasts a mistake in the answer on which its step depends', async (t) => {
  const schema = object({ age: { type: 'integer' }, cv: FILE, note: text }, ['age'])
  const [first, second, third] = stepsOf(['age'], ['cv'], ['note'])
  const form = { steps: [first, { ...second, when: ({ age }) => age >= 18 }, third] }
  const app = await makeUploadApp(t, schema, { form })
  const back = await press(await submit(await Page.open(app), { age: '30' }), 'back:', { cv: small })
  await submit(await submit(await submit(await submit(back, { age: '' }), { age: '31' })))
  t.same(app.saved, { age: 31, cv: 'small.txt: ok' })
})

t.test('files are kept when a button that validates nothing draws the form again', async (t) => {
  const handler = async (_request, reply) => reply.view('page', { form: await reply.form() })
  const form = { intents: { save: {}, help: { validate: false, handler } } }
  const app = await makeUploadApp(t, object({ cv: FILE }), { form })
  const page = await submit(await upload(app, { cv: small, '~intent': 'help' }), { '~intent': 'help' })
  await submit(page)
  t.same(app.saved, { cv: 'small.txt: ok' })
})
