import { testPage } from '../support/manual.js'

const dist = new URL('../../dist/', import.meta.url)

testPage('docs/architecture.md', (t, manual) => {
  /** Runs a sample as if it stood in the source, at the path that it names. */
  function runInSource(t, holding) {
    const file = new URL(manual.find(holding).file, dist)
    const edit = (code) => code.replace(/(?<=from ')\.[^']+/g, (path) => new URL(path, file).href)
    return manual.run(t, holding, { edit })
  }

  t.test('a new kind of field', async (t) => {
    const { read, format } = (await runInSource(t, 'class DurationKind')).DurationKind.prototype
    t.strictSame([read('90'), format('PT90M'), read('x').code], ['PT90M', '90', 'type'])
  })

  t.test('a new phase', async (t) => {
    const { refuseIfClosed } = await runInSource(t, 'function refuseIfClosed')
    const reported = []
    const form = { root: { report: (problem) => reported.push(problem.code) } }
    const outcome = (isClosed) => refuseIfClosed({ route: { options: { closed: () => isClosed } }, context: {}, form })
    t.strictSame([outcome(false), outcome(true), reported], [undefined, 'rejected', ['closed']])
  })
})
