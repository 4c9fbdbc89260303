import t from 'tap'
import { serve } from '../corpus/measure.js'
import { object } from '../support/app.js'
import { Page } from '../support/page.js'

const size = object({ width: { type: 'integer', default: 3 }, note: { type: 'string' } })
const tree = object({ depth: { type: 'integer', default: 1 }, next: { $ref: '#/definitions/tree' } })
const { app, state } = await serve({
  ...object({
    name: { type: 'string', minLength: 2 },
    size,
    outer: object({ size }),
    plain: object({ note: { type: 'string' } }),
    unfinished: object(size.properties, ['note']),
    guests: { type: 'array', items: object({ name: { type: 'string' } }) },
    lines: { type: 'array', items: object({ name: { type: 'string' } }, ['name']) },
    tree: { $ref: '#/definitions/tree' },
  }),
  definitions: { tree },
})
t.teardown(() => app.close())
const open = () => Page.open(app, '/known')

async function saved(page, changes) {
  state.received = undefined
  await page.submit(changes)
  return state.received
}

t.test('only a group that is complete with its defaults has a button, and left alone it is absent', async (t) => {
  const page = await open()
  t.same(page.actions.toSorted(), [
    'add:guests',
    'add:lines',
    'add:tree.next',
    'keep:outer.size',
    'keep:size',
    'keep:tree',
    'multiline:',
  ])
  t.equal(page.find('[value="keep:size"]').getAttribute('aria-label'), 'Use these values: Size')
  t.strictSame(await saved(page), {})
})

t.test('a kept group reaches the handler, after an error too, until it is left out', async (t) => {
  const kept = await (await (await open()).press('keep:size')).submit({ name: 'x' })
  t.equal(kept.status, 422)
  t.strictSame(await saved(kept, { name: '' }), { size: { width: 3 } })
  t.same(state.form.changed, ['size'])
  t.strictSame(await saved(await kept.press('omit:size', { name: '' })), {})
})

t.test('keeping a group brings those around it', async (t) => {
  t.strictSame(await saved(await (await open()).press('keep:outer.size')), { outer: { size: { width: 3 } } })
})

t.test('Add keeps the defaults of an object that is drawn on demand', async (t) => {
  t.strictSame(await saved(await (await open()).press('add:tree.next')), { tree: { depth: 1, next: { depth: 1 } } })
})

t.test('an added row that is valid when blank is dropped, unless it is kept', async (t) => {
  const added = await (await (await (await open()).press('add:guests')).press('add:guests')).press('add:lines')
  t.notOk(added.actions.includes('keepBlank:lines.0'))
  t.strictSame(await saved(added), {})
  const kept = await added.press('keepBlank:guests.1', { 'guests.0.name': 'Ann' })
  t.strictSame(await saved(kept), { guests: [{ name: 'Ann' }, {}] })
  t.strictSame(await saved(await kept.press('up:guests.1')), { guests: [{}, { name: 'Ann' }] })
  t.strictSame(await saved(await kept.press('omit:guests.1')), { guests: [{ name: 'Ann' }] })
})

t.test('a group that is stored or answered needs no button', async (t) => {
  t.notOk((await (await open()).submit({ name: 'x', 'size.width': '4' })).actions.includes('keep:size'))
  state.record = { size: { width: 3 } }
  const page = await open()
  t.notOk(page.actions.some((action) => action.endsWith(':size')))
  t.strictSame(await saved(page), state.record)
})
