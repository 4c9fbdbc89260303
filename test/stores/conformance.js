import { randomBytes, randomUUID } from 'node:crypto'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { becomesEmpty, file, makeUploadApp, PROFILE, submit, until, upload } from '../uploads/support.js'

const inAnHour = () => new Date(Date.now() + 3_600_000)

export const add = (store, key, bytes, expiresAt = inAnHour()) =>
  store.add(key, Readable.from([Buffer.from(bytes)]), { expiresAt })

export async function read(store, key) {
  const stream = await store.get(key)
  return stream && buffer(stream)
}

/** What every store must do. `one` and `other` have the same entries, as the stores of two instances do. */
export async function conform(t, one, other, { largest = 9_000_000, races = 10, rivals = 12 } = {}) {
  await t.test('an entry is written once, read anywhere, and deleted', async (t) => {
    const key = randomUUID()
    t.equal(await one.get(key), undefined)
    t.strictSame([await add(one, key, 'first'), await add(other, key, 'second')], [true, false])
    t.equal(String(await read(other, key)), 'first')
    await other.delete(key)
    await other.delete(key)
    t.equal(await one.get(key), undefined)
    t.equal(await add(one, key, 'third'), true)
  })

  await t.test('any bytes come back, at any size and in any chunks', async (t) => {
    for (const size of [0, 1, 1_048_576, 1_048_577, 4_194_304, largest].filter((one) => one <= largest)) {
      const bytes = randomBytes(size)
      const key = randomUUID()
      const chunks = [bytes.subarray(0, 1), bytes.subarray(1, 70_000), bytes.subarray(70_000)]
      await one.add(key, Readable.from(chunks), { expiresAt: inAnHour() })
      t.ok(bytes.equals(await read(other, key)), `${size} bytes`)
      await one.delete(key)
    }
  })

  await t.test('of writers at once exactly one wins, and its bytes are whole', async (t) => {
    for (const [size, writers] of [...Array(races).fill([10, rivals]), [largest, 3]]) {
      const key = randomUUID()
      const contents = Array.from({ length: writers }, (_, index) => Buffer.alloc(size, index))
      const results = await Promise.all(contents.map((bytes, index) => add(index % 2 ? one : other, key, bytes)))
      t.equal(results.filter(Boolean).length, 1)
      t.ok(contents[results.indexOf(true)].equals(await read(one, key)))
      await one.delete(key)
    }
  })

  await t.test('an entry is not seen before its end, nor if its stream breaks', async (t) => {
    const key = randomUUID()
    async function* breaking() {
      yield Buffer.alloc(largest)
      t.equal(await other.get(key), undefined)
      throw new Error('Broken')
    }
    await t.rejects(one.add(key, Readable.from(breaking()), { expiresAt: inAnHour() }), /Broken/)
    t.equal(await other.get(key), undefined)
    t.equal(await add(one, key, 'whole'), true)
  })

  await t.test('a kept file goes from one instance to another, and is then deleted', async (t) => {
    const first = await makeUploadApp(t, PROFILE, { plugin: { store: one } })
    const second = await makeUploadApp(t, PROFILE, { plugin: { store: other } })
    const page = await upload(first, { photo: file('é.txt') })
    await submit(page, { name: 'Ann' }, { app: second })
    t.equal(second.saved.photo, 'é.txt: content of é.txt')
    await until(async () => (await read(one, `kept-${page.value('photo~kept')}`).catch(() => true)) === undefined)
    for (const app of [first, second]) await becomesEmpty(t, app.folder)
  })
}
