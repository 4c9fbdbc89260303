import fc from 'fast-check'
import t from 'tap'
import { useBrowser } from '../support/browser.js'
import { seeded } from '../support/effort.js'
import { play, story } from './impatient.js'

const open = await useBrowser(t)

t.test('a person who never waits saves what a patient one would have, once', async (t) => {
  const property = fc.asyncProperty(story, (one) => play(t, open, one))
  await t.resolves(
    fc.assert(property, { ...seeded({ quick: 1, long: 12 }), endOnFailure: true, includeErrorInReport: true }),
  )
})
