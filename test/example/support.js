import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { buildApp } from '../../example-app/dist/app.js'

export function makeFolder() {
  const path = mkdtempSync(join(tmpdir(), 'forms-example-'))
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) }
}

/** The example with an empty database. What it logs at `warn` or above is in `app.warnings`. */
export async function startExample(t) {
  const folder = makeFolder()
  const warnings = []
  const logger = { level: 'warn', stream: { write: (line) => warnings.push(JSON.parse(line).msg) } }
  const app = await buildApp({ dataFolder: folder.path, logger, unrendered: 'error' })
  t.teardown(() => app.close().then(folder.remove))
  return Object.assign(app, { warnings })
}
