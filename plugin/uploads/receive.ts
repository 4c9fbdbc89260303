import { open } from 'node:fs/promises'
import type { Readable } from 'node:stream'
import { StoredFile } from './stored-file.js'

const MAX_NAME_LENGTH = 255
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
 * Writes a file to a new path. What is past `maxSize`, or follows a failure of the disk, is read and dropped, since
 * other answers may come after it. It rejects only if the stream breaks.
 */
export async function receiveFile(
  incoming: IncomingFile,
  newPath: () => Promise<string>,
  maxSize: number,
): Promise<StoredFile | DiskFailure> {
  let failure: DiskFailure | undefined
  const fail = (error: unknown): undefined => {
    failure ??= { error }
  }
  const path = (await newPath().catch(fail)) ?? ''
  const target = failure ? undefined : await open(path, 'wx').catch(fail)
  let size = 0
  try {
    for await (const chunk of incoming.stream) {
      size += chunk.length
      if (size <= maxSize && !failure) await target?.appendFile(chunk).catch(fail)
    }
  } finally {
    await target?.close().catch(fail)
  }
  if (failure) return failure
  const facts = { filename: cleanName(incoming.filename), mimetype: incoming.mimetype, size }
  return new StoredFile(facts, path, size > maxSize ? maxSize : undefined)
}

function cleanName(filename: string): string {
  const base = filename.slice(Math.max(filename.lastIndexOf('/'), filename.lastIndexOf('\\')) + 1)
  // Browsers write a quote as %22.
  const printable = base.replaceAll('%22', '"').replace(UNPRINTABLE, '')
  const name = [...printable].slice(-MAX_NAME_LENGTH).join('')
  return /^\.*$/.test(name) ? 'file' : name
}
