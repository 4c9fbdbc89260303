import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import Fastify from 'fastify'
import forms from '../../dist/plugin/index.js'
import { memoryStore } from '../stores/support.js'
import { makeSchema, postOf, RECORDS } from './subject/form.js'
import { makeViews } from './subject/templates.js'
import { interleave, processorTime } from './timing.js'

const headers = { 'content-type': 'application/x-www-form-urlencoded' }

/** Valid posts of the stock form, each with a token of its own. */
async function postsTo(options, once) {
  const app = Fastify()
  await app.register(forms, { views: makeViews(), ...options })
  let [sent, saved] = [0, 0]
  app.post('/', { schema: { body: makeSchema() }, form: { view: 'form', once } }, async (_request, reply) =>
    reply.redirect(`/${++saved}`, 303),
  )
  async function post() {
    const payload = `${postOf(RECORDS[sent % RECORDS.length], false)}&~once=${String(++sent).padStart(32, '0')}`
    assert.equal((await app.inject({ method: 'POST', url: '/', headers, payload })).headers.location, `/${sent}`)
  }
  return { app, cost: processorTime(post) }
}

export async function measureOnce(report) {
  const folder = mkdtempSync(join(tmpdir(), 'forms-bench-'))
  const stores = { 'a store in memory': { store: memoryStore() }, 'the folder': { uploads: { folder } } }
  for (const [name, options] of Object.entries(stores)) {
    const [once, plain] = [await postsTo(options, true), await postsTo({}, false)]
    const contenders = { once: once.cost, plain: plain.cost }
    await interleave(contenders, 10)
    const { medians, ratio } = await interleave(contenders, 21)
    report(`Valid POST, ${name}: once / without`, [medians.once, medians.plain], 'µs', ratio('once', 'plain'))
    await once.app.close()
  }
  rmSync(folder, { recursive: true })
}
