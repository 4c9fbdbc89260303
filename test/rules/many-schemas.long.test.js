import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'

setFlagsFromString('--expose-gc')
const collect = runInNewContext('gc')

t.test("after 10,000 different schemas the heap is flat, the app's Ajv included", async (t) => {
  let turn = 0
  const day = () => new Date(turn * 86_400_000).toISOString().slice(0, 10)
  const schema = () =>
    object(
      {
        [`name${turn}`]: { type: 'string', title: `Name ${turn}`, pattern: `^(?:a|${turn})$`, 'x-question': turn },
        size: { enum: ['s', `size ${turn}`] },
        age: { type: 'integer', maximum: turn + 1, 'x-widget': 'NumberInput' },
        due: { type: 'string', format: 'date', formatMinimum: day() },
      },
      ['age'],
      { $id: `form-${turn % 2}` },
    )
  const form = { schema, choices: { size: () => ['s'] }, access: () => ({ size: 'readOnly' }) }
  const app = await makeFormApp(t, undefined, {
    form,
    route: { schema: undefined },
    production: true,
    fastify: { logger: false },
  })
  const statuses = new Set()
  const heapAfter = async (last) => {
    for (; turn < last; turn++) {
      const values = { [`name${turn}`]: 'a', age: 1, due: day() }
      const answers = [
        () => app.inject('/'),
        () => post(app, values),
        () => app.inject({ method: 'POST', url: '/', payload: values }),
      ]
      statuses.add((await answers[turn % 3]()).statusCode)
    }
    // `inject` lets go of its requests only once timers have run.
    await new Promise((resolve) => setTimeout(resolve, 50))
    collect()
    return process.memoryUsage().heapUsed / 1e6
  }
  const [early, late] = [await heapAfter(2_000), await heapAfter(10_000)]
  t.strictSame([...statuses], [200])
  t.ok(late - early < 8, `${early.toFixed(1)} MB after 2,000, and ${late.toFixed(1)} MB after 10,000`)
})
