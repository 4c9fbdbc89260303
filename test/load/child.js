import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

export const HEAP_CAP = 96

/** What measure.js finds, in production mode and with a heap of `HEAP_CAP` megabytes. */
export async function measure(...args) {
  const script = fileURLToPath(new URL('measure.js', import.meta.url))
  const flags = ['--expose-gc', `--max-old-space-size=${HEAP_CAP}`]
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, script, ...args], {
    env: { NODE_ENV: 'production' },
  })
  return JSON.parse(stdout)
}
