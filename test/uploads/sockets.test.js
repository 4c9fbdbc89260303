import { fork } from 'node:child_process'
import { once } from 'node:events'
import { statSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { json } from 'node:stream/consumers'
import t from 'tap'
import { makeViews, object, WHOLE_FORM } from '../support/app.js'
import { press, useBrowser } from '../support/browser.js'
import { allOr, LONG_ONLY } from '../support/effort.js'
import {
  becomesEmpty,
  FILE,
  file,
  filesIn,
  listen,
  MULTIPART,
  makeFolder,
  makeUploadApp,
  multipartBody,
  PROFILE,
  partHead,
  readUploads,
  startPost,
  until,
} from './support.js'

async function startServer(t, folder) {
  const child = fork(new URL('server.js', import.meta.url), [makeViews(t, { page: WHOLE_FORM }), folder], {
    execArgv: [],
    env: { NODE_ENV: 'production' },
  })
  t.teardown(() => child.kill())
  const [port] = await once(child, 'message')
  const origin = `http://127.0.0.1:${port}`
  const post = (values) => fetch(origin, { method: 'POST', headers: MULTIPART, body: multipartBody(values) })
  return { child, port, origin, post }
}

/** Leaves a post unfinished, once part of its file is on disk. */
async function startUpload(t, port, folder) {
  const socket = startPost(t, port, 10_000_000)
  socket.write(partHead('photo', file('big')) + 'x'.repeat(200_000))
  await until(() => filesIn(folder, 'work-').some((name) => statSync(join(folder, name)).size > 0))
  return socket
}

t.test('a 200 MB upload adds under 50 MB to the process', LONG_ONLY, async (t) => {
  const folder = makeFolder(t)
  const { origin, post } = await startServer(t, folder)
  await (await post({ name: 'Ann', photo: file('small') })).text()
  const memory = async () => (await fetch(`${origin}/memory`)).json()
  const before = await memory()
  const megabyte = Buffer.alloc(1_000_000, 'upload\r\n-')
  const pieces = [partHead('photo', file('big')), ...Array(200).fill(megabyte), '\r\n', multipartBody({ name: 'Ann' })]
  const [response] = await once(
    Readable.from(pieces).pipe(request(origin, { method: 'POST', headers: MULTIPART })),
    'response',
  )
  t.same(await json(response), { name: 'Ann', photo: { filename: 'big', mimetype: 'text/plain', size: 200_000_000 } })
  const added = ((await memory()).peak - before.now) / 1e6
  t.ok(added < 50, `peak resident memory rose by ${added.toFixed(1)} MB`)
  await becomesEmpty(t, folder)
})

t.test('a crash and restart leaves only the kept files, which still work', LONG_ONLY, async (t) => {
  const folder = makeFolder(t)
  const crashing = await startServer(t, folder)
  const page = await (await crashing.post({ photo: file('kept.txt') })).text()
  const [, token] = /name="photo~kept" value="([^"]+)"/.exec(page)
  await until(() => filesIn(folder, 'work-').length === 0)
  await startUpload(t, crashing.port, folder)
  await startServer(t, folder)
  t.equal(filesIn(folder, 'work-').length, 1, "an instance that starts leaves a live one's file alone")
  crashing.child.kill('SIGKILL')
  await once(crashing.child, 'exit')
  t.equal(filesIn(folder, 'work-').length, 1)
  const restarted = await startServer(t, folder)
  t.same(filesIn(folder), [`kept-${token}`])
  t.match(await (await restarted.post({ name: 'Ann', 'photo~kept': token })).json(), {
    photo: { filename: 'kept.txt' },
  })
  await becomesEmpty(t, folder)
})

t.test('an abort in the middle of a file leaves nothing', async (t) => {
  const app = await makeUploadApp(t, PROFILE)
  const socket = await startUpload(t, await listen(app), app.folder)
  socket.destroy()
  await becomesEmpty(t, app.folder)
  t.equal(app.received, undefined)
})

