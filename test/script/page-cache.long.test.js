import t from 'tap'
import { launchFirefox } from '../firefox/firefox.js'
import { launch, launchWith, useBrowser } from '../support/browser.js'
import { testPageCache } from './history.js'

for (const [name, launcher] of [
  ['Chromium', () => launch({ keepsPages: true })],
  ['Firefox', () => launchFirefox({ keepsPages: true })],
]) {
  t.test(`with the back-forward cache of ${name}`, async (t) => {
    launchWith(launcher)
    testPageCache(t, await useBrowser(t))
  })
}
