// Enters each record of the corpus into a blank form, and compares what the handler got.
// Arguments: a pattern for the names of cases; --no-browser leaves out the sample that Chromium repeats.
import { launch } from '../support/browser.js'
import {
  difference,
  needsCoercion,
  readCases,
  recordsOf,
  serve,
  withBlanksOf,
  withoutUntouchedGroups,
} from './measure.js'
import { enterRecord } from './person.js'
import { describedPart, seeded } from './records.js'
import { replay } from './visit.js'

const TARGETS = { forms: 98, schemastore: 95, services: 95 }
const SHARE_IN_CHROMIUM = 0.1

const filter = process.argv.slice(2).find((argument) => !argument.startsWith('--')) ?? ''
const browser = process.argv.includes('--no-browser') ? undefined : await launch()
const tab = await browser?.newPage({ javaScriptEnabled: false })
tab?.setDefaultTimeout(10_000)

async function measure(one, totals) {
  const { name, schema } = one
  const records = recordsOf(one).filter((record) => !needsCoercion(schema, record))
  if (records.length === 0) {
    if (name.startsWith('services/')) console.log(`${name}: no record could be generated`)
    return
  }
  const { app, state } = await serve(schema)
  const random = seeded(name)
  for (const [index, whole] of records.entries()) {
    const record = describedPart(schema, whole)
    const differs = (wanted) => difference(schema, wanted, withBlanksOf(wanted, state.received))
    const compare = () => differs(withoutUntouchedGroups(schema, record, state.received))
    const { trail, fault } = await enterRecord(app, '/known', record, compare).catch(({ message }) => ({
      fault: message,
    }))
    totals.records++
    if (fault !== undefined) {
      console.log(`${name} #${index}: ${fault.slice(0, 200)}`)
      continue
    }
    if (differs(record) === undefined) totals.reached++
    else {
      totals.untouchedGroups++
      console.log(`${name} #${index}, a group left at its defaults: ${differs(record).slice(0, 100)}`)
    }
    if (difference(schema, record, state.received) === undefined) totals.exactly++
    if (!tab || random() >= SHARE_IN_CHROMIUM) continue
    if (!app.server.listening) await app.listen({ port: 0, host: '127.0.0.1' })
    const answer = await replay(tab, `${app.listeningOrigin}/known`, trail).catch(({ message }) => message)
    const stopped = answer === 'Saved' ? compare() : answer
    totals.repeated++
    if (stopped === undefined) totals.confirmed++
    else console.log(`${name} #${index}, in Chromium: ${stopped.slice(0, 200)}`)
  }
  await app.close()
}

const table = {}
for (const [folder, target] of Object.entries(TARGETS)) {
  const totals = { records: 0, reached: 0, untouchedGroups: 0, exactly: 0, repeated: 0, confirmed: 0 }
  for (const one of readCases(folder).filter(({ name }) => new RegExp(filter).test(name))) await measure(one, totals)
  if (totals.records === 0) continue
  const percent = (100 * totals.reached) / totals.records
  if (percent < target || totals.confirmed < totals.repeated) process.exitCode = 1
  table[folder] = {
    entered: `${totals.reached}/${totals.records} (${percent.toFixed(1)}%)`,
    target: `${target}%`,
    'lack a group of defaults': totals.untouchedGroups,
    'with the same blanks': totals.exactly,
    'confirmed in Chromium': `${totals.confirmed}/${totals.repeated}`,
  }
}
console.table(table)
await browser?.close()
