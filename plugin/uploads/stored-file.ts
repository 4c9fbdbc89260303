import { createHash, randomBytes } from 'node:crypto'
import { createReadStream } from 'node:fs'
import { copyFile, link, readFile, rename, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { Readable } from 'node:stream'
import type { Upload } from '../../schemas/post/upload.js'
import type { UploadedFile } from '../options/types.js'

export interface FileFacts {
  filename: string
  mimetype: string
  size: number
}

export function randomId(): string {
  return randomBytes(16).toString('hex')
}

/** Gives a file a second name without copying it, where the file system can. */
export async function linkOrCopy(source: string, destination: string): Promise<void> {
  await link(source, destination).catch(() => copyFile(source, destination))
}

/** Fastify sends an error's message to the client, and Node's names the files. The cause has them, for the log. */
function withoutPaths(cause: unknown, action: string): never {
  const { code, errno, syscall } = cause as NodeJS.ErrnoException
  throw Object.assign(new Error(`The upload could not be ${action} (${code})`, { cause }), { code, errno, syscall })
}

/** An upload on disk. Only its facts are enumerable, so that it can be logged or sent as it is. */
export class StoredFile implements Upload, UploadedFile {
  readonly filename: string
  readonly mimetype: string
  readonly size: number
  /** The request's own name for the file, which is deleted when the request ends. */
  readonly #working: string
  readonly #overLimit: number | undefined
  #moved: string | undefined
  #token: string | undefined
  #fingerprint: string | undefined

  constructor({ filename, mimetype, size }: FileFacts, working: string, overLimit?: number) {
    this.filename = filename
    this.mimetype = mimetype
    this.size = size
    this.#working = working
    this.#overLimit = overLimit
  }

  get path(): string {
    return this.#moved ?? this.#working
  }

  get workingPath(): string {
    return this.#working
  }

  get overLimit(): number | undefined {
    return this.#overLimit
  }

  get token(): string | undefined {
    return this.#token
  }

  get fingerprint(): string | undefined {
    return this.#fingerprint
  }

  /** With a random `salt` it is as hard to guess as a random id, and can stand in a token in place of one. */
  async takeFingerprint(salt: string): Promise<void> {
    const hash = createHash('sha256').update(JSON.stringify([salt, this.filename, this.mimetype, this.size]))
    if (this.#overLimit === undefined) for await (const chunk of createReadStream(this.#working)) hash.update(chunk)
    this.#fingerprint = hash.digest('hex').slice(0, 32)
  }

  keptAs(token: string): this {
    this.#token = token
    return this
  }

  stream(): Readable {
    return createReadStream(this.path)
  }

  toBuffer(): Promise<Buffer> {
    return readFile(this.path).catch((error: unknown) => withoutPaths(error, 'read'))
  }

  /** The working name stays until the request ends, so the file can still be kept if the handler rejects the form. */
  async moveTo(destination: string): Promise<void> {
    // Writing over a file in place would show it half written, and change any kept file that shares its bytes.
    const beside = join(dirname(destination), `.upload-${randomId()}`)
    try {
      await linkOrCopy(this.#working, beside)
      await rename(beside, destination)
    } catch (error) {
      withoutPaths(error, 'moved')
    } finally {
      await rm(beside, { force: true }).catch(() => {})
    }
    this.#moved = destination
  }
}
