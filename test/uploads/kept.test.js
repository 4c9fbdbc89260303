import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { object } from '../support/app.js'
import {
  becomesEmpty,
  FILE,
  file,
  keptCount,
  makeFolder,
  makeUploadApp,
  PROFILE,
  readUploads,
  submit,
  until,
  upload,
} from './support.js'

const LOST = /could not be kept/

t.test('a file chosen, another field wrong', async (t) => {
  const app = await makeUploadApp(t, { ...PROFILE, required: ['name', 'photo'] })
  const first = await upload(app, { photo: file('me.png') })
  t.match(first.find('form').text, /Already uploaded.*me\.png/s)
  t.notOk(first.control('photo').hasAttribute('required'), 'the browser does not ask for it again')
  t.match(first.value('photo~kept'), /-[\da-f]{32}$/, 'its id has 128 random bits')
  const second = await submit(first)
  t.same([second.status, second.error('photo'), await keptCount(app.folder)], [422, undefined, 1])
  const third = await submit(second, { photo: file('other.png') })
  t.not(third.value('photo~kept').slice(-32), first.value('photo~kept').slice(-32))
  t.equal(await keptCount(app.folder), 1, 'the replaced file is gone')
  await submit(third, { name: 'Ann' })
  t.same(app.saved, { name: 'Ann', photo: 'other.png: content of other.png' })
  await becomesEmpty(t, app.folder)
  t.match((await submit(third, { name: 'Ann' })).error('photo'), LOST, 'a second submit is told so')
})

t.test('a file survives rejectForm, even once it was moved and the copy overwritten', async (t) => {
  const destination = join(makeFolder(t), 'photo')
  const app = await makeUploadApp(t, PROFILE, {
    async handler({ body }, reply) {
      await body.photo.moveTo(destination)
      return body.name === 'Taken' ? reply.rejectForm({ name: 'Choose another' }) : readUploads(body.photo)
    },
  })
  const page = await submit(await upload(app, { name: 'Taken', photo: file('a') }))
  t.same([page.status, await keptCount(app.folder)], [422, 1])
  await upload(app, { name: 'Bo', photo: file('b') })
  t.equal((await submit(page, { name: 'Ann' })).html, 'a: content of a')
  await becomesEmpty(t, app.folder)
})

t.test('a kept file outlasts a failing handler, for another try', async (t) => {
  const app = await makeUploadApp(t, PROFILE, {
    handler: ({ body }) => (body.name === 'Fail' ? Promise.reject(new Error('Down')) : readUploads(body.photo)),
  })
  t.equal((await upload(app, { name: 'Fail', photo: file('a') })).status, 500)
  await becomesEmpty(t, app.folder)
  const page = await upload(app, { photo: file('a') })
  t.equal((await submit(page, { name: 'Fail' })).status, 500)
  t.equal((await submit(page, { name: 'Ann' })).html, 'a: content of a')
})

t.test('kept files expire', async (t) => {
  const app = await makeUploadApp(t, PROFILE, { uploads: { keepFor: 50 } })
  writeFileSync(join(app.folder, 'notes.txt'), '')
  const page = await upload(app, { photo: file('a') })
  t.ok(page.value('photo~kept'))
  await until(() => readdirSync(app.folder).length === 1)
  t.same(readdirSync(app.folder), ['notes.txt'], "files that are not the plugin's stay")
  const late = await submit(page, { name: 'Ann' })
  t.same([late.status, late.value('name'), late.values('photo~kept')], [422, 'Ann', []])
  t.match(late.error('photo'), LOST)
  await submit(page, { name: 'Ann', photo: file('b') })
  t.equal(app.saved.photo, 'b: content of b')
})

t.test('the total cap holds, also under posts at once, and the user is told', async (t) => {
  const app = await makeUploadApp(t, PROFILE, { uploads: { maxKeptSize: 250 } })
  const photo = file('a', 'x'.repeat(100))
  const first = await upload(app, { photo })
  await upload(app, { photo })
  for (const page of await Promise.all([1, 2, 3].map(() => upload(app, { photo })))) t.match(page.error('photo'), LOST)
  t.equal(await keptCount(app.folder), 2)
  t.match(app.warnings()[0].msg, /uploads\.maxKeptSize/)
  t.equal((await submit(first, { photo })).error('photo'), undefined, 'a replacement takes the room of the old file')
  t.equal((await upload(app, { name: 'Ann', photo })).status, 200, 'a valid post needs no room')
})

