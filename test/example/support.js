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

export const summary = (page) => page.locator('[id$="--summary"] li').allInnerTexts()
export const textOf = (page) => page.locator('main').innerText()

/** Collects violations of the policy, script errors, and files that did not load. */
export function watchProblems(page) {
  const problems = []
  page.on('console', (message) => /Content.Security.Policy|^htmx/.test(message.text()) && problems.push(message.text()))
  // Firefox reports as an error that it leaves out a table of GOV.UK's font.
  page.on('pageerror', ({ message }) => !message.includes('font-family: "GDS Transport"') && problems.push(message))
  page.on('response', (response) => response.status() === 404 && problems.push(response.url()))
  return problems
}

export const PDF = Buffer.from('%PDF-1.7 slides')
export const pdf = (name, buffer = PDF) => ({ name, mimeType: 'application/pdf', buffer })
