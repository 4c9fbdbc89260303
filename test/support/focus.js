import { setTimeout as sleep } from 'node:timers/promises'

/** Only a failing test waits this long, so it is generous enough for a busy machine. */
export const PATIENCE_MS = 60_000

function awaitsAutofocus() {
  const canFocus = (element) => element.checkVisibility() && !element.matches(':disabled')
  const isFree = document.activeElement === document.body && !document.querySelector(':target')
  return isFree && [...document.querySelectorAll('[autofocus]')].some(canFocus)
}

/**
 * A browser applies `autofocus` when it next draws, which may be after the load event, and until then keys go nowhere.
 * This polls from outside, since with JavaScript off no timer runs in the page.
 */
export async function autofocused(page) {
  const deadline = performance.now() + PATIENCE_MS
  while (await page.evaluate(awaitsAutofocus)) {
    if (performance.now() > deadline) throw new Error('The element with autofocus never got the focus')
    await sleep(20)
  }
}
