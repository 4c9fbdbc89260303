// Whole requests through `inject`, on forms that the other measures leave out: a large real one, and one in steps.
import assert from 'node:assert/strict'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import Fastify from 'fastify'
import forms from '../../dist/plugin/index.js'
import { CORPUS, recordsOf } from '../corpus/measure.js'
import { Page } from '../support/page.js'
import { FIELDS, makeSchema, RECORDS } from './subject/form.js'
import { REAL_SITE } from './subject/site.js'
import { makeViews } from './subject/templates.js'
import { interleave, processorTime } from './timing.js'

const LARGE = 'services/dm-services-g-cloud-10-cloud-software.json'
const headers = { 'accept-language': 'en' }

/** The real site, with one form over one record. */
async function serve(body, record, options) {
  const app = Fastify({ ajv: { customOptions: { strict: false, logger: false } } })
  await app.register(forms, { views: makeViews(), ...REAL_SITE })
  app.get('/', async (_request, reply) => reply.view('form', { form: await reply.form() }))
  const form = { view: 'form', initial: () => record, ...options }
  app.post('/', { schema: { body }, form }, async (_request, reply) => reply.redirect('/done', 303))
  const send = (request, status, expected = '') =>
    processorTime(async () => {
      const response = await app.inject(request)
      assert.ok(response.statusCode === status && response.body.includes(expected), response.body)
    })
  const postOf = (page) => ({
    method: 'POST',
    url: '/',
    headers: { ...headers, 'content-type': 'application/x-www-form-urlencoded' },
    payload: String(new URLSearchParams(page.pairs())),
  })
  return { app, send, postOf, page: await Page.open(app, '/', headers) }
}

async function compare(report, contenders, rows) {
  await interleave(contenders, 6)
  const { medians, ratio } = await interleave(contenders, 11)
  for (const [title, a, b] of rows) report(title, [medians[a], medians[b]], 'µs', ratio(a, b))
}

export async function measureLarge(report) {
  if (!existsSync(join(CORPUS, LARGE))) return console.log('The large form needs the corpus. Set CORPUS to its folder.')
  const { schema } = JSON.parse(readFileSync(join(CORPUS, LARGE), 'utf8'))
  const [record] = recordsOf({ name: LARGE, schema })
  const [large, small] = [await serve(schema, record), await serve(makeSchema(), RECORDS[1])]
  const controls = large.page.all('input:not([type=hidden]), select, textarea').length
  const contenders = {
    largePage: large.send({ url: '/', headers }, 200),
    smallPage: small.send({ url: '/', headers }, 200),
    largePost: large.send(large.postOf(large.page), 303),
    smallPost: small.send(small.postOf(small.page), 303),
  }
  await compare(report, contenders, [
    [`GET: ${controls} / ${FIELDS.length} controls`, 'largePage', 'smallPage'],
    [`Valid POST: ${controls} / ${FIELDS.length} controls`, 'largePost', 'smallPost'],
  ])
}

export async function measureSteps(report) {
  const names = FIELDS.map(({ name }) => name)
  const steps = [0, 1, 2, 3].map((n) => ({ name: `step${n}`, fields: names.slice(n * 5, n * 5 + 5) }))
  const [stepped, whole] = [await serve(makeSchema(), RECORDS[1], { steps }), await serve(makeSchema(), RECORDS[1])]
  const second = new Page(stepped.app, await stepped.app.inject(stepped.postOf(stepped.page)))
  const contenders = {
    next: stepped.send(stepped.postOf(second), 200, '<select name="country"'),
    page: whole.send({ url: '/', headers }, 200),
  }
  await compare(report, contenders, [['Continue, step 2 of 4 / GET of the whole form', 'next', 'page']])
}
