import { ChoiceList } from '../../dist/schemas/kinds/choice-list.js'
import { DEFAULT_LIMITS } from '../../dist/schemas/limits.js'
import { Post } from '../../dist/schemas/post.js'
import { check } from '../../dist/schemas/validation/check.js'
import { makeDrawer } from './drawing.js'
import { makeViews } from './subject.js'
import { interleave, median, timed } from './timing.js'

const object = (properties) => ({ type: 'object', properties, required: Object.keys(properties) })
const times = (length, make) => Array.from({ length }, (_, index) => make(index))
const ROWS = object({ lines: { type: 'array', items: object({ name: { type: 'string' }, qty: { type: 'integer' } }) } })

/** The bytes that a drawn form holds on to while its response is being sent. */
function heldBytes(work, copies) {
  const once = () => {
    globalThis.gc()
    const before = process.memoryUsage().heapUsed
    const held = times(copies, work)
    globalThis.gc()
    return (process.memoryUsage().heapUsed - before) / held.length
  }
  return median(times(5, once))
}

export async function measureScaling(report) {
  const drawer = makeDrawer(makeViews())
  const sent = (drawn) => Object.assign(drawn, { bytes: Buffer.byteLength(drawn.html) })
  const drawRows = drawer(ROWS, 'form')
  const drawChoices = drawer(object({ pick: { type: 'integer' } }), 'form', ['pick'])
  const cases = {
    'rows, drawn': (size) => {
      const records = times(8, (n) => ({ lines: times(size, (row) => ({ name: `Item ${n} ${row}`, qty: row + n })) }))
      return (n) => sent(drawRows({ initial: records[n % 8] }))
    },
    'rows, posted and drawn': (size) => {
      const posts = times(8, (n) =>
        Object.fromEntries(
          times(size, (row) => [
            [`lines.${row}.name`, `Item ${n}`],
            [`lines.${row}.qty`, `${row}`],
          ]).flat(),
        ),
      )
      return (n) => {
        const drawn = sent(drawRows({ post: new Post(posts[n % 8], DEFAULT_LIMITS) }))
        if (check(drawn.form, drawn.form.root.data).outcome !== 'valid') throw new Error('The post was refused')
        return drawn
      }
    },
    choices: (size) => {
      const options = times(size, (member) => ({ member, label: `Choice ${member}` }))
      return (n) =>
        sent(drawChoices({ initial: { pick: n % size }, choices: new Map([['pick', new ChoiceList(options)]]) }))
    },
  }
  for (const [name, make] of Object.entries(cases)) {
    const [small, large] = name === 'choices' ? [100, 10_000] : [100, 1000]
    const perItem = (size) => {
      const sample = timed(make(size), 100)
      return () => sample() / size
    }
    const { medians, ratio } = await interleave({ small: perItem(small), large: perItem(large) }, 11)
    report(`Time each, ${large} / ${small} ${name}`, [medians.large, medians.small], 'µs', ratio('large', 'small'), {
      atMost: 1.3,
    })
    const bytes = [large, small].map((size) => heldBytes(make(size), 20_000 / size) / size)
    report(`Memory each, ${large} / ${small} ${name}`, bytes, 'B', bytes[0] / bytes[1], { atMost: 1.3 })
  }
}
