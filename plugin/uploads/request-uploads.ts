import { createWriteStream } from 'node:fs'
import type { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import type { FastifyReply } from 'fastify'
import type { Form } from '../../schemas/form.js'
import { FileKind } from '../../schemas/kinds/file.js'
import { overLimit } from '../../schemas/limits.js'
import type { Post } from '../../schemas/post.js'
import type { UploadStore } from './store.js'
import { StoredFile } from './stored-file.js'

/** The files of one request. Whatever is not kept for another round is removed when the request ends. */
export class RequestUploads {
  private readonly store: UploadStore
  private readonly form: string
  private readonly reply: FastifyReply
  private readonly received: { name: string; file: StoredFile }[] = []
  private readonly claimed: { name: string; file: StoredFile }[] = []
  private readonly working: string[] = []
  /** Work that uses the files, and that may outlast the connection. */
  private busy = 0
  private isClosed = false
  private isHandled = false
  private isKept = false

  constructor(store: UploadStore, form: string, reply: FastifyReply) {
    this.store = store
    this.form = form
    this.reply = reply
    const close = (): void => {
      this.isClosed = true
      this.cleanUp()
    }
    reply.raw.once('close', close).once('finish', close)
  }

  /** Puts off the clean-up until `work` is done. */
  async during<Result>(work: Result | PromiseLike<Result>): Promise<Result> {
    this.busy++
    try {
      return await work
    } finally {
      this.busy--
      this.cleanUp()
    }
  }

  async receive(
    name: string,
    stream: Readable & { truncated: boolean },
    filename: string,
    mimetype: string,
  ): Promise<void> {
    const path = await this.newWorkingPath()
    const target = createWriteStream(path, { flags: 'wx' })
    try {
      await pipeline(stream, target)
    } finally {
      // The file may not have been created yet when a failure ends the pipeline.
      if (!target.closed) await new Promise<void>((resolve) => target.once('close', resolve))
    }
    const facts = { filename: cleanName(filename), mimetype, size: target.bytesWritten }
    this.received.push({
      name,
      file: new StoredFile(facts, path, stream.truncated ? this.store.maxFileSize : undefined),
    })
  }

  async claim(name: string, token: string): Promise<void> {
    if (this.working.length >= this.store.maxFiles) throw overLimit('uploads.maxFiles', this.store.maxFiles)
    const file = await this.store.claim(token, this.form, await this.newWorkingPath())
    if (file) this.claimed.push({ name, file })
  }

  addTo(post: Post): void {
    for (const { name, file } of [...this.claimed, ...this.received]) post.addFile(name, file)
  }

  handledBy(result: unknown): void {
    this.isHandled = true
    this.during(result).catch(() => {})
  }

  /** Keeps the files that the form still holds, and lets go of kept ones that it no longer does. */
  keepFor(form: Form): Promise<void> {
    this.isKept = true
    return this.during(this.keepAll(form))
  }

  private async keepAll(form: Form): Promise<void> {
    const held = new Set<unknown>()
    for (const field of form.fieldsWhere(({ kind }) => kind instanceof FileKind)) {
      const kind = field.kind as FileKind
      for (const upload of kind.uploadsOf(field)) {
        held.add(upload)
        // With the client gone, no page will carry the file's token.
        if (upload.token !== undefined || this.isClosed) continue
        if (!(await this.store.keep(upload as StoredFile, this.form))) kind.lose(field, upload)
      }
    }
    await Promise.all(this.claimed.map(({ file }) => !held.has(file) && file.token && this.store.discard(file.token)))
  }

  private async newWorkingPath(): Promise<string> {
    const path = await this.store.workingPath()
    this.working.push(path)
    return path
  }

  private cleanUp(): void {
    if (!this.isClosed || this.busy > 0) return
    for (const path of this.working.splice(0)) this.store.remove(path)
    // After a refusal or a failure the user may go back and try again, so earlier rounds' files wait for their expiry.
    if (!this.isHandled || this.isKept || this.reply.statusCode >= 400) return
    for (const { file } of this.claimed.splice(0)) if (file.token) this.store.discard(file.token)
  }
}

function cleanName(filename: string): string {
  const name =
    filename
      .split(/[/\\]/)
      .at(-1)
      ?.replace(/\p{Cc}/gu, '')
      .slice(-255) ?? ''
  return /^\.*$/.test(name) ? 'file' : name
}
