// A page that a release drew can be posted after an upgrade, and the files that it kept still open.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { Page } from '../support/page.js'
import { makeFolder } from '../uploads/support.js'
import { CASES, makeCaseApp } from './cases.js'

const RECORDINGS = new URL('recordings/', import.meta.url)
const A_DAY = 86_400_000

/** Sends a recorded post to today's code, with the uploads folder and the clock as they were. */
async function replay(t, one, { at, uploads, type, payload }) {
  const { now } = Date
  const offset = at - now()
  Date.now = () => now() + offset
  t.teardown(() => Object.assign(Date, { now }))
  const folder = makeFolder(t)
  for (const [name, content] of Object.entries(uploads)) writeFileSync(join(folder, name), content)
  const app = await makeCaseApp(t, one, folder)
  app.record = one.meanwhile ?? one.record
  return Page.post(app, payload, { headers: { 'content-type': type } })
}

for (const file of readdirSync(RECORDINGS)) {
  const version = file.replace('.json', '')
  for (const [name, recording] of Object.entries(JSON.parse(readFileSync(new URL(file, RECORDINGS), 'utf8')))) {
    t.test(`${version}: ${name}`, async (t) => {
      let page = await replay(t, CASES[name], recording)
      if (recording.needsAnotherRound) {
        t.equal(page.app.saved, undefined, 'the handler waits for the next round')
        page = await page.submit()
      }
      t.strictSame([page.status, page.summary], [200, []])
      t.strictSame(page.app.saved, CASES[name].corrected?.(recording.body) ?? recording.body)
    })

    if (recording.payload.includes('sealed=')) {
      t.test(`${version}: ${name}, after the seal has expired`, async (t) => {
        let page = await replay(t, CASES[name], { ...recording, at: recording.at + A_DAY })
        if (page.summary.length === 0) page = await page.submit()
        t.match([page.status, page.summary, page.app.saved], [422, [/^Password/], undefined])
        t.equal(page.value('email'), recording.body.email)
      })
    }

    if (Object.keys(recording.uploads).length === 0) continue
    t.test(`${version}: ${name}, a day too late`, async (t) => {
      const page = await replay(t, CASES[name], { ...recording, at: recording.at + A_DAY })
      t.match([page.status, page.summary[0], page.app.saved], [422, /could not be kept/, undefined])
    })
  }
}
