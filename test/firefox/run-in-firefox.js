import t from 'tap'
import { launchWith } from '../support/browser.js'
import { alwaysTakeTurns } from '../support/effort.js'
import { launchFirefox } from './firefox.js'

/**
 * Runs files of browser tests in Firefox, each test in one theme. The paths are within test/. Firefox is slow to start,
 * so many files share it.
 */
export function runInFirefox(...files) {
  launchWith(launchFirefox)
  alwaysTakeTurns()
  // Their tests queue up behind this one, so none starts while another file is still loading.
  t.test('the files load', async () => {
    for (const file of files) await import(`../${file}`)
  })
}
