import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { CORPUS } from '../corpus/measure.js'
import { enterRecord, Person } from '../corpus/person.js'
import { generateRecords } from '../corpus/records.js'
import { Visit } from '../corpus/visit.js'
import { makeFormApp } from '../support/app.js'
import { IS_LONG } from '../support/effort.js'
import { makeStepsApp, stepOf } from './application.js'

const folder = join(CORPUS, 'services')
const skip = !existsSync(folder) && 'there is no corpus; CORPUS names its folder'
const bySize = skip
  ? []
  : readdirSync(folder).sort((a, b) => statSync(join(folder, b)).size - statSync(join(folder, a)).size)
const fastify = { logger: false, ajv: { customOptions: { strict: false, logger: false } } }

/** Each value, and each list and object, which a page gives notes of their own. */
const count = (value) =>
  typeof value === 'object' && value ? Object.values(value).reduce((sum, one) => sum + count(one), 1) : 1

for (const file of IS_LONG ? bySize.slice(0, 3) : []) {
  t.test(`${file}, a step for each property, goes from blank to the handler`, async (t) => {
    const { schema } = JSON.parse(readFileSync(join(folder, file), 'utf8'))
    const [record] = generateRecords(schema, file, 1)
    const whole = await makeFormApp(t, schema, { fastify })
    t.equal((await enterRecord(whole, '/', record, () => undefined)).fault, undefined, 'on one page')

    const names = Object.keys(schema.properties)
    const steps = names.map((name, index) => ({ name: String(index), fields: [name] }))
    const page = `<%~ renderForm(it.form) %><% const count = (field) => field.fields.reduce((sum, one) => sum + count(one), 1) %>
      <p id="bound"><%= count(it.form) %></p>`
    const app = await makeStepsApp(t, { schema, steps, page, fastify })
    const costs = []
    const seen = new Set()
    let visit = await Visit.open(app, '/')
    while (visit.page.html !== 'Saved' && costs.length < 3 * names.length) {
      const name = names[stepOf(visit.page)]
      const hidden = visit.page.all('input[type=hidden]')
      const answers = [...seen].reduce((sum, one) => sum + count(record[one]), 0)
      costs.push({
        answers,
        inputs: hidden.length,
        bytes: hidden.join('').length,
        bound: Number(visit.page.find('#bound').text),
      })
      seen.add(name)
      if (name in record) ({ visit } = await new Person().enter(visit, '', '', { [name]: record[name] }))
      visit = await visit.press()
    }
    t.strictSame([app.calls, visit.page.summary], [1, []])
    t.strictSame(app.received, whole.received)

    const [first] = costs
    const perAnswer = (key) => Math.max(...costs.slice(10).map((cost) => (cost[key] - first[key]) / cost.answers))
    const figures = Object.fromEntries(['inputs', 'bytes', 'bound'].map((key) => [key, perAnswer(key)]))
    t.comment(JSON.stringify({ steps: names.length, pages: costs.length, first, last: costs.at(-1), figures }))
    t.ok(figures.inputs < 3 && figures.bytes < 300 && figures.bound < 3, 'each answer adds a bounded cost')
  })
}

t.test('twice the answers cost no more than twice the inputs and bytes', async (t) => {
  const row = { type: 'object', properties: { item: { type: 'string' }, paid: { type: 'boolean' } } }
  const names = Array.from({ length: 41 }, (_, index) => `list${index}`)
  const schema = {
    type: 'object',
    properties: Object.fromEntries(names.map((name) => [name, { type: 'array', minItems: 1, items: row }])),
  }
  let bindings = 0
  const app = await makeStepsApp(t, {
    schema,
    steps: names.map((name) => ({ name, fields: [name], when: () => true })),
    // The zone is asked for once for each binding.
    plugin: { timeZone: () => ++bindings && 'UTC' },
  })
  const costs = []
  let visit = await Visit.open(app, '/')
  for (const name of names.slice(0, -1)) {
    bindings = 0
    visit = await visit.set(`${name}.0.item`, ['tea']).press()
    costs.push({ bindings, inputs: visit.page.all('input[type=hidden]').length, bytes: visit.page.html.length })
  }
  const [half, all] = [costs[19], costs[39]]
  t.ok(all.inputs <= 2 * half.inputs && all.bytes <= 2 * half.bytes, JSON.stringify([half, all]))
  t.strictSame([...new Set(costs.map((cost) => cost.bindings))], [1], 'and each post is bound once')
})
