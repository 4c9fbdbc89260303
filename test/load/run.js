import { cpus } from 'node:os'
import { HEAP_CAP, measure } from './child.js'

const kilobytes = (bytes) => Math.round(bytes / 1_000)

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, heap capped at ${HEAP_CAP} MB`)
console.table(
  (await measure('growth')).map(({ kind, times, posted, page, errors, heap, ms }) => ({
    post: `${times} x, ${kind}`,
    'posted kB': kilobytes(posted),
    errors,
    'page kB': kilobytes(page),
    'heap kB': kilobytes(heap),
    'CPU ms': Number(ms.toFixed(1)),
  })),
)
const { heaps } = await measure('memory', '100000')
console.log(`Heap after each 10,000 requests, in MB: ${heaps.map((heap) => (heap / 1e6).toFixed(1)).join(', ')}`)