t.test('maxFiles bounds a post, and no round leads to a page that cannot be posted', async (t) => {
  const schema = object({ name: { type: 'string' }, papers: { type: 'array', items: FILE } }, ['name'])
  const app = await makeUploadApp(t, schema, { uploads: { maxFiles: 2 } })
  const tooMany = await upload(app, { papers: ['a', 'b', 'c'].map((name) => file(name)) })
  t.same([tooMany.status, tooMany.error('papers')], [422, 'Upload no more than 2 files at a time'])
  const { status, html } = await upload(app, { 'papers~kept': ['1', '2', '3'] })
  t.match([status, html], [413, /uploads\.maxFiles \(2\)/])
  await becomesEmpty(t, app.folder)
  const page = await submit(await upload(app, { papers: [file('a'), file('b')] }), { papers: file('c') })
  t.match(page.error('papers'), LOST)
  await submit(page, { name: 'Ann', papers: file('c') })
  t.equal(app.saved.papers.length, 3)
})

for (const hook of ['onRequest', 'preParsing', 'preValidation', 'preHandler']) {
  t.test(`nothing is kept for a request that ${hook} refuses`, async (t) => {
    const guard = async ({ headers }, reply) => {
      if (headers.refuse === 'throw') throw Object.assign(new Error('No'), { statusCode: 403 })
      if (headers.refuse === 'redirect') return reply.redirect('/login', 303)
    }
    const app = await makeUploadApp(t, PROFILE, { route: { [hook]: guard } })
    t.equal((await upload(app, { photo: file('a') }, { headers: { refuse: 'throw' } })).status, 403)
    t.equal((await upload(app, { photo: file('a') }, { headers: { refuse: 'redirect' } })).status, 303)
    await becomesEmpty(t, app.folder)
    const page = await upload(app, { photo: file('a') })
    await submit(page, { name: 'Ann' }, { headers: { refuse: 'redirect' } })
    await submit(page, { name: 'Ann' })
    t.equal(app.saved.photo, 'a: content of a', 'nor can a refused request destroy a kept file')
  })
}

t.test('a forged id gives no file', async (t) => {
  const schema = object({ ...PROFILE.properties, image: { ...FILE, contentMediaType: 'image/png' } }, ['name'])
  const app = await makeUploadApp(t, schema)
  app.post('/other', { schema: { body: schema }, form: { view: 'page' } }, () => 'Saved')
  const token = (await upload(app, { photo: file('a') })).value('photo~kept')
  const [expiry, size, random] = token.split('-')
  const forgeries = [`${Number(expiry) + 1}-${size}-${random}`, `${expiry}-${size}-${'0'.repeat(32)}`]
  for (const forged of [...forgeries, `${token}.json`, `x/../kept-${token}`, `${token}\n`, '']) {
    t.match((await upload(app, { name: 'Ann', 'photo~kept': forged })).error('photo'), LOST)
  }
  const elsewhere = await upload(app, { name: 'Ann', 'photo~kept': token }, { url: '/other' })
  t.match(elsewhere.error('photo'), LOST, "another route's")
  const moved = await upload(app, { name: 'Ann', 'image~kept': token })
  t.match(moved.error('image'), /png/i, "under another field's name it meets that field's checks")
  t.equal(app.saved, undefined)
})

t.test('two instances share kept files by sharing the folder', async (t) => {
  const one = await makeUploadApp(t, PROFILE)
  const page = await upload(one, { photo: file('a') })
  const two = await makeUploadApp(t, PROFILE, { uploads: { folder: one.folder } })
  await submit(page, { name: 'Ann' }, { app: two })
  t.equal(two.saved.photo, 'a: content of a')
  await becomesEmpty(t, one.folder)
})

t.test('format 1 of a kept file, which every later release must go on reading', async (t) => {
  const app = await makeUploadApp(t, PROFILE)
  const keep = (token, version) => {
    writeFileSync(join(app.folder, `kept-${token}`), 'hello')
    const facts = `{"version":${version},"form":"/","filename":"a.txt","mimetype":"text/plain","size":5}`
    writeFileSync(join(app.folder, `kept-${token}.json`), facts)
    return upload(app, { name: 'Ann', 'photo~kept': token })
  }
  await keep('9999999999999-5-0123456789abcdef0123456789abcdef', 1)
  t.equal(app.saved.photo, 'a.txt: hello')
  await becomesEmpty(t, app.folder)

  const token = (await upload(app, { photo: file('b.txt', 'written') })).value('photo~kept')
  await keptCount(app.folder)
  t.match(token, /^\d{13}-7-[\da-f]{32}$/)
  t.same(readdirSync(app.folder).sort(), [`kept-${token}`, `kept-${token}.json`])
  t.equal(readFileSync(join(app.folder, `kept-${token}`), 'utf8'), 'written')
  t.strictSame(JSON.parse(readFileSync(join(app.folder, `kept-${token}.json`), 'utf8')), {
    version: 1,
    form: '/',
    filename: 'b.txt',
    mimetype: 'text/plain',
    size: 7,
  })
  t.match((await keep(`9999999999999-5-${'a'.repeat(32)}`, 2)).error('photo'), LOST, 'a later format is not misread')
  t.match((await keep(`1000000000000-5-${'a'.repeat(32)}`, 1)).error('photo'), LOST, 'expired, though not yet swept')
})
