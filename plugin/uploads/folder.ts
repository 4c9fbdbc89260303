import { createHash } from 'node:crypto'
import { constants } from 'node:fs'
import { copyFile, link, lstat, mkdir, open, readdir, rm, stat, utimes, writeFile } from 'node:fs/promises'
import { hostname, tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import type { Readable } from 'node:stream'
import type { FastifyBaseLogger } from 'fastify'
import { FormsError, messageOf } from '../../schemas/support/errors.js'
import type { Store, UploadOptions } from '../options/types.js'
import { randomId } from './stored-file.js'

/*
 * The uploads folder holds the files of requests in progress. It is also the default store, so instances that share it
 * share all their state.
 *   work-<host>-<pid>-<run>-<random>   a file of a request in progress
 *   kept-<token>, kept-<token>.json    the entries of a kept file (kept-files.ts), whose token starts with its expiry
 *   entries/<digest of the key>        any other entry. Its time of modification is its expiry
 * Releases share a folder during a deployment: these names must stay readable.
 */
const KEPT = /^kept-(\d+)-\d+-[0-9a-f]{32}(?:\.json)?$/
const WORKING = /^work-([0-9a-f]{8})-(\d+)-([0-9a-f]{8})-[0-9a-f]{32}$/
const ENTRY = /^[0-9a-f]{64}$/
const SWEEP_INTERVAL = 60_000
/** Other entries can be many, and each has to be asked for its expiry. */
const ENTRY_SWEEP_INTERVAL = 600_000
/** Another host's request may still be working on a file that is older than a short `keepFor`. */
const MIN_ABANDONED_AGE = 600_000

/** What a file takes on disk beside its bytes: one block, which also holds the longest name and type. */
export const FILE_OVERHEAD = 4_096

const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex')
const HOST = digestOf(hostname()).slice(0, 8)
/** Tells this process from an earlier one with the same pid, as in a restarted container. */
const RUN = digestOf(String(performance.timeOrigin)).slice(0, 8)

export class UploadFolder implements Store {
  readonly maxFileSize: number
  readonly maxFiles: number
  readonly keepFor: number
  private readonly folder: string
  private readonly isDefaultFolder: boolean
  private readonly maxUnfinishedSize: number
  private readonly log: FastifyBaseLogger
  /** The bytes of this process's working files, by path and in all. */
  private readonly reserved = new Map<string, number>()
  private unfinishedSize = 0
  private entriesSweptAt = 0
  private readonly removals = new Set<Promise<void>>()
  private timer: NodeJS.Timeout | undefined

  constructor(options: UploadOptions, log: FastifyBaseLogger) {
    this.folder = resolve(options.folder ?? join(tmpdir(), `fastify-schema-forms-${process.getuid?.() ?? 'uploads'}`))
    this.isDefaultFolder = options.folder === undefined
    this.maxFileSize = options.maxFileSize ?? 10_000_000
    this.maxFiles = options.maxFiles ?? 20
    this.keepFor = options.keepFor ?? 3_600_000
    const largestPost = this.maxFiles * (this.maxFileSize + FILE_OVERHEAD)
    this.maxUnfinishedSize = options.maxUnfinishedSize ?? Math.max(1_000_000_000, 2 * largestPost)
    this.log = log
  }

  async open(): Promise<void> {
    try {
      await this.sweep()
    } catch (cause) {
      throw new FormsError(
        'FST_FORMS_OPTION',
        `The uploads folder cannot be used: ${messageOf(cause)}. Set "uploads.folder".`,
        { cause },
      )
    }
    const sweep = (): Promise<void> =>
      this.sweep()
        .then(() => this.sweepEntries())
        .catch((err) => this.log.warn({ err }, 'Old uploads could not be removed'))
    this.timer = setInterval(sweep, Math.min(this.keepFor, SWEEP_INTERVAL)).unref()
  }

  async close(): Promise<void> {
    clearInterval(this.timer)
    await Promise.all(this.removals)
  }

  /** Also called for each upload, because systems clean their temporary folder under a running app. */
  private async makeFolder(): Promise<void> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 })
    if (!this.isDefaultFolder || !process.getuid) return
    const found = await lstat(this.folder)
    if (!found.isDirectory() || found.uid !== process.getuid())
      throw new Error(`${this.folder} belongs to another user`)
  }

  async workingPath(): Promise<string> {
    await this.makeFolder()
    const path = this.newWorkingName()
    this.reserve(path, FILE_OVERHEAD)
    return path
  }

  private newWorkingName(): string {
    return join(this.folder, `work-${HOST}-${process.pid}-${RUN}-${randomId()}`)
  }

  /** Takes room for more bytes of a working file, until it is removed. It throws if there is none. */
  reserve(path: string, bytes: number): void {
    if (this.unfinishedSize + bytes > this.maxUnfinishedSize) throw new Error('uploads.maxUnfinishedSize is reached')
    this.unfinishedSize += bytes
    this.reserved.set(path, (this.reserved.get(path) ?? 0) + bytes)
  }

  async remove(path: string): Promise<void> {
    const removal = rm(path, { force: true }).catch((err) => this.log.warn({ err }, 'An upload could not be removed'))
    this.removals.add(removal)
    await removal
    this.removals.delete(removal)
    this.unfinishedSize -= this.reserved.get(path) ?? 0
    this.reserved.delete(path)
  }

  async add(key: string, stream: Readable, { expiresAt }: { expiresAt: Date }): Promise<boolean> {
    const path = this.pathOf(key)
    // Written under another name first, so that no reader sees half of it. It takes none of the uploads' room, or a
    // flood of them would stop `once` on forms that have no file.
    await this.makeFolder()
    const working = this.newWorkingName()
    try {
      await writeFile(working, stream, { flag: 'wx' })
      await mkdir(dirname(path), { recursive: true, mode: 0o700 })
      await utimes(working, new Date(), new Date(expiresAt))
      await link(working, path).catch(async () => {
        await copyFile(working, path, constants.COPYFILE_EXCL)
        await utimes(path, new Date(), new Date(expiresAt))
      })
      return true
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException
      if (code === 'EEXIST' && syscall === 'copyfile') return false
      throw error
    } finally {
      await this.remove(working)
    }
  }

  async get(key: string): Promise<Readable | undefined> {
    return (await open(this.pathOf(key)).catch(unlessMissing))?.createReadStream()
  }

  delete(key: string): Promise<void> {
    return this.remove(this.pathOf(key))
  }

  pathOf(key: string): string {
    return KEPT.test(key) ? join(this.folder, key) : join(this.folder, 'entries', digestOf(key))
  }

  /** Among them are the keys of all kept files, whichever instance kept them. */
  names(): Promise<string[]> {
    return readdir(this.folder)
  }

  /** Removes what has expired, and what a process that is gone left behind. Other files are never touched. */
  private async sweep(): Promise<void> {
    await this.makeFolder()
    for (const name of await this.names()) {
      const expiry = KEPT.exec(name)?.[1]
      if (expiry ? Number(expiry) <= Date.now() : await this.isAbandoned(name))
        await this.remove(join(this.folder, name))
    }
  }

  private async sweepEntries(): Promise<void> {
    if (Date.now() - this.entriesSweptAt < ENTRY_SWEEP_INTERVAL) return
    this.entriesSweptAt = Date.now()
    for (const name of (await readdir(join(this.folder, 'entries')).catch(unlessMissing)) ?? []) {
      const path = join(this.folder, 'entries', name)
      const found = ENTRY.test(name) ? await stat(path).catch(unlessMissing) : undefined
      if (found && found.mtimeMs <= Date.now()) await this.remove(path)
    }
  }

  private async isAbandoned(name: string): Promise<boolean> {
    const [, host, pid, run] = WORKING.exec(name) ?? []
    if (host === undefined) return false
    const hasOurPid = host === HOST && Number(pid) === process.pid
    if (hasOurPid && run === RUN) return false
    if (host === HOST && !isRunning(Number(pid))) return true
    const found = await stat(join(this.folder, name)).catch(() => undefined)
    if (!found) return false
    // A file written since we started is a live twin's: containers can share both a host name and a pid.
    if (hasOurPid && found.ctimeMs < performance.timeOrigin) return true
    return Date.now() - found.ctimeMs > Math.max(this.keepFor, MIN_ABANDONED_AGE)
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM'
  }
}

export function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error
}
