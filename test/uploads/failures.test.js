// Whatever goes wrong with files, the user keeps the other answers, and learns nothing of the server's disk.
import { once } from 'node:events'
import { rmSync, writeFileSync } from 'node:fs'
import { connect } from 'node:http2'
import { join } from 'node:path'
import t from 'tap'
import { object } from '../support/app.js'
import {
  FILE,
  file,
  keptCount,
  listen,
  MULTIPART,
  makeFolder,
  makeUploadApp,
  multipartBody,
  PROFILE,
  submit,
  upload,
} from './support.js'

const text = { type: 'string' }
const files = (count, content) => Array.from({ length: count }, (_, n) => file(`${n}.txt`, content))
const APPLICATION = object({
  before: FILE,
  papers: { type: 'array', items: FILE, maxItems: 5 },
  after: FILE,
  name: text,
})

t.test('too many files are an error on their field, and the other files stay', async (t) => {
  const app = await makeUploadApp(t, APPLICATION)
  for (const count of [19, 21, 60]) {
    const page = await upload(app, { before: file('a'), papers: files(count), after: file('z'), name: 'Ann' })
    t.same([page.status, page.summary.length, page.error('papers')], [422, 1, 'Keep no more than 5 items'])
    t.equal(await keptCount(app.folder), 2)
    await submit(page, { papers: files(1) })
    t.same(app.saved, {
      before: 'a: content of a',
      papers: ['0.txt: content of 0.txt'],
      after: 'z: content of z',
      name: 'Ann',
    })
  }
})

t.test('rows past the limit are asked for their files again, after a row button too', async (t) => {
  const schema = object({ rows: { type: 'array', items: object({ scan: FILE }) } })
  const app = await makeUploadApp(t, schema, { uploads: { maxFiles: 2 } })
  const scans = Object.fromEntries(files(3).map((one, n) => [`rows.${n}.scan`, one]))
  const page = await upload(app, { ...scans, '~action': 'up:rows.2' })
  t.same(
    [0, 1, 2].map((n) => page.error(`rows.${n}.scan`)),
    [undefined, 'Upload no more than 2 files at a time', undefined],
  )
})

t.test('a folder that cannot be written is an error on the field, with the cause in the log', async (t) => {
  const folder = join(makeFolder(t), 'uploads')
  const app = await makeUploadApp(t, PROFILE, { uploads: { folder } })
  const kept = await upload(app, { photo: file('a') })
  await keptCount(folder)
  rmSync(folder, { recursive: true })
  writeFileSync(folder, '')
  const large = file('b', 'x'.repeat(500_000))
  for (const page of [await upload(app, { photo: large, name: 'Ann' }), await submit(kept, { name: 'Ann' })]) {
    t.same(
      [page.status, page.value('name'), page.error('photo')],
      [422, 'Ann', 'This file could not be kept. Choose it again'],
    )
    t.notMatch(page.html, folder)
  }
  t.match(app.warnings(), [{ err: { code: 'EEXIST' } }, { err: { code: 'EEXIST' } }])
  t.equal((await upload(app, { name: 'Ann' })).html, 'Saved')
})

t.test('a failure to move a file names its paths in the log alone', async (t) => {
  const destination = join(makeFolder(t), 'missing')
  const app = await makeUploadApp(t, PROFILE, { handler: ({ body }) => body.photo.moveTo(join(destination, 'a')) })
  const { html } = await upload(app, { name: 'Ann', photo: file('a') })
  t.has(JSON.parse(html), { code: 'ENOENT', message: 'The upload could not be moved (ENOENT)' })
  t.match(app.warnings()[0].err.message, destination)
})

t.test('HTTP/2 gets the answers of HTTP/1.1', { timeout: 120_000 }, async (t) => {
  const options = { fastify: { http2: true, bodyLimit: 10_000 }, plugin: { limits: { fields: 50 } } }
  const app = await makeUploadApp(t, APPLICATION, options)
  const session = connect(`http://127.0.0.1:${await listen(app)}`)
  const large = 'x'.repeat(100_000)
  const cases = [
    [422, multipartBody({ papers: files(30, large) })],
    [413, multipartBody({ papers: files(80, large) })],
    [413, multipartBody({ name: large, papers: files(5, large) })],
    [400, multipartBody({ papers: files(5, large) }).subarray(0, -1_000)],
    [200, multipartBody({ papers: files(5, large) })],
  ]
  for (const [status, body] of cases) {
    const stream = session.request({ ':method': 'POST', ':path': '/', ...MULTIPART }).end(body)
    const [[headers]] = await Promise.all([once(stream, 'response'), once(stream.resume(), 'close')])
    t.equal(headers[':status'], status)
  }
  session.close()
})
