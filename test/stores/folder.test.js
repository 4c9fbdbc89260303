import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { UploadFolder } from '../../dist/plugin/uploads/folder.js'
import { makeFolder, until } from '../uploads/support.js'
import { add, conform, read } from './conformance.js'

t.test('the uploads folder is a store', async (t) => {
  const folder = makeFolder(t)
  const open = () => new UploadFolder({ folder }, console)
  await conform(t, open(), open(), { largest: 100_000, races: 2 })
})

t.test('the folder removes expired entries, and no key leads out of it', async (t) => {
  const folder = makeFolder(t)
  const store = new UploadFolder({ folder, keepFor: 20 }, console)
  await add(store, '../live', 'x')
  await add(store, 'old', 'x', new Date(Date.now() - 1))
  await store.open()
  t.teardown(() => store.close())
  await until(() => readdirSync(join(folder, 'entries')).length === 1)
  t.same([String(await read(store, '../live')), await read(store, 'old')], ['x', undefined])
})
