import { chromium } from 'playwright-core'
import { findBrowser, NO_BROWSER } from '../../scripts/find-browser.js'
import { autofocused, PATIENCE_MS } from './focus.js'

/** Chromium heeds only the last such list, so the first lines repeat what matters here from Playwright's own. */
const DISABLED_FEATURES = [
  'AimEnabled,DestroyProfileOnBrowserClose,HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,LensOverlay,MediaRouter',
  'AvoidUnnecessaryBeforeUnloadCheckSync,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch',
  // The address bar's pop-ups, a spare process and a new frame for each page are two thirds of a short test's cost.
  'WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,SpareRendererForSitePerProcess,RenderDocument',
]

/** `keepsPages` turns on the back-forward cache, which Playwright turns off. */
export function launch({ keepsPages } = {}) {
  const executablePath = findBrowser()
  if (!executablePath) throw new Error(NO_BROWSER)
  const args = ['--disable-gpu', '--disable-quic', `--disable-features=${DISABLED_FEATURES}`]
  // The headless shell needs to be told so too.
  if (keepsPages) args.push('--enable-bfcache')
  return chromium.launch({
    executablePath,
    args,
    ignoreDefaultArgs: keepsPages ? ['--disable-back-forward-cache'] : [],
  })
}

let launcher = launch

/** Makes `useBrowser` start another browser, so that the test files imported after this run in that one. */
export function launchWith(other) {
  launcher = other
}

let launched
let users = 0

/** Shares one browser until `root` ends. Gives a function that opens a page of an app, with JavaScript off unless asked. */
export async function useBrowser(root) {
  if (users++ === 0) launched = launcher()
  const browser = await launched
  root.teardown(() => (--users === 0 ? browser.close() : undefined))
  return async (t, app, path = '/', options = {}) => {
    if (!app.server.listening) await app.listen({ port: 0, host: '127.0.0.1' })
    const context = await browser.newContext({ javaScriptEnabled: false, baseURL: app.listeningOrigin, ...options })
    context.setDefaultTimeout(PATIENCE_MS)
    t.teardown(() => context.close())
    const page = await context.newPage()
    await page.goto(path)
    await autofocused(page)
    return page
  }
}

/** Does something that loads a page, waits until that is ready for keys, and gives its response. */
export async function loadAfter(page, act) {
  const [response] = await Promise.all([page.waitForNavigation(), act()])
  await autofocused(page)
  return response
}

/** Presses Enter in a control, or wherever the focus is, and waits likewise. */
export function enter(page, control = page.keyboard) {
  return loadAfter(page, () => control.press('Enter'))
}

/** Clicks a button, and waits likewise. */
export function press(page, button) {
  const target = typeof button === 'string' ? page.getByRole('button', { name: button, exact: true }) : button
  return loadAfter(page, () => target.click())
}
