import { existsSync } from 'node:fs'
import multipart from '@fastify/multipart'
import t from 'tap'
import { innerForm } from '../../dist/views/page/public-form.js'
import { CORPUS, FOLDERS, needsCoercion, readCases, recordsOf } from '../corpus/measure.js'
import { makeFormApp, withTeardown } from '../support/app.js'
import { sample } from '../support/effort.js'
import { Page } from '../support/page.js'
import { THEMES } from '../themes/support.js'

const fastify = { ajv: { customOptions: { strict: false, logger: false } } }

/** A default within an object that the record lacks is not. */
const isInData = ({ parent, data }) => !parent || (data !== undefined && isInData(parent))

/** The texts that a form of the record has in boxes for plain text. */
function typedTexts(form) {
  const fields = form.fieldsWhere(
    ({ fieldType, widgetType }) => fieldType === 'StringField' && !/Hidden/.test(widgetType),
  )
  return fields
    .flatMap((field) => (field.isStored && isInData(field) ? field.value.split(/[\r\n]+/) : []))
    .filter((line) => line.trim() !== '')
}

for (const folder of FOLDERS) {
  const skip = !existsSync(CORPUS) && 'there is no corpus; CORPUS names its folder'
  t.test(`every record of ${folder} is shown, with all its texts`, { skip }, async (t) => {
    const faults = []
    let shown = 0
    for (const [index, one] of sample(readCases(folder), 40).entries()) {
      const { name, schema } = one
      await withTeardown(async (scope) => {
        const state = {}
        const app = await makeFormApp(scope, schema, {
          page: '<% it.keep(it.form) %><%~ renderAnswers(it.form) %>',
          form: { initial: () => structuredClone(state.record) },
          plugin: { widgets: { form: `@forms/${THEMES[index % THEMES.length]}` }, unrendered: 'error' },
          fastify,
          before: (server) => server.register(multipart),
        })
        app.get('/answers', async (_request, reply) =>
          reply.view('page', { form: await reply.form('/'), keep: (form) => Object.assign(state, { form }) }),
        )
        for (const record of recordsOf(one)) {
          state.record = record
          const page = await Page.open(app, '/answers')
          const { text } = page.dom
          const isTyped = page.status === 200 && !needsCoercion(schema, record)
          const missing = isTyped
            ? typedTexts(innerForm(state.form)).find((line) => !text.includes(line.trim()))
            : undefined
          if (page.status !== 200 || missing !== undefined) faults.push(`${name}: ${missing ?? page.html}`)
          if (page.find('main :is(script, img, input, iframe)')) faults.push(`${name} has markup`)
          shown++
        }
      })
    }
    t.strictSame(faults, [])
    t.ok(shown > 0, `${shown} records`)
  })
}
