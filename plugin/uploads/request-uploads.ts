import { finished } from 'node:stream/promises'
import type { FastifyReply } from 'fastify'
import { overLimit } from '../../schemas/post/limits.js'
import type { Post } from '../../schemas/post/post.js'
import { LOST_FILE, type Upload } from '../../schemas/post/upload.js'
import type { PageForm } from '../../views/index.js'
import type { UploadFolder } from './folder.js'
import type { KeptFiles } from './kept-files.js'
import { type DiskFailure, type IncomingFile, receiveFile } from './receive.js'
import { StoredFile } from './stored-file.js'

/** Hooks and handlers go on after the client has left, and Fastify has no event for their end. */
const ANSWER_POLL_INTERVAL = 100
const MAX_ANSWER_POLLS = 600

interface PostedFile {
  name: string
  file: StoredFile
}

/** The new files under one control name. */
interface FileInput {
  sent: number
  files: Promise<StoredFile | DiskFailure>[]
  isTurnedAway: boolean
}

/** Takes the place of files that were not stored, so that their field gets the error. */
function missingFile(failure: Upload['failure']): Upload {
  return { filename: '', mimetype: '', size: 0, overLimit: undefined, token: undefined, failure }
}

/** The files of one request. Whatever is not kept for another round is removed when the request ends. */
export class RequestUploads {
  private readonly kept: KeptFiles
  private readonly folder: UploadFolder
  private readonly form: string
  private readonly reply: FastifyReply
  private readonly inputs = new Map<string, FileInput>()
  private storedCount = 0
  private readonly received: { name: string; file: Upload }[] = []
  private readonly claimed: PostedFile[] = []
  private readonly working: string[] = []
  private claims = 0
  /** Work that uses the files, and that may outlast the connection. */
  private busy = 0
  private polls = 0
  private isClosed = false
  private isHandled = false
  private isKept = false
  private hasStoreFailed = false

  constructor(kept: KeptFiles, form: string, reply: FastifyReply) {
    this.kept = kept
    this.folder = kept.folder
    this.form = form
    this.reply = reply
    const close = (): void => {
      this.isClosed = true
      // Under `inject` a response can finish before the handler that sent it has returned its promise.
      queueMicrotask(() => this.cleanUp())
    }
    reply.raw.once('close', close).once('finish', close)
  }

  /** Starts writing a file. Later parts are read meanwhile, or they would pile up in the parser uncounted. */
  async receive(incoming: IncomingFile): Promise<void> {
    const { name, stream } = incoming
    const input = this.inputs.get(name) ?? { sent: 0, files: [], isTurnedAway: false }
    this.inputs.set(name, input)
    input.sent++
    if (!input.isTurnedAway && this.storedCount >= this.folder.maxFiles) await this.makeRoom(input)
    if (input.isTurnedAway) return finished(stream.resume())
    const file = this.during(receiveFile(incoming, () => this.newWorkingPath(), this.folder))
    // `allReceived` reports a broken stream.
    file.catch(() => {})
    input.files.push(file)
    this.storedCount++
  }

  /** Turns away the input with the most files, so that one mistake does not cost the files of the other fields. */
  private async makeRoom(wanting: FileInput): Promise<void> {
    let fullest = wanting
    for (const input of this.inputs.values())
      if (input.files.length > Math.max(fullest.files.length, wanting.sent)) fullest = input
    fullest.isTurnedAway = true
    const files = await Promise.all(fullest.files.splice(0))
    this.storedCount -= files.length
    await Promise.all(files.map((file) => file instanceof StoredFile && this.folder.remove(file.workingPath)))
  }

  async allReceived(): Promise<void> {
    for (const [name, { sent, files, isTurnedAway }] of this.inputs) {
      if (isTurnedAway) this.received.push({ name, file: missingFile({ maxFiles: this.folder.maxFiles, sent }) })
      for (const file of await Promise.all(files)) {
        if (!(file instanceof StoredFile)) this.logFailure(file.error)
        this.received.push({ name, file: file instanceof StoredFile ? file : missingFile('disk') })
      }
    }
  }

