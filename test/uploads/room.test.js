import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import {
  becomesEmpty,
  file,
  keptCount,
  listen,
  makeUploadApp,
  PROFILE,
  partHead,
  startPost,
  submit,
  until,
  upload,
} from './support.js'

const sizeOf = (folder) =>
  readdirSync(folder).reduce(
    (sum, name) => sum + (statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0),
    0,
  )

t.test('unfinished posts share one cap, and give their room back', async (t) => {
  const app = await makeUploadApp(t, PROFILE, { uploads: { maxUnfinishedSize: 250_000 } })
  const port = await listen(app)
  const sockets = []
  for (const count of [1, 2]) {
    sockets.push(startPost(t, port, 10_000_000))
    sockets.at(-1).write(partHead('photo', file('big')) + 'x'.repeat(100_000))
    await until(() => sizeOf(app.folder) > count * 99_000)
  }
  const post = { name: 'Ann', photo: file('a', 'x'.repeat(100_000)) }
  const page = await upload(app, post)
  t.match([page.status, page.value('name'), page.error('photo')], [422, 'Ann', /could not be kept/])
  t.match(app.warnings()[0].err.message, /maxUnfinishedSize/)
  sockets[0].write('x'.repeat(100_000))
  await until(() => readdirSync(app.folder).length === 1)
  t.equal((await upload(app, post)).html, 'Saved', 'a file that found no room holds none while its post goes on')
  for (const socket of sockets) socket.destroy()
  await becomesEmpty(t, app.folder)
  t.equal((await upload(app, { ...post, photo: file('a', 'x'.repeat(240_000)) })).html, 'Saved')
})

t.test("kept files' names and types count towards the cap", async (t) => {
  const app = await makeUploadApp(t, PROFILE, { uploads: { maxKeptSize: 20_000, maxFiles: 1 } })
  const photo = file('😀'.repeat(1_000), '', `text/${'x'.repeat(10_000)}`)
  const pages = []
  for (let count = 0; count < 25; count++) pages.push(await upload(app, { photo }))
  t.equal(await keptCount(app.folder), 5)
  t.ok(sizeOf(app.folder) < 20_000)
  t.match(pages.at(-1).error('photo'), /could not be kept/)
  t.equal((await submit(pages[0], { name: 'Ann' })).html, 'Saved')
})
