// Opens each record of the corpus in Chromium, submits it untouched, and compares what the handler got.
// Arguments: text that a case's name must hold; --no-browser submits through a model of a browser instead.

import { existsSync } from 'node:fs'
import { innerForm } from '../../dist/views/page/public-form.js'
import { launch } from '../support/browser.js'
import { Page } from '../support/page.js'
import { CORPUS, countValues, difference, FOLDERS, needsCoercion, readCases, recordsOf, serve } from './measure.js'

const TARGETS = {
  forms: { unchanged: 100, own: 90 },
  schemastore: { unchanged: 98, own: 80 },
  services: { unchanged: 100, own: 90 },
  suite: { unchanged: 98, own: 0 },
}

if (!existsSync(CORPUS)) {
  console.error(`There is no corpus at ${CORPUS}. Set CORPUS to its folder.`)
  process.exit(1)
}
const filter = process.argv.slice(2).find((argument) => !argument.startsWith('--')) ?? ''
const browser = process.argv.includes('--no-browser') ? undefined : await launch()
const tab = await browser?.newPage({ javaScriptEnabled: false })

/** Submits the form at `path` untouched. Gives what kept it from the handler, if anything did. */
async function submit(app, path) {
  if (!tab) {
    const page = await Page.open(app, path)
    const answer = page.status === 200 ? await page.submit() : page
    return answer.html === 'Saved'
      ? undefined
      : `${answer.status} ${answer.summary.join('; ') || answer.html.slice(0, 300)}`
  }
  await tab.goto(app.listeningOrigin + path)
  // One script, since it is the number of round trips to the browser that takes the time.
  const refused = await tab.evaluate(() => document.querySelector('form :invalid:not(fieldset)')?.outerHTML)
  if (refused) return `the browser refuses ${refused}`
  const [response] = await Promise.all([
    tab.waitForNavigation(),
    tab.evaluate(() => document.querySelector('.sf-submit').click()),
  ])
  return (await response.text()) === 'Saved'
    ? undefined
    : `${response.status()} ${await tab.locator('.sf-summary li').allTextContents()}`
}

async function measure(one, totals) {
  const { name, schema } = one
  const { app, state } = await serve(schema)
  if (tab) await app.listen({ port: 0, host: '127.0.0.1' })
  const blank = await app.inject('/known')
  if (blank.statusCode === 200) totals.rendered++
  else console.log(`${name} does not render: ${blank.json().message}`)
  for (const [index, record] of recordsOf(one).entries()) {
    if (needsCoercion(schema, record)) {
      totals.skipped++
      continue
    }
    state.record = record
    const fault =
      (await submit(app, '/known')) ??
      difference(schema, record, state.received) ??
      state.form.changed.map((path) => `${path} counts as changed`)[0]
    totals.records++
    if (fault === undefined) totals.unchanged++
    else console.log(`${name} #${index}: ${fault}`)
    const stopped = await submit(app, '/carried')
    if (stopped && process.argv.includes('--carried')) console.log(`${name} #${index}, carried: ${stopped}`)
    const counted = countValues(
      record,
      stopped ? undefined : state.received,
      stopped ? undefined : innerForm(state.form).root,
    )
    totals.values += counted.values
    totals.own += counted.own
  }
  await app.close()
}

function fail(message) {
  console.log(message)
  process.exitCode = 1
}

const percent = (part, whole) => (whole === 0 ? 100 : (100 * part) / whole)
const table = {}
for (const folder of FOLDERS) {
  const cases = readCases(folder).filter(({ name }) => name.includes(filter))
  const totals = { rendered: 0, records: 0, skipped: 0, unchanged: 0, values: 0, own: 0 }
  for (const one of cases) await measure(one, totals).catch((error) => fail(`${one.name} fails: ${error.stack}`))
  const [unchanged, own] = [percent(totals.unchanged, totals.records), percent(totals.own, totals.values)]
  if (totals.rendered < cases.length || unchanged < TARGETS[folder].unchanged || own < TARGETS[folder].own)
    process.exitCode = 1
  table[folder] = {
    rendered: `${totals.rendered}/${cases.length}`,
    skipped: totals.skipped,
    unchanged: `${totals.unchanged}/${totals.records} (${unchanged.toFixed(1)}%)`,
    'in own controls': `${totals.own}/${totals.values} (${own.toFixed(1)}%)`,
  }
}
console.table(table)
await browser?.close()