  private logFailure(err: unknown): void {
    this.reply.log.error({ err, form: this.form }, 'An upload could not be stored')
  }

  async claim(name: string, token: string): Promise<void> {
    if (token === LOST_FILE) return
    const { maxFiles } = this.folder
    if (++this.claims > maxFiles) throw overLimit('uploads.maxFiles', maxFiles)
    // The field asks again for a file that is not found.
    const file = await this.during(
      this.askStore(async () => this.kept.claim(token, this.form, await this.newWorkingPath())),
    )
    if (file) this.claimed.push({ name, file })
  }

  /** After one failure the store is asked no more, or the user would wait for a time-out on each file. */
  private async askStore<Result>(ask: () => Promise<Result>): Promise<Result | undefined> {
    if (this.hasStoreFailed) return undefined
    return ask().catch((error: unknown): undefined => {
      this.hasStoreFailed = true
      this.logFailure(error)
    })
  }

  /** The index keeps apart the tokens of a file that was chosen twice. */
  async fingerprintAll(salt: string): Promise<void> {
    const taking = this.received.map(
      ({ file }, index) => file instanceof StoredFile && file.takeFingerprint(`${salt} ${index}`),
    )
    await this.during(Promise.all(taking))
  }

  addTo(post: Post): void {
    for (const { name, file } of [...this.claimed, ...this.received]) post.addFile(name, file)
  }

  handledBy(result: unknown): void {
    this.isHandled = true
    this.during(result).catch(() => {})
  }

  /** Keeps the files that the form still holds, and lets go of kept ones that it no longer does. True if one is lost. */
  async keepFor(form: PageForm): Promise<boolean> {
    this.isKept = true
    // With the client gone, no page will carry the tokens.
    return !this.isClosed && this.during(this.keepAll(form))
  }

  private async keepAll(form: PageForm): Promise<boolean> {
    const suspended = form.progress?.suspended.flatMap(({ field }) => (field.isContainer ? [] : field)) ?? []
    const fields = [...form.valueFields(), ...suspended]
    const held = fields.flatMap((field) => field.uploads.map((upload) => ({ field, upload })))
    const stillKept = new Set<Upload>(held.map(({ upload }) => upload).filter(({ token }) => token !== undefined))
    // First, so that a file's replacement can have its room.
    await this.discard(this.claimed.filter(({ file }) => !stillKept.has(file)))
    let room = this.folder.maxFiles - stillKept.size
    let hasLost = false
    for (const { field, upload } of held) {
      if (upload.token) continue
      if (room-- > 0 && (await this.askStore(() => this.kept.keep(upload as StoredFile, this.form)))) continue
      field.loseUploads((one) => one === upload)
      hasLost = true
    }
    return hasLost
  }

  private async discard(files: readonly PostedFile[]): Promise<void> {
    await Promise.all(files.map(({ file }) => file.token && this.kept.discard(file.token)))
  }

  /** Puts off the clean-up until `work` is done. */
  private async during<Result>(work: Result | PromiseLike<Result>): Promise<Result> {
    this.busy++
    try {
      return await work
    } finally {
      this.busy--
      this.cleanUp()
    }
  }

  private async newWorkingPath(): Promise<string> {
    const path = await this.folder.workingPath()
    this.working.push(path)
    return path
  }

  private cleanUp(): void {
    if (!this.isClosed || this.busy > 0 || this.working.length === 0) return
    if (!this.reply.sent && this.polls++ < MAX_ANSWER_POLLS) {
      setTimeout(() => this.cleanUp(), ANSWER_POLL_INTERVAL).unref()
      return
    }
    for (const path of this.working.splice(0)) this.folder.remove(path)
    // After a refusal or a failure the user may go back and try again, so earlier rounds' files wait for their expiry.
    if (this.isHandled && !this.isKept && this.reply.statusCode < 400) this.discard(this.claimed)
  }
}
