import { existsSync } from 'node:fs'
import { isDeepStrictEqual } from 'node:util'
import multipart from '@fastify/multipart'
import t from 'tap'
import { CORPUS, FOLDERS, readCases } from '../corpus/measure.js'
import { withTeardown } from '../support/app.js'
import { sample } from '../support/effort.js'
import { Page } from '../support/page.js'
import { makeEditor } from './support.js'

const options = {
  fastify: { ajv: { customOptions: { strict: false, logger: false } } },
  before: (app) => app.register(multipart),
}

const skip = !existsSync(CORPUS) && 'there is no corpus; CORPUS names its folder'
t.test('an untouched page of one real record lets another stand', { skip }, async (t) => {
  const faults = []
  let pairs = 0
  const cases = FOLDERS.flatMap(readCases).filter(({ instances }) => instances.length > 1)
  for (const { name, schema, instances } of sample(cases, 60)) {
    await withTeardown(async (scope) => {
      const app = await makeEditor(scope, schema, instances[0], options)
      const first = await Page.open(app)
      app.record = instances[1]
      if ((await (await Page.open(app)).submit()).html !== 'Saved') return
      const expected = app.record
      app.record = instances[1]
      const page = await first.submit()
      if (page.html !== 'Saved' || !isDeepStrictEqual(app.record, expected))
        faults.push(`${name}: ${page.status} ${page.summary[0] ?? ''}`)
      pairs++
    })
  }
  t.strictSame(faults, [])
  t.ok(pairs > 0, `${pairs} pairs of records`)
})