for (const name of ['Ann', '']) {
  t.test(`a client that leaves during the hooks, with ${name ? 'a valid' : 'an invalid'} post`, async (t) => {
    let socket
    const seen = []
    const preHandler = async ({ body }, reply) => {
      socket.destroy()
      await once(reply.raw, 'close')
      await new Promise((resolve) => setTimeout(resolve, 30))
      seen.push(await readUploads(body.photo))
    }
    const app = await makeUploadApp(t, PROFILE, { route: { preHandler } })
    const body = multipartBody({ name, photo: file('a') })
    socket = startPost(t, await listen(app), body.length)
    socket.write(body)
    await until(() => seen.length > 0)
    await becomesEmpty(t, app.folder)
    t.same(app.saved, name ? { name, photo: 'a: content of a' } : undefined, 'a handler that runs has its file')
  })
}

t.test('a body that arrives a byte at a time reads the same', async (t) => {
  const app = await makeUploadApp(t, PROFILE)
  const name = { content: Buffer.from([0x93, 0xfa, 0x96, 0x7b]), type: 'text/plain; charset=Shift_JIS' }
  const body = multipartBody({ photo: file('a', '\r\n--test-\r\n\r\n'), name })
  const socket = startPost(t, await listen(app), body.length).setNoDelay()
  for (const byte of body) {
    socket.write(Buffer.of(byte))
    await new Promise((resolve) => setTimeout(resolve))
  }
  await until(() => app.saved)
  t.same(app.saved, { name: '日本', photo: 'a: \r\n--test-\r\n\r\n' })
})

t.test('a post past a limit is answered before it has all arrived', async (t) => {
  const app = await makeUploadApp(t, PROFILE, { plugin: { limits: { fields: 5 } }, route: { bodyLimit: 1_000 } })
  const port = await listen(app)
  for (const [start, limit] of [
    [`${partHead('photo', file('a'))}x\r\n${`${partHead('name')}x\r\n`.repeat(7)}`, /limits\.fields \(5\)/],
    [partHead('name') + 'x'.repeat(2_000), /bodyLimit \(1000\)/],
  ]) {
    const socket = startPost(t, port, 1_000_000_000)
    socket.write(start)
    const answer = Buffer.concat(await socket.toArray()).toString()
    t.match(answer, /^HTTP\/1.1 413/)
    t.match(answer, limit)
  }
  await becomesEmpty(t, app.folder)
})

t.test('in a browser with JavaScript off', async (t) => {
  const open = await useBrowser(t)
  const schema = object(
    {
      name: { type: 'string' },
      photo: { ...FILE, contentMediaType: 'image/png', maxLength: 100 },
      papers: { type: 'array', items: FILE },
      lines: { type: 'array', items: object({ receipt: FILE }, ['receipt']) },
      old: FILE,
    },
    ['photo'],
  )
  const chosen = (name, content, mimeType = 'text/plain') => ({ name, mimeType, buffer: Buffer.from(content) })
  for (const theme of allOr(['plain', 'bootstrap', 'govuk', 'tailwind'], 'plain')) {
    await t.test(theme, async (t) => {
      const plugin = { widgets: { form: `@forms/${theme}` } }
      const app = await makeUploadApp(t, schema, { plugin, initial: { old: { url: '/old.txt' } } })
      const page = await open(t, app)
      const control = (name) => page.locator(`[name="${name}"]`)
      await control('name').fill('Zoë')
      await control('photo').setInputFiles(chosen('big.png', 'x'.repeat(200_000), 'image/png'))
      await control('papers').setInputFiles([chosen('the "é".txt', 'one'), chosen('b.txt', 'two')])
      await control('old~clear').check()
      t.equal((await press(page, 'Submit')).status(), 422)
      t.match(await page.locator('form').innerText(), /no larger than 100 /)
      t.match(await page.locator('form').innerText(), /Already uploaded.*the "é"\.txt/s)
      await control('photo').setInputFiles(chosen('me.png', 'png', 'image/png'))
      await press(page, page.locator('button[value="add:lines"]'))
      await control('lines.0.receipt').setInputFiles(chosen('r.txt', 'paid'))
      await control('papers~clear').last().check()
      await press(page, 'Submit')
      t.same(app.saved, {
        name: 'Zoë',
        photo: 'me.png: png',
        papers: ['the "é".txt: one'],
        lines: [{ receipt: 'r.txt: paid' }],
      })
      await becomesEmpty(t, app.folder)
    })
  }
})
