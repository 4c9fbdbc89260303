// Importing this makes the browser tests of the process run in Firefox, each in one theme.
import t from 'tap'
import { launchWith } from '../support/browser.js'
import { alwaysTakeTurns } from '../support/effort.js'
import { launchFirefox } from './firefox.js'

launchWith(launchFirefox)
alwaysTakeTurns()

/** Runs other test files, given by their paths within test/. Their tests queue up until all have loaded. */
export function alsoRun(...files) {
  t.test('the files load', async () => {
    for (const file of files) await import(`../${file}`)
  })
}
