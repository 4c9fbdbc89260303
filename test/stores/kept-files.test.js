import { readFileSync } from 'node:fs'
import { Readable } from 'node:stream'
import { postgresStore, redisStore, s3Store } from 'fastify-schema-forms/stores'
import t from 'tap'
import { object } from '../support/app.js'
import { after } from '../support/clock.js'
import { Page } from '../support/page.js'
import { FILE, file, makeUploadApp, PROFILE, submit, until, upload } from '../uploads/support.js'
import { memoryStore } from './support.js'

const LOST = /could not be kept/
const never = () => new Promise(() => {})

t.test('a post with no file to keep never touches the store', async (t) => {
  const store = memoryStore()
  const app = await makeUploadApp(t, PROFILE, { plugin: { store } })
  await submit(await submit(await Page.open(app)), { name: 'Ann' })
  await upload(app, { name: 'Bo', photo: file('a') })
  t.same([app.saved.name, store.calls], ['Bo', []])
})

t.test('the handler gets a local file, and an expired one is refused though the store has it', async (t) => {
  const handler = ({ body }) => readFileSync(body.photo.path, 'utf8')
  const app = await makeUploadApp(t, PROFILE, { plugin: { store: memoryStore() }, handler })
  const page = await upload(app, { photo: file('a') })
  t.match((await after(3_600_001, () => submit(page, { name: 'Ann' }))).error('photo'), LOST)
  t.equal((await submit(page, { name: 'Ann' })).html, 'content of a')
})

t.test('a file that the store gives back cut short, or not to its end, is lost', async (t) => {
  const store = memoryStore()
  const app = await makeUploadApp(t, PROFILE, { plugin: { store, storeTimeout: 200 } })
  const page = await upload(app, { photo: file('a') })
  store.entries.set(`kept-${page.value('photo~kept')}`, Buffer.from('cont'))
  t.match((await submit(page, { name: 'Ann' })).error('photo'), LOST)
  const { get } = store
  store.get = async (key) => (key.endsWith('.json') ? get(key) : new Readable({ read() {} }))
  t.match((await submit(page, { name: 'Ann' })).error('photo'), LOST)
})

t.test('a store that hangs costs one wait, and no typed answer', async (t) => {
  const store = Object.assign(memoryStore(), { before: never })
  const schema = object({ name: { type: 'string', minLength: 2 }, papers: { type: 'array', items: FILE } })
  const app = await makeUploadApp(t, schema, { plugin: { store, storeTimeout: 50 } })
  const page = await upload(app, { name: 'A', papers: [file('a'), file('b'), file('c')] })
  t.match([page.status, page.value('name'), page.error('papers')], [422, 'A', LOST])
  t.equal(store.calls.filter((method) => method === 'add').length, 1)
  t.match(app.warnings()[0].err.message, /did not answer within 50 ms/)
})

t.test('each instance holds what it keeps to the cap, and finds the room that another has freed', async (t) => {
  const store = memoryStore()
  const options = { plugin: { store }, uploads: { maxKeptSize: 250 } }
  const [one, other] = [await makeUploadApp(t, PROFILE, options), await makeUploadApp(t, PROFILE, options)]
  const photo = file('a', 'x'.repeat(100))
  const first = await upload(one, { photo })
  await upload(one, { photo })
  for (const page of await Promise.all([1, 2].map(() => upload(one, { photo })))) t.match(page.error('photo'), LOST)
  t.equal(store.entries.size, 4)
  await submit(first, { name: 'Ann' }, { app: other })
  await until(() => store.entries.size === 2)
  t.equal((await upload(one, { photo })).error('photo'), undefined)
})

t.test('a mistake in a store is an error at start-up', async (t) => {
  const wrong = { code: 'FST_FORMS_OPTION' }
  await t.rejects(makeUploadApp(t, PROFILE, { plugin: { store: { get() {} } } }), wrong)
  t.throws(() => postgresStore('postgres://localhost'), wrong)
  t.throws(() => postgresStore({ query() {} }, { table: 'a; DROP' }), wrong)
  t.throws(() => redisStore(undefined), wrong)
  t.throws(() => s3Store({ send() {} }), wrong)
})
