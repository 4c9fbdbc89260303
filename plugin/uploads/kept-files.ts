import { createReadStream } from 'node:fs'
import { stat, writeFile } from 'node:fs/promises'
import type { FastifyBaseLogger } from 'fastify'
import type { Store, UploadOptions } from '../options/types.js'
import { addJson, getJson } from '../stores/json-entries.js'
import { FILE_OVERHEAD, type UploadFolder, unlessMissing } from './folder.js'
import { type FileFacts, linkOrCopy, randomId, StoredFile } from './stored-file.js'

/*
 * A file that waits for the next round is two entries of the store: `kept-<token>` and its facts, `kept-<token>.json`.
 * A token is <expiry>-<size>-<random>, so that tokens alone tell what has expired and how much is kept.
 * Releases share a store during a deployment: these keys, and facts of version 1, must stay readable.
 */
const TOKEN = /^(\d{1,16})-(\d{1,16})-[0-9a-f]{32}$/
const PREFIX = 'kept-'
const FORMAT_VERSION = 1
/** Tiny files would otherwise be slow to count long before they fill the room. */
const MAX_KEPT_FILES = 10_000
/** How many tokens one file may look up to find room. */
const MAX_RECOUNTS = 50

interface KeptFacts extends FileFacts {
  version: number
  form: string
}

/** Files that wait in the store. With the folder as the store, they are linked in place of being copied. */
export class KeptFiles {
  readonly folder: UploadFolder
  private readonly store: Store
  private readonly maxKeptSize: number
  private readonly log: FastifyBaseLogger
  /** What this process has kept in the app's store, which cannot be listed. True once it is written. */
  private readonly own = new Map<string, boolean>()

  constructor(folder: UploadFolder, store: Store, options: UploadOptions, log: FastifyBaseLogger) {
    this.folder = folder
    this.store = store
    this.maxKeptSize = options.maxKeptSize ?? 1_000_000_000
    this.log = log
  }

  private get isLocal(): boolean {
    return this.store === this.folder
  }

  /** Keeps a file for the next round of `form`. False if there is no room. It rejects if the store fails. */
  async keep(file: StoredFile, form: string): Promise<boolean> {
    const { filename, mimetype, size, workingPath } = file
    const expiresAt = Date.now() + this.folder.keepFor
    const token = `${expiresAt}-${size}-${file.fingerprint ?? randomId()}`
    const key = PREFIX + token
    try {
      // Counted with the file already in place, so that two requests cannot both take the last room.
      if (this.isLocal) await linkOrCopy(workingPath, this.folder.pathOf(key))
      else this.own.set(token, false)
      if (!(await this.hasRoom())) {
        this.log.warn({ form, size }, 'An upload could not be kept for the next round: uploads.maxKeptSize is reached')
        if (this.isLocal) await this.folder.delete(key)
        this.own.delete(token)
        return false
      }
      if (!this.isLocal) await this.store.add(key, createReadStream(workingPath), { expiresAt: new Date(expiresAt) })
      const facts: KeptFacts = { version: FORMAT_VERSION, form, filename, mimetype, size }
      await addJson(this.store, `${key}.json`, facts, expiresAt)
    } catch (error) {
      this.discard(token)
      throw error
    } finally {
      if (this.own.has(token)) this.own.set(token, true)
    }
    file.keptAs(token)
    return true
  }

  /** A kept file, under a working name of this request's own. Undefined if it has expired or is another form's. */
  async claim(token: string, form: string, working: string): Promise<StoredFile | undefined> {
    if (!isLive(token)) return undefined
    const key = PREFIX + token
    const facts = await getJson<KeptFacts>(this.store, `${key}.json`)
    if (facts?.version !== FORMAT_VERSION || facts.form !== form) return undefined
    // Even a link takes room, since it holds the bytes on disk after the kept file has gone.
    this.folder.reserve(working, facts.size)
    if (this.isLocal) await linkOrCopy(this.folder.pathOf(key), working).catch(unlessMissing)
    else await writeFile(working, (await this.store.get(key)) ?? '', { flag: 'wx' })
    const found = await stat(working).catch(unlessMissing)
    return found?.size === facts.size ? new StoredFile(facts, working).keptAs(token) : undefined
  }

  async discard(token: string): Promise<void> {
    try {
      await Promise.all([this.store.delete(PREFIX + token), this.store.delete(`${PREFIX}${token}.json`)])
      this.own.delete(token)
    } catch (err) {
      this.log.warn({ err }, 'An upload could not be removed, and is left to expire')
    }
  }

  private async hasRoom(): Promise<boolean> {
    if (this.isLocal) {
      const names = (await this.folder.names()).filter((name) => name.startsWith(PREFIX))
      return this.fit(names.map((name) => name.slice(PREFIX.length)).filter(isLive))
    }
    const { own } = this
    for (const token of own.keys()) if (!isLive(token)) own.delete(token)
    if (this.fit([...own.keys()])) return true
    // A form is often finished on another instance, which deletes its files without telling this one.
    const written = [...own.keys()].filter((token) => own.get(token)).slice(0, MAX_RECOUNTS)
    await Promise.all(written.map((token) => this.recount(token)))
    return this.fit([...own.keys()])
  }

  /** A token that still counts goes to the end, so that the next file looks up others. */
  private async recount(token: string): Promise<void> {
    const isThere = await getJson(this.store, `${PREFIX}${token}.json`)
    if (this.own.delete(token) && isThere) this.own.set(token, true)
  }

  private fit(tokens: readonly string[]): boolean {
    const bytes = tokens.reduce((sum, token) => sum + Number(TOKEN.exec(token)?.[2]), 0)
    // One form's files are spared the overhead, so that a form whose files add up to the cap can still keep them.
    const overhead = Math.max(tokens.length - this.folder.maxFiles, 0) * FILE_OVERHEAD
    return tokens.length <= MAX_KEPT_FILES && bytes + overhead <= this.maxKeptSize
  }
}

/** The last part of a token, which is the file's fingerprint if it had one. */
export function fingerprintIn(token: string): string {
  return token.slice(token.lastIndexOf('-') + 1)
}

function isLive(token: string): boolean {
  return Number(TOKEN.exec(token)?.[1]) > Date.now()
}
