import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import multipart from '@fastify/multipart'
import t from 'tap'
import { z } from 'zod'
import { makeApp, makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'
import {
  becomesEmpty,
  FILE,
  file,
  keptCount,
  MULTIPART,
  makeFolder,
  makeUploadApp,
  multipartBody,
  PROFILE,
  readUploads,
  submit,
  upload,
} from './support.js'

const FILES = { type: 'array', items: FILE }

t.test('binary strings and lists of them are file inputs, and the enctype follows', async (t) => {
  const schema = object({ photo: { ...FILE, contentMediaType: 'image/png, image/jpeg' }, papers: FILES }, ['photo'])
  const page = await Page.open(await makeUploadApp(t, schema))
  t.equal(page.find('form').getAttribute('enctype'), 'multipart/form-data')
  t.match(page.control('photo').attributes, { type: 'file', accept: 'image/png,image/jpeg', required: '' })
  t.notOk(page.control('photo').hasAttribute('multiple'))
  t.match(page.control('papers').attributes, { type: 'file', multiple: '' })
  const plain = await Page.open(await makeUploadApp(t, object({ name: { type: 'string' } })))
  t.notOk(plain.find('form').hasAttribute('enctype'))
})

t.test('start-up says what uploads lack', async (t) => {
  const app = await makeFormApp(t, PROFILE)
  await t.rejects(app.ready(), { code: 'FST_FORMS_MULTIPART', message: /@fastify\/multipart/ })
  const notFolder = join(makeFolder(t), 'taken')
  writeFileSync(notFolder, '')
  const blocked = await makeUploadApp(t, PROFILE, { uploads: { folder: notFolder } })
  await t.rejects(blocked.ready(), { code: 'FST_FORMS_OPTION', message: /uploads\.folder/ })
})

for (const attachFieldsToBody of [undefined, true, 'keyValues']) {
  for (const order of ['before', 'after']) {
    t.test(`@fastify/multipart ${order} the plugin, attachFieldsToBody: ${attachFieldsToBody}`, async (t) => {
      const folder = makeFolder(t)
      const register = (app) => app.register(multipart, { attachFieldsToBody, limits: { fileSize: 4, fields: 1 } })
      const app = await makeApp(t, {
        templates: { page: WHOLE_FORM },
        plugin: { uploads: { folder } },
        before: order === 'before' ? register : undefined,
      })
      if (order === 'after') await register(app)
      const body = object({ age: { type: 'integer' }, photo: FILE, papers: FILES }, ['age'])
      app.post('/', { schema: { body }, form: { view: 'page' } }, (request) => readUploads(request.body))
      app.post('/other', async (request) => (request.body ?? (await request.file()).fields).one !== undefined)
      const rejected = await upload(app, { age: 'x', photo: file('a'), papers: [file('b'), file('c')] })
      t.equal(rejected.status, 422)
      t.same(JSON.parse((await submit(rejected, { age: '7' })).html), {
        age: 7,
        photo: 'a: content of a',
        papers: ['b: content of b', 'c: content of c'],
      })
      await becomesEmpty(t, folder)
      const other = await upload(app, { one: file('a', 'abc') }, { url: '/other' })
      t.equal(other.html, 'true', "the app's other routes are as they were")
    })
  }
}

t.test('multipart and urlencoded posts give the same data and the same errors', async (t) => {
  const lines = { type: 'array', items: object({ qty: { type: 'integer', minimum: 1 } }) }
  const tags = { type: 'array', uniqueItems: true, items: { enum: ['a', 'b'] } }
  const app = await makeUploadApp(t, object({ note: { type: 'string' }, ok: { type: 'boolean' }, tags, lines }))
  const values = { note: 'é\r\n€', ok: 'on', tags: ['a', 'b'], 'lines[0][qty]': '2' }
  for (const send of [upload, Page.post]) {
    app.saved = undefined
    await send(app, values)
    t.same(app.saved, { note: 'é\n€', ok: true, tags: ['a', 'b'], lines: [{ qty: 2 }] })
    t.match((await send(app, { 'lines.0.qty': '0' })).error('lines.0.qty'), /1/)
  }
})

t.test('the handler can read, stream and move a file', async (t) => {
  const destination = join(makeFolder(t), 'photo')
  writeFileSync(destination, 'the old photo')
  const bytes = Buffer.from(Array.from({ length: 70_000 }, (_, index) => index % 256))
  const app = await makeUploadApp(t, PROFILE, {
    async handler({ body: { photo } }) {
      t.same(JSON.parse(JSON.stringify(photo)), { filename: 'me.png', mimetype: 'image/png', size: 70_000 })
      t.ok(bytes.equals(await photo.toBuffer()))
      await t.rejects(photo.moveTo(join(destination, 'within')), { code: 'ENOTDIR' })
      await photo.moveTo(destination)
      await photo.moveTo(destination)
      t.equal(photo.path, destination)
      t.equal(await text(photo.stream()), bytes.toString())
      return 'Saved'
    },
  })
  t.equal((await upload(app, { name: 'Ann', photo: file('me.png', bytes, 'image/png') })).html, 'Saved')
  await becomesEmpty(t, app.folder)
  t.ok(bytes.equals(readFileSync(destination)))
  t.same(readdirSync(dirname(destination)), ['photo'])
})

t.test('a handler that answers first, or by callback, still has its file', async (t) => {
  const pause = () => new Promise((resolve) => setTimeout(resolve, 30))
  let finish
  const read = new Promise((resolve) => {
    finish = resolve
  })
  const early = await makeUploadApp(t, PROFILE, {
    async handler({ body }, reply) {
      reply.send('Accepted')
      await pause()
      finish(await readUploads(body.photo))
    },
  })
  await upload(early, { name: 'Ann', photo: file('a') })
  t.equal(await read, 'a: content of a')
  await becomesEmpty(t, early.folder)
  const late = await makeUploadApp(t, PROFILE, {
    handler({ body }, reply) {
      pause().then(() => reply.send(body.photo.stream()))
    },
  })
  t.equal((await upload(late, { name: 'Ann', photo: file('a') })).html, 'content of a')
  await becomesEmpty(t, late.folder)
})

t.test('a required file, none chosen', async (t) => {
  const schema = object({ photo: FILE, papers: { ...FILES, minItems: 1 }, extra: FILE }, ['photo', 'papers'])
  const app = await makeUploadApp(t, schema)
  const page = await submit(await Page.open(app))
  t.equal(page.status, 422)
  t.same(
    [page.error('photo'), page.error('papers'), page.error('extra')],
    [page.error('photo'), page.error('photo'), undefined],
  )
  t.match(page.error('photo'), /required/i)
  await submit(page, { photo: file('empty', ''), papers: file('b') })
  t.same(app.saved, { photo: 'empty: ', papers: ['b: content of b'] }, 'a file of no bytes is a file')
})

t.test('too large, too small or the wrong type is an error on the field, and the rest is kept', async (t) => {
  const photo = { ...FILE, contentMediaType: 'image/*', minLength: 10, maxLength: 50 }
  const schema = object({ photo, papers: FILES, name: { type: 'string' } })
  const app = await makeUploadApp(t, schema, { uploads: { maxFileSize: 1_000 } })
  const image = (size) => file('a.png', 'x'.repeat(size), 'image/png')
  for (const [refused, message] of [
    [image(51), /no larger than 50 /],
    [image(2_000), /no larger than 50 /],
    [image(9), /at least 10 /],
    [file('a.png', 'x'.repeat(20), 'text/html'), /JPG, PNG/],
  ]) {
    const page = await upload(app, { photo: refused, name: 'Ann' })
    t.same([page.status, page.value('name'), page.values('photo~kept')], [422, 'Ann', []])
    t.match(page.error('photo'), message)
  }
  t.equal(await keptCount(app.folder), 0)
  const papers = [file('big', 'x'.repeat(300_000)), file('full', 'x'.repeat(1_000)), file('over', 'x'.repeat(1_001))]
  const page = await upload(app, { papers, photo: image(50), name: 'Ann' })
  t.match(page.error('papers'), /no larger than 1 kB/)
  await submit(page)
  t.same(app.saved, { photo: `a.png: ${'x'.repeat(50)}`, papers: [`full: ${'x'.repeat(1_000)}`], name: 'Ann' })
})

t.test('too many files for a list is an error that removing one mends', async (t) => {
  const app = await makeUploadApp(t, object({ papers: { ...FILES, maxItems: 2, uniqueItems: true } }))
  const page = await upload(app, { papers: [file('a'), file('a'), file('c')] })
  t.match(page.error('papers'), /2/)
  await submit(page, { 'papers~clear': page.values('papers~kept')[2] })
  t.same(app.saved, { papers: ['a: content of a', 'a: content of a'] })
})

t.test("the client's file name never becomes a path", async (t) => {
  const app = await makeUploadApp(t, PROFILE)
  for (const [sent, expected] of [
    ['../../outside.txt', 'outside.txt'],
    ['/var/outside.txt', 'outside.txt'],
    ['C:\\Users\\ann\\cv.pdf', 'cv.pdf'],
    ['..', 'file'],
    ['folder/', 'file'],
    ['a\u0001b\u007f.txt', 'ab.txt'],
    ['photo\u202egnp.exe', 'photognp.exe'],
    ['the %22best%22 100%.txt', 'the "best" 100%.txt'],
    ['履歴書.pdf', '履歴書.pdf'],
    [`${'😀'.repeat(300)}.pdf`, `${'😀'.repeat(251)}.pdf`],
    ['<img src=x onerror=alert(1)>', '<img src=x onerror=alert(1)>'],
  ]) {
    const page = await upload(app, { photo: file(sent, 'x') })
    t.ok(page.find('form').text.includes(expected) && !page.find('img'), `${expected.slice(-30)} is shown as text`)
    await submit(page, { name: 'Ann' })
    t.equal(app.saved.photo, `${expected}: x`)
    t.equal(dirname(app.received.photo.path), app.folder)
    t.match(app.received.photo.path, /work-[\da-f-]+$/)
  }
  await becomesEmpty(t, app.folder)
})

t.test('files in rows follow their row, and in unions their branch', async (t) => {
  const proof = {
    oneOf: [
      object({ kind: { const: 'scan' }, scan: FILE }, ['kind', 'scan']),
      object({ kind: { const: 'link' }, url: { type: 'string' } }, ['kind', 'url']),
    ],
  }
  const lines = { type: 'array', minItems: 1, items: object({ receipt: FILE }, ['receipt']) }
  const app = await makeUploadApp(t, object({ lines, proof }, ['lines', 'proof']))
  let page = await Page.open(app)
  page = await submit(page, { 'lines.0.receipt': file('a'), 'proof.scan': file('s'), '~action': 'add:lines' })
  t.same([page.status, page.summary], [200, []])
  page = await submit(page, { 'lines.1.receipt': file('b'), '~action': 'add:lines' })
  page = await submit(page, { 'lines.2.receipt': file('c'), '~action': 'up:lines.2' })
  page = await submit(page, { '~action': 'remove:lines.0' })
  t.equal(await keptCount(app.folder), 3, "the removed row's file is gone")
  page = await submit(page, { 'proof~branch': '1' })
  t.equal(await keptCount(app.folder), 2, "so is the other branch's")
  await submit(page, { 'proof.url': 'here' })
  t.same(app.saved, {
    lines: [{ receipt: 'c: content of c' }, { receipt: 'b: content of b' }],
    proof: { kind: 'link', url: 'here' },
  })
  await upload(app, { 'lines[0][receipt]': file('a'), 'proof.scan': file('s') })
  t.same(app.saved, { lines: [{ receipt: 'a: content of a' }], proof: { kind: 'scan', scan: 's: content of s' } })
  await becomesEmpty(t, app.folder)
})

t.test('a current file is shown, and can be kept, replaced or cleared', async (t) => {
  const photo = { url: '/media/ann.png', size: 1_234, width: 40, height: 30 }
  const app = await makeUploadApp(t, PROFILE, { initial: { name: 'Ann', photo } })
  const page = await Page.open(app)
  t.equal(page.find('a[href="/media/ann.png"]').text, 'ann.png')
  await submit(page)
  t.same([app.saved.photo, app.changed], [photo, []])
  await submit(page, { photo: file('new') })
  t.same([app.saved.photo, app.changed], ['new: content of new', ['photo']])
  const clear = { 'photo~clear': page.control('photo~clear').getAttribute('value') }
  await submit(page, clear)
  t.same([app.saved, app.changed], [{ name: 'Ann' }, ['photo']])
  await submit(await submit(page, { ...clear, name: '' }), { name: 'Bo' })
  t.same(app.saved, { name: 'Bo' }, 'the tick survives a rejected post')
  await submit(page, { ...clear, photo: file('new') })
  t.equal(app.saved.photo, 'new: content of new', 'a new file wins over the tick')
  const replaced = await submit(page, { name: '', photo: file('new') })
  await submit(replaced, { name: 'Ann', 'photo~clear': replaced.value('photo~kept') })
  t.same(app.saved.photo, photo, 'removing the replacement brings the current file back')

  const widget = `<% define('Photo', ({ file }) => { %><%= [file.url, file.size, file.width, file.height] %><% }) %>`
  const custom = await makeUploadApp(t, PROFILE, {
    initial: { photo },
    page: `${widget}<%~ formField('photo', { widget: ':Photo' }) %>`,
  })
  t.match((await Page.open(custom)).html, '/media/ann.png,1234,40,30')
})

t.test('current files: required, nullable, read-only, several, and unsafe addresses', async (t) => {
  const schema = object(
    {
      needed: FILE,
      optional: { ...FILE, type: ['string', 'null'] },
      fixed: { ...FILE, readOnly: true },
      papers: FILES,
    },
    ['needed'],
  )
  const initial = { needed: '/n', optional: 'javascript:alert(1)', fixed: '/f', papers: ['/a', { url: '/b' }] }
  const app = await makeUploadApp(t, schema, { initial })
  const page = await Page.open(app)
  t.notOk(page.control('needed').hasAttribute('required'))
  t.same([page.control('needed~clear'), page.control('fixed~clear')], [undefined, undefined])
  t.notOk(page.find('a[href^="javascript"]'))
  await submit(page)
  t.same(app.saved, initial)
  await submit(page, {
    'optional~clear': '0',
    'papers~clear': '0',
    papers: file('c'),
    fixed: file('x'),
    'fixed~clear': '0',
  })
  t.same(app.saved, { needed: '/n', optional: null, fixed: '/f', papers: [{ url: '/b' }, 'c: content of c'] })
  t.match((await submit(page, { 'needed~clear': '0' })).error('needed'), /required/i)
})

t.test('a Zod file', async (t) => {
  const app = await makeUploadApp(t, z.object({ photo: z.file().max(20).mime(['image/png']) }), {
    fastify: { schemaController: { compilersFactory: { buildValidator: () => () => (value) => ({ value }) } } },
  })
  t.match((await upload(app, { photo: file('a', 'x'.repeat(21), 'image/png') })).error('photo'), /no larger than 20/)
  t.equal((await upload(app, { photo: file('a') })).status, 422)
  await upload(app, { photo: file('a', 'x', 'image/png') })
  t.same(app.saved, { photo: 'a: x' })
})

t.test('a refusal names the accepted types as people know them', async (t) => {
  const word = 'application/vnd.openxmlformats-officedocument.wordprocessingml.document'
  const refusal = async (contentMediaType, more) => {
    const app = await makeUploadApp(t, object({ photo: { ...FILE, contentMediaType, ...more } }))
    return (await upload(app, { photo: file('a.zip', 'x', 'application/zip') })).error('photo')
  }
  t.match(await refusal(`application/pdf, .pdf, ${word}, .dwg`), /type: PDF, DOCX,? or DWG$/)
  t.match(await refusal('video/*'), /type: MP4, MOV, WEBM, AVI,? or MKV$/)
  t.match(await refusal('model/*, application/toml'), /type: model\/\* or application\/toml$/)
  t.match(await refusal('image/png', { 'x-messages': { fileType: '{formats} ({types})' } }), /PNG \(image\/png\)$/)
})

t.test('text cannot pass for a file', async (t) => {
  const app = await makeUploadApp(t, PROFILE)
  const page = await Page.post(app, { name: 'Ann', photo: 'me.png' })
  t.match(page.error('photo'), /Choose it again/)
  t.match(app.warnings()[0], { field: 'photo', msg: /enctype/ })
  await Page.post(app, { photo: '[object File]', '~action': 'validate:name' })
  t.equal(app.warnings().length, 1, 'the check of a single field leaves files out on purpose')
  await upload(app, { name: 'Ann', 'photo.path': '/x', 'photo~was': '{"path":"/x"}', 'photo~parser': 'json' })
  t.same(app.saved, { name: 'Ann' })
})

t.test('a JSON post can leave a current file as it is, but cannot name another', async (t) => {
  const app = await makeUploadApp(t, PROFILE, { initial: { name: 'Ann', photo: '/media/ann.png' } })
  const send = (photo) => app.inject({ method: 'POST', url: '/', payload: { name: 'Bo', photo } })
  t.equal((await send('/media/other.png')).statusCode, 400)
  t.equal((await send({ path: '/media/other.png' })).statusCode, 400)
  await send('/media/ann.png')
  t.same(app.saved, { name: 'Bo', photo: '/media/ann.png' })
})

t.test('a file for no field is dropped', async (t) => {
  const app = await makeUploadApp(t, PROFILE)
  const page = await upload(app, { stray: file('a'), name: file('b') })
  t.same([page.status, await keptCount(app.folder)], [422, 0])
})

t.test('a broken body is a 400, wherever it breaks', async (t) => {
  const app = await makeUploadApp(t, PROFILE)
  const send = (payload, headers = MULTIPART) => app.inject({ method: 'POST', url: '/', payload, headers })
  const whole = multipartBody({ name: 'Ann', photo: file('a') })
  const statuses = new Set()
  for (let length = 1; length < whole.length - 2; length++)
    statuses.add((await send(whole.subarray(0, length))).statusCode)
  t.same([...statuses], [400])
  t.match((await send(whole, { 'content-type': 'multipart/form-data' })).json(), { code: 'FST_FORMS_BODY' })
  t.equal((await send(multipartBody([['__proto__', 'x']]))).statusCode, 400)
  t.equal(app.saved, undefined)
  await becomesEmpty(t, app.folder)
})

t.test('a folder that vanishes is made again; one that cannot be is an error on the field', async (t) => {
  const folder = join(makeFolder(t), 'uploads')
  const app = await makeUploadApp(t, PROFILE, { uploads: { folder } })
  await app.ready()
  rmSync(folder, { recursive: true })
  const values = { photo: file('a', 'x'.repeat(200_000)), name: 'Ann' }
  t.equal((await upload(app, values)).status, 200)
  t.ok(existsSync(folder))
  await becomesEmpty(t, folder)
  rmSync(folder, { recursive: true })
  writeFileSync(folder, '')
  t.equal((await upload(app, values)).status, 422)
})
