import assert from 'node:assert/strict'
import { gzipSync } from 'node:zlib'
import { makeFormApp, object, withTeardown } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { median } from './timing.js'

const TURNS = 21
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

/** Processor time of the page's main thread, which a busy machine does not stretch as it does the clock's. */
async function meterOf(page) {
  const session = await page.context().newCDPSession(page)
  await session.send('Performance.enable', { timeDomain: 'threadTicks' })
  const read = async () =>
    (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'TaskDuration').value
  return async (work) => {
    const before = await read()
    await work()
    return ((await read()) - before) * 1000
  }
}

/** A round on 200 fields, from its answer to the layout that follows, and the cost of a key. */
export function measureScript(report) {
  return withTeardown(async (scope) => {
    let onArrival
    const preHandler = () => new Promise((resolve) => onArrival(resolve))
    const options = { page: PAGE, initial: { lines }, plugin: { script: '/forms.js' }, route: { preHandler } }
    const app = await makeFormApp(scope, ORDER, options)
    const page = await (await useBrowser(scope))(scope, app, '/', { javaScriptEnabled: true })
    const timeOf = await meterOf(page)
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
      return median(times)
    }
    const check = await repeat(() =>
      round(() => {
        const qty = document.getElementById('form-lines-25-qty')
        qty.value++
        qty.dispatchEvent(new Event('input', { bubbles: true }))
      }),
    )
    assert.equal(await page.locator('#total').innerText(), String(50 + TURNS))
    report('Laying in a live check, 200 fields (of 50 ms)', [check], 'ms', check / LIMITS.layIn)
    const move = await repeat(() => round(() => document.getElementById('form-lines-25--up').click()))
    report('Laying in a moved row (of 50 ms)', [move], 'ms', move / LIMITS.layIn)
    const removal = await repeat(async () => {
      await round(() => document.getElementById('form-lines--add').click())
      return round(() => document.getElementById('form-lines-0--remove').click())
    })
    report('Laying in the removal of the first row (of 50 ms)', [removal], 'ms', removal / LIMITS.layIn)
    await page.locator('#form-lines-0-item').focus()
    onArrival = (resolve) => resolve()
    const key = await repeat(() => timeOf(() => page.keyboard.press('a')))
    report('A key in a live field (of a frame of 16 ms)', [key], 'ms', key / LIMITS.key)
    const bytes = gzipSync((await app.inject('/forms.js')).body).length
    report('The script, gzipped (of 12,000 bytes)', [bytes], 'bytes', bytes / LIMITS.bytes)
  })
}
