import assert from 'node:assert/strict'
import { Eta } from 'eta'
import { check } from '../../dist/schemas/check/check.js'
import { ChoiceList } from '../../dist/schemas/offers/choice-list.js'
import { DEFAULT_LIMITS } from '../../dist/schemas/post/limits.js'
import { Post } from '../../dist/schemas/post/post.js'
import { makeDrawer } from './drawing.js'
import { withoutMarks } from './subject/form.js'
import { makeViews } from './subject/templates.js'
import { WRITTEN_CHOICES, WRITTEN_ROWS } from './subject/written-lists.js'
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

const recordsOf = (size) =>
  times(8, (n) => ({ lines: times(size, (row) => ({ name: `Item ${n} ${row}`, qty: row + n })) }))
const optionsOf = (size) => times(size, (member) => ({ member, label: `Choice ${member}` }))
const sent = (drawn) => Object.assign(drawn, { bytes: Buffer.byteLength(drawn.html) })

/** Each gives, for a size, the work of one request. */
function makeCases() {
  const views = makeViews()
  const drawRows = makeDrawer(views, ROWS)
  const drawChoices = makeDrawer(views, object({ pick: { type: 'integer' } }), { choices: ['pick'] })
  const eta = new Eta()
  const [writeRows, writeChoices] = [WRITTEN_ROWS, WRITTEN_CHOICES].map((source) => eta.compile(source))
  const given = (makeInput, draw) => (size) => {
    const input = makeInput(size)
    return (n) => sent(draw(input, n))
  }
  const postsOf = (size) =>
    recordsOf(size).map(({ lines }) =>
      Object.fromEntries(
        lines.flatMap((line, row) =>
          Object.entries(line).map(([name, value]) => [`lines.${row}.${name}`, String(value)]),
        ),
      ),
    )
  return {
    rows: given(recordsOf, (records, n) => drawRows({ initial: records[n % 8] })),
    'rows written out': given(recordsOf, (records, n) => ({ html: eta.render(writeRows, records[n % 8]) })),
    'rows posted, then drawn': given(postsOf, (posts, n) => {
      const drawn = drawRows({ post: new Post(posts[n % 8], DEFAULT_LIMITS) })
      assert.equal(check(drawn.form, drawn.form.root.data).outcome, 'valid')
      return drawn
    }),
    choices: given(optionsOf, (options, n) =>
      drawChoices({ initial: { pick: n % 100 }, choices: new Map([['pick', new ChoiceList(options)]]) }),
    ),
    'choices written out': given(optionsOf, (options, n) => ({
      html: eta.render(writeChoices, { options, pick: n % 100 }),
    })),
  }
}

export async function measureScaling(report) {
  const cases = makeCases()
  for (const name of ['rows', 'choices'])
    assert.equal(withoutMarks(cases[name](100)(1).html), cases[`${name} written out`](100)(1).html)
  for (const [name, make] of Object.entries(cases)) {
    // The middle size is just past 128 KB of markup, from where V8 treats the page as a large object.
    const [small, middle, large] = name.startsWith('choices') ? [100, 4000, 10_000] : [100, 200, 1000]
    const perItem = (size) => {
      const sample = timed(make(size), 60)
      return [size, () => sample() / size]
    }
    const { medians, ratio } = await interleave(Object.fromEntries([small, middle, large].map(perItem)), 21)
    const row = (from) =>
      report(`Time each, ${large} / ${from} ${name}`, [medians[large], medians[from]], 'µs', ratio(large, from))
    row(small)
    row(middle)
    if (name.endsWith('written out')) continue
    const bytes = [large, small].map((size) => heldBytes(make(size), 20_000 / size) / size)
    report(`Memory each, ${large} / ${small} ${name}`, bytes, 'B', bytes[0] / bytes[1])
  }
}
