import { CSRF_FIELD } from '../post/protocol.js'
import { type Data, isPlainRecord, isRecord, mapRecord, writeKey } from '../support/values.js'

const files = new WeakSet<object>()

/** Marks an upload or a record's current file, which the schema calls a string. */
export function markAsFile(file: unknown): void {
  if (typeof file === 'object' && file !== null) files.add(file)
}

/** A copy of the data in which each file is a string of its own, as the schema expects. */
export function withFilesAsText(data: unknown): unknown {
  let count = 0
  const visit = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value
    if (files.has(value)) return `file ${++count}`
    if (Array.isArray(value)) return value.map(visit)
    return isPlainRecord(value) ? mapRecord(value, visit) : value
  }
  return visit(data)
}

/** Gives `data` the values that the app's keywords rewrote in its copy from `withFilesAsText`. */
export function copyRewrites(copy: unknown, data: unknown): void {
  if (!Array.isArray(data) && !isPlainRecord(data)) return
  for (const [key, value] of Object.entries(data)) {
    const rewritten = (Object(copy) as Data)[key]
    if (typeof value !== 'object' && rewritten !== value) writeKey(data as Data, key, rewritten)
    else if (!files.has(value as object)) copyRewrites(rewritten, value)
  }
}

/** Puts `_csrf` back for a validator whose schema requires it. In `data` it is not enumerable, so a copy lacks it. */
export function withCsrfToken(copy: unknown, data: unknown): unknown {
  const token = isRecord(data) ? data[CSRF_FIELD] : undefined
  return isRecord(copy) && token !== undefined ? { ...copy, [CSRF_FIELD]: token } : copy
}

/** Gives what a schema library's validator sees of a file. */
export type StandIn = (file: unknown, as: { filename: string; mimetype: string; size: number }) => unknown

/** Lends a Standard Schema an empty `File` in place of each upload, and takes them back out of its result. */
export class FileStandIns {
  private readonly originals = new Map<unknown, unknown>()

  readonly lend: StandIn = (file, { filename, mimetype, size }) => {
    const standIn = Object.defineProperty(new File([], filename, { type: mimetype }), 'size', { value: size })
    this.originals.set(standIn, file)
    return standIn
  }

  readonly takeBack = (value: unknown): unknown => {
    if (this.originals.size === 0) return value
    if (Array.isArray(value)) return value.map(this.takeBack)
    return isPlainRecord(value) ? mapRecord(value, this.takeBack) : (this.originals.get(value) ?? value)
  }
}
