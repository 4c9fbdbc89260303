import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { escapeSegment } from '../../dist/schemas/post/names.js'
import { makeFormApp, withTeardown } from '../support/app.js'
import { seeded } from '../support/effort.js'
import { Page } from '../support/page.js'
import { formCase, places } from './arbitraries.js'

const RUNS = seeded({ quick: 8, long: 150, seed: 20_261_220 })
const fastify = { logger: false, ajv: { customOptions: { strict: false } } }

/** Opens the record's form, with the record known to the POST route or only carried by the page. */
async function withForm({ root, record }, carried, use) {
  const teardowns = []
  const scope = { teardown: (action) => teardowns.push(action) }
  const app = await makeFormApp(scope, root.schema, {
    fastify,
    plugin: { unrendered: 'error' },
    initial: carried ? undefined : record,
  })
  app.get('/edit', async (_request, reply) =>
    reply.view('page', { form: await reply.form('/', carried ? { initial: record } : {}) }),
  )
  try {
    await use(app, await Page.open(app, '/edit'))
  } finally {
    for (const action of teardowns) await action()
  }
}

const nameOf = (keys) => keys.map(escapeSegment).join('.')

function edited(record, keys, change) {
  const copy = structuredClone(record)
  const holder = keys.slice(0, -1).reduce((outer, key) => outer[key], copy)
  holder[keys.at(-1)] = change(holder[keys.at(-1)])
  return copy
}

/** What to post for a new value, found from the page's own controls. */
function entry(page, name, node, value) {
  if (node.enter === 'boolean') return page.control(name).tagName === 'SELECT' ? String(value) : value ? 'true' : null
  if (node.enter !== 'choice') return node.enter(value)
  const options = page
    .control(name)
    .querySelectorAll('option')
    .map((option) => option.getAttribute('value'))
  return options.filter((token) => token !== '')[node.members.indexOf(value)]
}

async function assertSaved(app, answer, expected) {
  const page = await answer
  assert.ok(page.html === 'Saved', page.summary.join('; ') || page.html)
  assert.deepEqual(app.received, expected)
}

function holds(title, property) {
  t.test(title, (t) => t.resolves(fc.assert(fc.asyncProperty(formCase, fc.boolean(), fc.gen(), property), RUNS)))
}

holds('an untouched form changes nothing, and its ids are unique', (one, carried) =>
  withForm(one, carried, async (app, page) => {
    const ids = page.all('[id]').map((element) => element.getAttribute('id'))
    assert.equal(new Set(ids).size, ids.length)
    await assertSaved(app, page.submit(), one.record)
    if (!carried) assert.deepEqual(app.changed, [])
  }),
)

holds('an edit through a control changes that value and no other', (one, carried, pick) => {
  const editable = [...places(one.root, one.record)].filter(({ node }) => node.typed)
  fc.pre(editable.length > 0)
  const { node, value: old, keys } = pick(fc.constantFrom, ...editable)
  const value = pick(() => node.typed)
  return withForm(one, carried, async (app, page) => {
    const name = nameOf(keys)
    const posted = entry(page, name, node, value)
    fc.pre(posted !== page.value(name) && JSON.stringify(value) !== JSON.stringify(old))
    await assertSaved(
      app,
      page.submit({ [name]: posted }),
      edited(one.record, keys, () => value),
    )
    if (!carried) assert.deepEqual(app.changed, [keys.join('.')])
  })
})

holds('row buttons move and remove whole rows, and change nothing else', (one, carried, pick) => {
  const lists = [...places(one.root, one.record)].filter(({ node, value }) => node.item && value?.length > 0)
  fc.pre(lists.length > 0)
  const { value, keys } = pick(fc.constantFrom, ...lists)
  return withForm(one, carried, async (app, first) => {
    const rows = [...value]
    let page = first
    for (let presses = pick(fc.integer, { min: 1, max: 3 }); presses > 0 && rows.length > 0; presses--) {
      const index = pick(fc.nat, rows.length - 1)
      const action = index > 0 && pick(fc.boolean) ? 'up' : 'remove'
      page = await page.press(`${action}:${nameOf([...keys, String(index)])}`)
      const [row] = rows.splice(index, 1)
      if (action === 'up') rows.splice(index - 1, 0, row)
    }
    await assertSaved(
      app,
      page.submit(),
      edited(one.record, keys, () => rows),
    )
  })
})

holds('an added row or pair holds what is typed into it', (one, carried, pick) => {
  const growing = [...places(one.root, one.record)].filter(
    ({ node, value }) => value && (node.item ?? node.entry)?.typed,
  )
  fc.pre(growing.length > 0)
  const { node, value, keys } = pick(fc.constantFrom, ...growing)
  const child = node.item ?? node.entry
  const added = pick(() => child.typed)
  return withForm(one, carried, async (app, first) => {
    const page = await first.press(`add:${nameOf(keys)}`)
    const name = nameOf([...keys, node.item ? String(value.length) : 'new1'])
    const changes = { [name]: entry(page, name, child, added), ...(node.entry && { [`${name}~key`]: 'added key' }) }
    const expected = edited(one.record, keys, (old) => (node.item ? [...old, added] : { ...old, 'added key': added }))
    await assertSaved(app, page.submit(changes), expected)
  })
})

holds('a record that is given as defaults is saved as a user who typed it would save it', ({ root, record }) =>
  withTeardown(async (scope) => {
    const app = await makeFormApp(scope, root.schema, { fastify, form: { defaults: () => record } })
    const page = await (await Page.open(app)).submit()
    assert.ok([200, 422].includes(page.status), page.html)
    // A blank or an emptied value cannot be typed, and may leave a required answer missing.
    const valueAt = (keys) => keys.reduce((outer, key) => outer?.[key], app.received)
    const isTypable = (value) =>
      typeof value === 'object'
        ? value !== null && Object.keys(value).length > 0 && Object.entries(value).flat().every(isTypable)
        : value !== false && !/^\s*$|[\r\0]/.test(value)
    if (!isTypable(record)) return
    assert.equal(page.html, 'Saved', page.summary.join('; '))
    for (const { value, keys } of places(root, record))
      if (typeof value === 'boolean' || Number.isInteger(value)) assert.equal(valueAt(keys), value)
  }),
)
