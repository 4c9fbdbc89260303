import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import t from 'tap'

t.test('no post takes the heap past 256 MB, or gets a page much over limits.pageSize', async (t) => {
  const script = fileURLToPath(new URL('worst.js', import.meta.url))
  const { stdout } = await promisify(execFile)(process.execPath, ['--max-old-space-size=256', script, '--json'])
  for (const { post, size, status, bytes } of JSON.parse(stdout)) {
    t.ok([200, 413, 422].includes(status) && bytes < 30_000_000, `${post}, ${size}: ${status}, ${bytes} bytes`)
  }
})
