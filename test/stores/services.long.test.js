import { once } from 'node:events'
import { request } from 'node:http'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { ListObjectsV2Command } from '@aws-sdk/client-s3'
import { postgresStore, redisStore, s3Store } from 'fastify-schema-forms/stores'
import { Redis } from 'ioredis'
import { createClient } from 'redis'
import t from 'tap'
import { Page } from '../support/page.js'
import { file, MULTIPART, multipartBody, partHead, submit, until, upload } from '../uploads/support.js'
import { BUCKET, HOST, postgresPool } from './clients.js'
import { startInstance } from './cluster.js'
import { add, conform, read } from './conformance.js'
import { needs, startPostgres, startRedis, startS3 } from './servers.js'

const LARGE = Buffer.alloc(9_000_000)

t.test('PostgreSQL', needs('postgres'), async (t) => {
  const { port } = await startPostgres(t)
  const pool = postgresPool(port)
  t.teardown(() => pool.end())
  const rowsOf = async (table) => (await pool.query(`SELECT key FROM ${table}`)).rows.map(({ key }) => key)
  await conform(t, postgresStore(pool), postgresStore(pool))

  await t.test('instances that start at once make one table, and leave no part of what they delete', async (t) => {
    const stores = Array.from({ length: 8 }, () => postgresStore(pool, { table: 'public.race' }))
    const results = await Promise.all(stores.map((store) => add(store, 'key', LARGE.subarray(0, 1_500_000))))
    t.equal(results.filter(Boolean).length, 1)
    await stores[0].delete('key')
    t.same(await rowsOf('race'), [])
  })

  await t.test('a write clears out expired rows, with no right to create tables', async (t) => {
    await add(postgresStore(pool, { table: 'old' }), 'old', LARGE, new Date(Date.now() + 1_000))
    await pool.query('CREATE ROLE app LOGIN; GRANT SELECT, INSERT, DELETE ON old TO app')
    const limited = postgresPool(port, 'app')
    t.teardown(() => limited.end())
    await sleep(1_000)
    await add(postgresStore(limited, { table: 'old' }), 'new', 'x')
    await until(async () => (await rowsOf('old')).length === 1)
    t.same(await rowsOf('old'), ['new'])
  })
})

t.test('Redis', needs('redis'), async (t) => {
  const { port } = await startRedis(t)
  const io = new Redis({ host: HOST, port }).on('error', () => {})
  const node = createClient({ socket: { host: HOST, port } }).on('error', () => {})
  await node.connect()
  t.teardown(() => [io.disconnect(), node.destroy()])
  await t.test('node-redis beside ioredis', (t) => conform(t, redisStore(node), redisStore(io)))
  await t.test('ioredis beside node-redis', (t) => conform(t, redisStore(io), redisStore(node)))

  await t.test('Redis removes every part at its expiry', async (t) => {
    await add(redisStore(node, { prefix: 'brief:' }), 'key', LARGE, new Date(Date.now() + 3_000))
    t.equal((await io.keys('brief:*')).length, 10)
    await until(async () => (await io.keys('brief:*')).length === 0)
  })

  await t.test('a part that was evicted is an error, and so is a full server', async (t) => {
    const store = redisStore(io, { prefix: 'evicted:' })
    await add(store, 'key', LARGE)
    await io.del(await io.keys('evicted:part-*-3'))
    await t.rejects(read(store, 'key'), /has gone/)
    await io.config('SET', 'maxmemory', '1')
    await t.rejects(add(store, 'other', 'x'), /OOM/)
  })
})

t.test('S3', needs('s3'), async (t) => {
  const { client, port } = await startS3(t)
  // SeaweedFS makes the losers of a race wait for seconds.
  await conform(t, s3Store(client, { bucket: BUCKET }), s3Store(client, { bucket: BUCKET }), { races: 4, rivals: 4 })

  await t.test('keeping a 200 MB upload adds at most 64 MB to the process', async (t) => {
    const instance = await startInstance(t, 's3', port)
    const url = '/photo'
    await submit(await upload(instance, { photo: file('small') }, { url }), { name: 'Ann' }, { url })
    const memory = async () => JSON.parse((await instance.inject({ url: '/memory' })).body)
    const before = await memory()
    const megabyte = Buffer.alloc(1_000_000, 'upload\r\n-')
    const pieces = [partHead('photo', file('big')), ...Array(200).fill(megabyte), '\r\n', multipartBody({})]
    const posting = Readable.from(pieces).pipe(request(instance.origin + url, { method: 'POST', headers: MULTIPART }))
    const page = new Page(instance, { body: await text((await once(posting, 'response'))[0]) })
    const added = ((await memory()).peak - before.now) / 1e6
    t.ok(added <= 64, `peak resident memory rose by ${added.toFixed(1)} MB`)
    t.equal((await submit(page, { name: 'Ann' }, { url })).html, '200000000', 'and the handler gets it all')
    const afterwards = ((await memory()).peak - before.now) / 1e6
    t.ok(afterwards < 150, `with fetching it back, by ${afterwards.toFixed(1)} MB`)
  })

  await t.test('no object is left of what is deleted', async (t) => {
    const store = s3Store(client, { bucket: BUCKET, prefix: 'own-' })
    const count = async () => (await client.send(new ListObjectsV2Command({ Bucket: BUCKET, Prefix: 'own-' }))).KeyCount
    await add(store, 'key', LARGE)
    t.equal(await count(), 4)
    await store.delete('key')
    t.equal(await count(), 0)
  })

  await t.test('a missing bucket is an error, and no missing entry', async (t) => {
    await t.rejects(s3Store(client, { bucket: 'mistyped' }).get('key'), { name: 'NoSuchBucket' })
  })

  await t.test('a client that drops If-None-Match is found out', async (t) => {
    const old = {
      send: (command) => client.send(new command.constructor({ ...command.input, IfNoneMatch: undefined })),
    }
    await t.rejects(add(s3Store(old, { bucket: BUCKET }), 'key', 'x'), /ignores If-None-Match/)
  })

  await t.test('a write that meets another under way is tried again', async (t) => {
    let conflicts = 2
    const send = async (command) => {
      if (command.input.Key === 'forms/busy' && conflicts-- > 0) throw { $metadata: { httpStatusCode: 409 } }
      return client.send(command)
    }
    t.equal(await add(s3Store({ send }, { bucket: BUCKET }), 'busy', 'x'), true)
  })
})
