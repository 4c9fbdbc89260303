import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import t from 'tap'

const tsc = fileURLToPath(new URL('../../node_modules/typescript/bin/tsc', import.meta.url))

t.test('what should compile does, and each line marked @ts-expect-error does not', async (t) => {
  const { stdout, status } = spawnSync(process.execPath, [tsc], {
    cwd: new URL('.', import.meta.url),
    encoding: 'utf8',
  })
  t.equal(stdout, '')
  t.equal(status, 0)
})
