import { existsSync } from 'node:fs'
import t from 'tap'
import { sample } from '../support/effort.js'
import { Page } from '../support/page.js'
import { CORPUS, difference, FOLDERS, needsCoercion, readCases, recordsOf, serve } from './measure.js'

t.test('the comparison allows defaults and nothing else', async (t) => {
  const schema = { properties: { size: { default: 3 } } }
  t.equal(difference(schema, { a: [''] }, { a: [''], size: 3 }), undefined)
  t.match(difference(schema, {}, { size: 4 }), '/size')
  t.match(difference(schema, { a: [''] }, { a: [] }), '/a/0')
  t.match(difference(schema, { a: null }, {}), '/a')
  t.match(difference(schema, { a: {} }, { a: [] }), '/a')
})

// `npm run corpus` does the same in Chromium, which takes minutes.
for (const folder of FOLDERS) {
  const skip = !existsSync(CORPUS) && 'there is no corpus; CORPUS names its folder'
  t.test(`the schemas of ${folder} render, and their records come back unchanged`, { skip }, async (t) => {
    const faults = []
    for (const one of sample(readCases(folder), folder === 'services' ? 12 : 30)) {
      const { name, schema } = one
      const { app, state } = await serve(schema)
      if ((await app.inject('/known')).statusCode !== 200) faults.push(`${name} does not render`)
      for (const record of recordsOf(one).filter((record) => !needsCoercion(schema, record))) {
        Object.assign(state, { record, received: undefined })
        await (await Page.open(app, '/known')).submit()
        const fault = difference(schema, record, state.received)
        if (fault) faults.push(`${name}${fault}`)
      }
      await app.close()
    }
    t.same(faults, [])
  })
}
