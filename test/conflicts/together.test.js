import multipart from '@fastify/multipart'
import t from 'tap'
import { z } from 'zod'
import { object, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'
import { integer, list, makeEditor, rowsWithIds, text } from './support.js'

/** Submits the page as multipart, with `files` by control name and any further `pairs`. */
async function upload(page, files = {}, pairs = {}) {
  const payload = new FormData()
  for (const input of page.all('input')) {
    const [name, type] = [input.getAttribute('name'), input.getAttribute('type')]
    const isPosted = type === 'checkbox' ? input.hasAttribute('checked') : type !== 'file'
    if (isPosted) payload.append(name, input.getAttribute('value') ?? '')
  }
  for (const [name, value] of Object.entries(pairs)) payload.append(name, value)
  for (const [name, filename] of Object.entries(files)) payload.append(name, new Blob(['x']), filename)
  return new Page(page.app, await page.app.inject({ method: 'POST', url: '/', payload }))
}

t.test('files', async (t) => {
  const file = { ...text, format: 'binary' }
  const [a, b, c] = ['a', 'b', 'c'].map((name) => ({ filename: `${name}.png`, url: `/${name}.png?Signature=1` }))
  const options = { before: (app) => app.register(multipart), mode: 'refuse' }
  const app = await makeEditor(t, object({ photo: file, papers: list(file) }), {}, options)
  const meet = async (change) => {
    app.record = { photo: a, papers: [a, b] }
    const page = await Page.open(app)
    app.edit(change)
    return page
  }
  const resigned = await upload(await meet({ photo: { ...a, url: '/a.png?Signature=2' } }), { photo: 'own.png' })
  t.equal(resigned.html, 'Saved', 'a new signature is no new file')
  const both = await upload(await meet({ photo: b }), { photo: 'own.png' })
  t.match([both.status, both.error('photo')], [409, '“b.png”'])
  await upload(both)
  t.equal(app.record.photo.filename, 'own.png', 'the upload is kept through the conflict')
  const shifted = await upload(await meet({ papers: [c, a, b] }), {}, { 'papers~clear': '0' })
  t.match(shifted.error('papers'), '“c.png, a.png, b.png”')
  await upload(shifted)
  t.strictSame(app.record.papers, [c, b], 'a ticked box stays with its file')
})

t.test('a Zod schema transforms the merged data', async (t) => {
  const schema = z.object({ name: z.string().transform((name) => name.toUpperCase()), town: z.string() })
  const app = await makeEditor(
    t,
    schema,
    { name: 'a', town: 'b' },
    { route: { validatorCompiler: () => (value) => ({ value }) } },
  )
  const page = await Page.open(app)
  app.edit({ name: 'theirs' })
  await page.submit({ town: 'own' })
  t.strictSame(app.record, { name: 'THEIRS', town: 'own' })
})

t.test('a live field is checked where the page has it, and is no submission', async (t) => {
  const page =
    "<%~ renderForm(it.form, { htmx: true }, () => { %><%~ formField('l.0.qty', { live: true }) %><%~ formRest() %><% }) %>"
  const app = await makeEditor(t, object({ l: rowsWithIds({ qty: integer }) }), { l: [{ id: 1, qty: 1 }] }, { page })
  const opened = await Page.open(app)
  app.edit({
    l: [
      { id: 2, qty: 2 },
      { id: 1, qty: 3 },
    ],
  })
  const pairs = opened
    .all('input[type=hidden]')
    .map((input) => [input.getAttribute('name'), input.getAttribute('value')])
  const field = await Page.post(app, [...pairs, ['l.0.qty', '4'], ['~action', 'validate:l.0.qty']], {
    headers: { 'hx-request': 'true' },
  })
  t.strictSame([field.status, field.value('l.0.qty'), field.error('l.0.qty')], [200, '4', undefined])
})

t.test('a page that is shown without the record passes the marks on', async (t) => {
  let isRefused = true
  const preHandler = async (_request, reply) =>
    isRefused ? reply.code(403).view('page', { form: await reply.form() }) : undefined
  const first = { name: 'a', town: 'b', l: ['x', 'y'] }
  const app = await makeEditor(t, object({ name: text, town: text, l: list(text) }), first, {
    page: WHOLE_FORM,
    route: { preHandler },
  })
  const opened = await Page.open(app)
  app.edit({ town: 'theirs', l: ['w', 'x', 'y'] })
  const refused = await opened.submit({ name: 'own', 'l.1': 'z' })
  t.equal(refused.status, 403)
  isRefused = false
  await refused.submit()
  t.strictSame(app.record, { name: 'own', town: 'theirs', l: ['w', 'x', 'z'] })
})

t.test('a list that is drawn as boxes keeps its mark through a round', async (t) => {
  const ticks = { ...list({ enum: ['x', 'y', 'z'] }), 'x-widget': 'CheckboxSelectMultiple' }
  const app = await makeEditor(t, object({ ticks, l: list(text) }), { ticks: ['x'] })
  const opened = await Page.open(app)
  app.edit({ ticks: ['y'] })
  await (await opened.press('add:l')).submit()
  t.strictSame(app.record.ticks, ['y'])
})

t.test('dependent and looked-up choices', async (t) => {
  const regions = { fr: ['bre', 'nor'], es: ['cat'] }
  const label = (value) => ({ value, label: `Owner ${value}` })
  const choices = {
    region: { dependsOn: ['country'], list: (_request, { answers }) => regions[answers.country] },
    owner: { search: () => [1, 2, 3].map(label), find: (_request, { values }) => values.map(label) },
  }
  const first = { country: 'fr', region: 'bre', owner: 1 }
  const schema = object({ country: { enum: ['fr', 'es'] }, region: text, owner: integer }, ['country'])
  const app = await makeEditor(t, schema, first, { form: { choices } })
  const meet = async (change, answers) => {
    app.record = { ...first }
    const page = await Page.open(app)
    app.edit(change)
    return page.submit(answers)
  }
  await meet({ country: 'es', region: 'cat', owner: 2 }, {})
  t.strictSame(app.record, { country: 'es', region: 'cat', owner: 2 })
  t.match((await meet({ owner: 2 }, { owner: '3' })).summary, [/“Owner 2”/])
  t.match((await meet({ region: 'nor' }, { country: 'es' })).summary, [/changed “Region”, which does not apply/])
  t.match((await meet({ owner: 2 }, { owner: '3', country: 'es' })).summary, [/“Owner 2”/], 'beside new choices')
})

t.test('access and intents', async (t) => {
  const schema = object({ name: text, town: text, limit: integer, notes: list(text) }, ['town'])
  const first = { name: 'a', town: 'b', limit: 1, notes: ['n'] }
  const form = {
    access: () => ({ limit: 'hidden', notes: 'hidden' }),
    intents: {
      save: { label: 'Save' },
      draft: { label: 'Draft', validate: 'partial', handler: () => 'Drafted' },
      remove: { label: 'Delete', validate: false, handler: (_request, reply) => reply.rejectForm({ '': 'In use' }) },
    },
  }
  const app = await makeEditor(t, schema, first, { form, mode: 'refuse' })
  const opened = await Page.open(app)
  t.notMatch(opened.html, /limit|notes/)
  const send = (page, intent, more = []) => {
    const pairs = page.all('input').map((input) => [input.getAttribute('name'), input.getAttribute('value') ?? ''])
    return Page.post(app, [...pairs, ['~intent', intent], ...more])
  }
  app.edit({ limit: 2, notes: [] })
  t.equal(
    (await send(opened, 'save', [['~seen', '~vlimit~A~nnotes~5']])).html,
    'Saved',
    'a hidden change is no conflict',
  )
  app.edit({ name: 'theirs' })
  t.equal((await send(opened, 'draft')).status, 409)
  const rejected = await send(opened, 'remove')
  t.strictSame([rejected.status, rejected.summary], [422, ['In use']])
  t.equal((await send(rejected, 'save')).status, 409)
})
