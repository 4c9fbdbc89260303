import { randomUUID } from 'node:crypto'
import type { Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { FormsError } from '../../schemas/support/errors.js'
import type { Store } from '../options/types.js'
import { inParts } from './in-parts.js'

/** An `S3Client`, by its shape, so that an app without the SDK can still compile against the other stores. */
interface S3Client {
  send(command: object): Promise<unknown>
}

type Sdk = typeof import('@aws-sdk/client-s3')

const KEY_EXISTS = 412
/** Another write to the key is under way, and may yet fail. */
const WRITE_CONFLICT = 409
const MAX_CONFLICTS = 5

export function s3Store(client: S3Client, options: { bucket: string; prefix?: string }): Store {
  const { bucket, prefix = 'forms/' } = options ?? {}
  if (typeof client?.send !== 'function' || typeof bucket !== 'string' || bucket === '')
    throw new FormsError('FST_FORMS_OPTION', 's3Store() takes an S3Client of "@aws-sdk/client-s3", and { bucket }.')
  const placeOf = (key: string): { Bucket: string; Key: string } => ({ Bucket: bucket, Key: prefix + key })
  let checked: Promise<void> | undefined

  async function put(key: string, bytes: Buffer, conflicts = 0): Promise<boolean> {
    const { PutObjectCommand } = await loadSdk()
    try {
      await client.send(new PutObjectCommand({ ...placeOf(key), Body: bytes, IfNoneMatch: '*' }))
      return true
    } catch (error) {
      const status: unknown = Object(error).$metadata?.httpStatusCode
      if (status === KEY_EXISTS) return false
      if (status !== WRITE_CONFLICT || conflicts === MAX_CONFLICTS) throw error
      await sleep(20 * 2 ** conflicts)
      return put(key, bytes, conflicts + 1)
    }
  }

  async function remove(key: string): Promise<void> {
    await client.send(new (await loadSdk()).DeleteObjectCommand(placeOf(key)))
  }

  /** Old SDKs and some services ignore `If-None-Match`, and would let every repeat of a post through in silence. */
  async function checkConditionalWrites(): Promise<void> {
    const key = `check-${randomUUID()}`
    await put(key, Buffer.from('1'))
    const isOverwritten = await put(key, Buffer.from('2'))
    await remove(key)
    if (isOverwritten) throw new Error('This S3 service, or this version of the AWS SDK, ignores If-None-Match')
  }

  return inParts({
    partSize: 4_194_304,
    async add(key, bytes) {
      checked ??= checkConditionalWrites().catch((error: unknown) => {
        checked = undefined
        throw error
      })
      await checked
      return put(key, bytes)
    },
    async get(key) {
      const { GetObjectCommand } = await loadSdk()
      try {
        return ((await client.send(new GetObjectCommand(placeOf(key)))) as { Body: Readable }).Body
      } catch (error) {
        if (Object(error).name === 'NoSuchKey') return undefined
        throw error
      }
    },
    delete: remove,
  })
}

/** With the `catch`, a bundler lets an app that lacks the SDK import the other stores. */
function loadSdk(): Promise<Sdk> {
  return import('@aws-sdk/client-s3').catch((cause: unknown) => {
    throw new Error('s3Store() cannot load the package "@aws-sdk/client-s3"', { cause })
  })
}
