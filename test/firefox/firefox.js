/*
 * Drives the machine's own Firefox over WebDriver BiDi, through the API that the Chromium tests use.
 *
 * `playwright-for-firefox` is playwright-core, pinned: later releases send commands that Firefox ESR 153 does not know.
 */
import { once } from 'node:events'
import { createServer } from 'node:http'
import { firefox } from 'playwright-for-firefox'
import { FIREFOX, findBrowser } from '../../scripts/find-browser.js'
import { actWithoutScripts } from './without-scripts.js'

/** Without these, a test's cost is mostly that of starting processes. */
const THRIFTY = {
  'fission.webContentIsolationStrategy': 0,
  'dom.ipc.processCount': 1,
  'dom.ipc.keepProcessesAlive.web': 1,
  'dom.ipc.processPrelaunch.enabled': false,
  'ui.prefersReducedMotion': 1,
  'ui.caretBlinkTime': 0,
}

/** A page that Back finds in memory is just as it was left. Without that, Firefox draws it again and refills it. */
const NO_PAGES_IN_MEMORY = { 'browser.sessionhistory.max_total_viewers': 0 }
const PAGES_IN_MEMORY = { 'browser.sessionhistory.max_total_viewers': 8, 'fission.bfcacheInParent': true }

/** Firefox looks up no name, and sends whatever is not for 127.0.0.1 to the proxy at `port`. */
const confinedBy = (port) => ({
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.proxy.type': 1,
  'network.proxy.http': '127.0.0.1',
  'network.proxy.http_port': port,
  'network.proxy.ssl': '127.0.0.1',
  'network.proxy.ssl_port': port,
  'network.proxy.no_proxies_on': '127.0.0.1',
  'network.proxy.allow_hijacking_localhost': true,
  'network.proxy.allow_bypass': false,
  'network.proxy.failover_direct': false,
  // Firefox's own word for "none". It heeds this only with MOZ_DISABLE_NONLOCAL_CONNECTIONS.
  'services.settings.server': 'data:,#remote-settings-dummy/v1',
})

export const REFUSAL = 'Refused by the proxy of the tests'

async function startRefusingProxy() {
  const proxy = createServer((_request, response) => {
    response.writeHead(403, { 'content-type': 'text/plain', connection: 'close' }).end(REFUSAL)
  })
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  return proxy.unref()
}

/** Playwright's `javaScriptEnabled` does nothing over BiDi. So there is a Firefox for each value, started on demand. */
export async function launchFirefox({ keepsPages } = {}) {
  const executablePath = findBrowser(process.env, FIREFOX)
  if (!executablePath) throw new Error(FIREFOX.whenMissing)
  const proxy = await startRefusingProxy()
  const browsers = new Map()

  const start = (hasScripts) =>
    firefox.launch({
      channel: 'moz-firefox',
      executablePath,
      env: { ...process.env, MOZ_DISABLE_NONLOCAL_CONNECTIONS: '1' },
      firefoxUserPrefs: {
        ...THRIFTY,
        ...(keepsPages ? PAGES_IN_MEMORY : NO_PAGES_IN_MEMORY),
        ...confinedBy(proxy.address().port),
        'javascript.enabled': hasScripts,
      },
    })

  return {
    async newContext({ javaScriptEnabled, ...options }) {
      if (!browsers.has(javaScriptEnabled)) browsers.set(javaScriptEnabled, start(javaScriptEnabled))
      const context = await (await browsers.get(javaScriptEnabled)).newContext(options)
      return javaScriptEnabled ? context : context.on('page', actWithoutScripts)
    },
    async close() {
      for (const browser of browsers.values()) await (await browser).close()
      proxy.close()
    },
  }
}
