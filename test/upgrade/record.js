// Run in the checkout of a release: node test/upgrade/record.js > test/upgrade/recordings/<version>.json
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { withTeardown } from '../support/app.js'
import { Page } from '../support/page.js'
import { keptCount, makeFolder } from '../uploads/support.js'
import { CASES, makeCaseApp } from './cases.js'

async function readFolder(folder) {
  await keptCount(folder)
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]))
}

async function record(scope, one) {
  const app = await makeCaseApp(scope, one, makeFolder(scope))
  const first = await Page.open(app, '/edit')
  app.record = one.meanwhile ?? one.record
  const inject = app.inject.bind(app)
  let last
  app.inject = async (request) => {
    const uploads = await readFolder(app.folder)
    last = { at: Date.now(), uploads, type: request.headers['content-type'], payload: String(request.payload) }
    return inject(request)
  }
  const answer = await one.use(first)
  app.inject = inject
  const needsAnotherRound = answer.html !== 'Saved'
  if (needsAnotherRound) await answer.submit()
  if (app.saved === undefined) throw new Error(`Nothing was saved: ${answer.summary}`)
  return { ...last, needsAnotherRound, body: app.saved }
}

const recordings = {}
for (const [name, one] of Object.entries(CASES)) recordings[name] = await withTeardown((scope) => record(scope, one))
console.log(JSON.stringify(recordings, null, 2))
