import { createHash } from 'node:crypto'
import { lstat, mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises'
import { hostname, tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import type { FastifyBaseLogger } from 'fastify'
import { FormsError, messageOf } from '../../schemas/support/errors.js'
import type { UploadOptions } from '../options/types.js'
import { type FileFacts, linkOrCopy, randomId, StoredFile } from './stored-file.js'

/*
 * The folder is the only state, so instances that share it share kept files.
 *   work-<host>-<pid>-<run>-<random>   a file of a request in progress
 *   kept-<token>, kept-<token>.json    a file that waits for the next round, and its facts
 * A token is <expiry>-<size>-<random>, so that one listing tells what has expired and how much is kept.
 * Releases share a folder during a deployment: these names, and facts of version 1, must stay readable.
 */
const TOKEN = /^(\d{1,16})-(\d{1,16})-[0-9a-f]{32}$/
const KEPT = /^kept-(\d+)-(\d+)-[0-9a-f]{32}(\.json)?$/
const WORKING = /^work-([0-9a-f]{8})-(\d+)-([0-9a-f]{8})-[0-9a-f]{32}$/
const FORMAT_VERSION = 1
/** Tiny files would otherwise make the folder slow to list long before it is full. */
const MAX_KEPT_FILES = 10_000
/** What a file takes on disk beside its bytes: one block, which also holds the longest name and type. */
const FILE_OVERHEAD = 4_096
const SWEEP_INTERVAL = 60_000
/** Another host's request may still be working on a file that is older than a short `keepFor`. */
const MIN_ABANDONED_AGE = 600_000

const HOST = createHash('sha256').update(hostname()).digest('hex').slice(0, 8)
/** Tells this process from an earlier one with the same pid, as in a restarted container. */
const RUN = createHash('sha256').update(String(performance.timeOrigin)).digest('hex').slice(0, 8)

interface KeptFacts extends FileFacts {
  version: number
  form: string
}

/** The folder in which uploads wait. */
export class UploadStore {
  readonly maxFileSize: number
  readonly maxFiles: number
  private readonly folder: string
  private readonly isDefaultFolder: boolean
  private readonly keepFor: number
  private readonly maxKeptSize: number
  private readonly maxUnfinishedSize: number
  private readonly log: FastifyBaseLogger
  /** The bytes of this process's working files, by path and in all. */
  private readonly reserved = new Map<string, number>()
  private unfinishedSize = 0
  private readonly removals = new Set<Promise<void>>()
  private timer: NodeJS.Timeout | undefined

  constructor(options: UploadOptions, log: FastifyBaseLogger) {
    this.folder = resolve(options.folder ?? join(tmpdir(), `fastify-schema-forms-${process.getuid?.() ?? 'uploads'}`))
    this.isDefaultFolder = options.folder === undefined
    this.maxFileSize = options.maxFileSize ?? 10_000_000
    this.maxFiles = options.maxFiles ?? 20
    this.keepFor = options.keepFor ?? 3_600_000
    this.maxKeptSize = options.maxKeptSize ?? 1_000_000_000
    const largestPost = this.maxFiles * (this.maxFileSize + FILE_OVERHEAD)
    this.maxUnfinishedSize = options.maxUnfinishedSize ?? Math.max(1_000_000_000, 2 * largestPost)
    this.log = log
  }

  async open(): Promise<void> {
    try {
      await this.makeFolder()
      await this.sweep()
    } catch (cause) {
      throw new FormsError(
        'FST_FORMS_OPTION',
        `The uploads folder cannot be used: ${messageOf(cause)}. Set "uploads.folder".`,
        { cause },
      )
    }
    const sweep = (): Promise<void> =>
      this.sweep().catch((err) => this.log.warn({ err }, 'Old uploads could not be removed'))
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
    const path = join(this.folder, `work-${HOST}-${process.pid}-${RUN}-${randomId()}`)
    this.reserve(path, FILE_OVERHEAD)
    return path
  }

  /** Takes room for more bytes of a working file, until it is removed. It throws if there is none. */
  reserve(path: string, bytes: number): void {
    if (this.unfinishedSize + bytes > this.maxUnfinishedSize) throw new Error('uploads.maxUnfinishedSize is reached')
    this.unfinishedSize += bytes
    this.reserved.set(path, (this.reserved.get(path) ?? 0) + bytes)
  }

  /** Keeps a file for the next round of `form`. False if there is no room. */
  async keep(file: StoredFile, form: string): Promise<boolean> {
    const { filename, mimetype, size } = file
    const token = `${Date.now() + this.keepFor}-${size}-${randomId()}`
    const facts: KeptFacts = { version: FORMAT_VERSION, form, filename, mimetype, size }
    try {
      await linkOrCopy(file.workingPath, this.keptPath(token))
      // Counted with the file already in place, so that two requests cannot both take the last room.
      if (await this.isOverfull()) throw new Error('uploads.maxKeptSize is reached')
      await writeFile(`${this.keptPath(token)}.json`, JSON.stringify(facts))
      file.keptAs(token)
      return true
    } catch (error) {
      this.log.warn({ form, size }, `An upload could not be kept for the next round: ${messageOf(error)}`)
      await this.discard(token)
      return false
    }
  }

  /** A kept file, under a working name of this request's own. Undefined if it has expired or is another form's. */
  async claim(token: string, form: string, working: string): Promise<StoredFile | undefined> {
    if (!(Number(TOKEN.exec(token)?.[1]) > Date.now())) return undefined
    try {
      const facts: KeptFacts = JSON.parse(await readFile(`${this.keptPath(token)}.json`, 'utf8'))
      if (facts.version !== FORMAT_VERSION || facts.form !== form) return undefined
      // This name holds the bytes on disk even after the kept one has gone.
      this.reserve(working, facts.size)
      await linkOrCopy(this.keptPath(token), working)
      return new StoredFile(facts, working).keptAs(token)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined
      throw error
    }
  }

  async discard(token: string): Promise<void> {
    await Promise.all([this.remove(this.keptPath(token)), this.remove(`${this.keptPath(token)}.json`)])
  }

  async remove(path: string): Promise<void> {
    const removal = rm(path, { force: true }).catch((err) => this.log.warn({ err }, 'An upload could not be removed'))
    this.removals.add(removal)
    await removal
    this.removals.delete(removal)
    this.unfinishedSize -= this.reserved.get(path) ?? 0
    this.reserved.delete(path)
  }

  private keptPath(token: string): string {
    return join(this.folder, `kept-${token}`)
  }

  private async isOverfull(): Promise<boolean> {
    const now = Date.now()
    let files = 0
    let bytes = 0
    for (const name of await readdir(this.folder)) {
      const [, expiry, size, isFacts] = KEPT.exec(name) ?? []
      if (expiry === undefined || isFacts || Number(expiry) <= now) continue
      files++
      bytes += Number(size)
    }
    // One form's files are spared the overhead, so that a form whose files add up to the cap can still keep them.
    return files > MAX_KEPT_FILES || bytes + Math.max(files - this.maxFiles, 0) * FILE_OVERHEAD > this.maxKeptSize
  }

  /** Removes what has expired, and what a process that is gone left behind. Other files are never touched. */
  private async sweep(): Promise<void> {
    await this.makeFolder()
    for (const name of await readdir(this.folder)) {
      const expiry = KEPT.exec(name)?.[1]
      if (expiry ? Number(expiry) <= Date.now() : await this.isAbandoned(name))
        await this.remove(join(this.folder, name))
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
