import { open } from 'node:fs/promises'
import type { Readable } from 'node:stream'
import type { UploadFolder } from './folder.js'
import { StoredFile } from './stored-file.js'

const MAX_NAME_LENGTH = 255
/** A client's type is kept on disk with the file, and no real one is longer. */
const PLAUSIBLE_TYPE = /^[ -~]{0,255}$/
/** Control characters, and the marks that reverse text so that "gpj.exe" reads as "exe.jpg". */
const UNPRINTABLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu

export interface IncomingFile {
  /** The name of its control. */
  name: string
  filename: string
  mimetype: string
  stream: Readable
}

export interface DiskFailure {
  error: unknown
}

/**
 * Writes a file to a new path. What is past `maxFileSize`, or finds no room, is read and dropped, since other answers
 * may come after it. It rejects only if the stream breaks.
 */
export async function receiveFile(
  incoming: IncomingFile,
  newPath: () => Promise<string>,
  folder: UploadFolder,
): Promise<StoredFile | DiskFailure> {
  const { maxFileSize } = folder
  let failure: DiskFailure | undefined
  const fail = (error: unknown): undefined => {
    failure ??= { error }
  }
  const path = (await newPath().catch(fail)) ?? ''
  let target = failure ? undefined : await open(path, 'wx').catch(fail)
  const write = async (chunk: Buffer): Promise<void> => {
    folder.reserve(path, chunk.length)
    await target?.appendFile(chunk)
  }
  let size = 0
  try {
    for await (const chunk of incoming.stream) {
      size += chunk.length
      if (!target) continue
      if (size <= maxFileSize) await write(chunk).catch(fail)
      if (size <= maxFileSize && !failure) continue
      // The rest may be slow to come, and other requests need the room.
      await target.close().catch(fail)
      target = undefined
      await folder.remove(path)
    }
  } finally {
    await target?.close().catch(fail)
  }
  if (failure && size <= maxFileSize) return failure
  const mimetype = PLAUSIBLE_TYPE.test(incoming.mimetype) ? incoming.mimetype : 'application/octet-stream'
  const facts = { filename: cleanName(incoming.filename), mimetype, size }
  return new StoredFile(facts, path, size > maxFileSize ? maxFileSize : undefined)
}

function cleanName(filename: string): string {
  const base = filename.slice(Math.max(filename.lastIndexOf('/'), filename.lastIndexOf('\\')) + 1)
  // Browsers write a quote as %22.
  const printable = base.replaceAll('%22', '"').replace(UNPRINTABLE, '')
  const name = [...printable].slice(-MAX_NAME_LENGTH).join('')
  return /^\.*$/.test(name) ? 'file' : name
}
