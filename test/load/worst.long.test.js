import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import t from 'tap'

t.test(
  'no post takes the heap past 256 MB, gets a page much over limits.pageSize, or makes too many calls',
  async (t) => {
    const script = fileURLToPath(new URL('worst.js', import.meta.url))
    const { stdout } = await promisify(execFile)(process.execPath, ['--max-old-space-size=256', script, '--json'])
    for (const { post, size, status, bytes, list, search } of JSON.parse(stdout)) {
      t.ok(
        [200, 400, 409, 413, 422].includes(status) && bytes < 30_000_000,
        `${post}, ${size}: ${status}, ${bytes} bytes`,
      )
      if (list + search > 0)
        t.ok(list <= 100 && search <= 10, `${list} calls of list and find, and ${search} of search`)
    }
  },
)
