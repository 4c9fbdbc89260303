import t from 'tap'
import { HEAP_CAP, measure } from './child.js'

t.setTimeout(600_000)

t.test(`1, 10 and 100 times a usual form grow linearly, in a heap of ${HEAP_CAP} MB`, async (t) => {
  const results = await measure('growth')
  const [valid, invalid] = ['valid', 'invalid'].map((wanted) => results.filter(({ kind }) => kind === wanted))
  t.same(
    results.map(({ status, errors }) => `${status} ${errors}`),
    ['200 0', '200 0', '200 0', '422 40', '422 400', '422 4000'],
  )
  t.ok(invalid[1].page < invalid[0].page * 11 && invalid[2].page < invalid[1].page * 11, 'the page')
  // The heap's noise is as large as a small form. Linear growth gives about 10 times, and quadratic 100.
  for (const [, ten, hundred] of [valid, invalid]) {
    t.ok(hundred.heap < Math.max(ten.heap, 500_000) * 30, `${ten.heap} and ${hundred.heap} bytes in use`)
  }
})

t.test('memory is flat over 100,000 requests', async (t) => {
  const { statuses, heaps } = await measure('memory', '100000')
  t.same(statuses, { 200: 75_000, 422: 25_000 })
  // Bounded caches fill and empty, so the troughs are compared.
  const growth = Math.min(...heaps.slice(-3)) - Math.min(...heaps.slice(1, 4))
  t.ok(growth < 1_000_000, `the heap grew by ${growth} bytes`)
})
