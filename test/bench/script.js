import assert from 'node:assert/strict'
import { gzipSync } from 'node:zlib'
import { makeFormApp, object, withTeardown } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { median } from './timing.js'

const TURNS = 15
const LIMITS = { layIn: 50, key: 16, bytes: 12_000 }
const text = { type: 'string' }
const LINE = object({
  item: text,
  qty: { type: 'integer' },
  size: { enum: ['S', 'M', 'L'] },
  gift: { type: 'boolean' },
})
const ORDER = object({ lines: { type: 'array', items: LINE } })
const lines = Array.from({ length: 50 }, (_, index) => ({ item: `Item ${index}`, qty: 1, size: 'M', gift: false }))
const PAGE = `<%~ renderForm(it.form, () => { %><%~ formField('lines', { live: 'input' }) %>
  <p id="total"><%= it.form.values.lines.reduce((sum, line) => sum + line.qty, 0) %></p><% }) %>`

/** In a trace: parsing the answer, and the task that lays it in, which the benchmark ends with a layout. */
const LAYING_IN = ['ParseHTML', 'XHRLoad']
const ANY_TASK = ['ThreadControllerImpl::RunTask']

/**
 * The processor time of the page's main thread during `work`, which a busy machine stretches less than it does the
 * clock's: for laying in, and for everything, painting included.
 */
async function timesOf(page, work) {
  const browser = page.context().browser()
  await browser.startTracing(page, { categories: ['devtools.timeline', 'toplevel'] })
  await work()
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve))))
  const { traceEvents } = JSON.parse(await browser.stopTracing())
  const main = traceEvents.find(({ name }) => name === 'FireAnimationFrame')
  const own = traceEvents.filter(({ pid, tid }) => pid === main.pid && tid === main.tid)
  const total = (names) => own.reduce((sum, { name, tdur = 0 }) => sum + (names.includes(name) ? tdur : 0), 0) / 1000
  return [total(LAYING_IN), total(ANY_TASK)]
}

/** A round on 200 fields, from its answer to the layout that follows, and the cost of a key. */
export function measureScript(report) {
  return withTeardown(async (scope) => {
    let onArrival
    const preHandler = () => new Promise((resolve) => onArrival(resolve))
    const options = { page: PAGE, initial: { lines }, plugin: { script: '/forms.js' }, route: { preHandler } }
    const app = await makeFormApp(scope, ORDER, options)
    const page = await (await useBrowser(scope))(scope, app, '/', { javaScriptEnabled: true })
    const timeOf = (work) => timesOf(page, work)
    const round = async (act) => {
      const [answer] = await Promise.all([new Promise((resolve) => (onArrival = resolve)), page.evaluate(act)])
      await page.evaluate(() => {
        window.ended = new Promise((resolve) =>
          addEventListener('forms:round-end', () => resolve(document.body.offsetHeight), { once: true }),
        )
      })
      return timeOf(() => Promise.all([page.evaluate(() => window.ended), answer()]))
    }
    const repeat = async (work) => {
      const times = []
      while (times.length < TURNS) times.push(await work())
      return [0, 1].map((index) => median(times.map((one) => one[index])))
    }
    const check = await repeat(() =>
      round(() => {
        const qty = document.getElementById('form-lines-25-qty')
        qty.value++
        qty.dispatchEvent(new Event('input', { bubbles: true }))
      }),
    )
    assert.equal(await page.locator('#total').innerText(), String(50 + TURNS))
    report('Laid in / painted: a live check (of 50 ms)', check, 'ms', check[0] / LIMITS.layIn)
    const move = await repeat(() => round(() => document.getElementById('form-lines-25--up').click()))
    report('The same, a moved row', move, 'ms', move[0] / LIMITS.layIn)
    const removal = await repeat(async () => {
      await round(() => document.getElementById('form-lines--add').click())
      return round(() => document.getElementById('form-lines-0--remove').click())
    })
    report('The same, the first of 50 rows removed', removal, 'ms', removal[0] / LIMITS.layIn)
    await page.locator('#form-lines-0-item').focus()
    onArrival = (resolve) => resolve()
    const [, key] = await repeat(() => timeOf(() => page.keyboard.press('a')))
    report('A key in a live field (of a frame of 16 ms)', [key], 'ms', key / LIMITS.key)
    const bytes = gzipSync((await app.inject('/forms.js')).body).length
    report('The script, gzipped (of 12,000 bytes)', [bytes], 'bytes', bytes / LIMITS.bytes)
  })
}
