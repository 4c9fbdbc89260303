import type { Problem } from '../support/problem.js'

/** What decoding needs to know of a posted file. The plugin supplies the storage. */
export interface Upload {
  readonly filename: string
  readonly mimetype: string
  readonly size: number
  /** The limit in bytes that cut this file short, if one did. */
  readonly overLimit: number | undefined
  /** Set if the file was not stored: the disk failed, or the post had more than `maxFiles`, `sent` of them here. */
  readonly failure?: 'disk' | { maxFiles: number; sent: number } | undefined
  /** Set once the file is kept for another round. */
  readonly token: string | undefined
  /** On a route with `once`: tells a new file from any other. */
  readonly fingerprint?: string | undefined
}

/** Stands in the place of a token when a step's file was refused, and the user has yet to see why. */
export const LOST_FILE = 'lost'

const MAX_REASON_LENGTH = 500

/** `<code>:<detail>`, such as `fileSize.min:100`. The detail is a limit, or the app's own words. */
export function formatRefusal({ code, variant, params, message }: Problem): string {
  return `${code}${variant ? `.${variant}` : ''}:${message ?? params.limit ?? ''}`
}

export function parseRefusal(note: string): { code: string; detail: string } {
  const [code = '', ...detail] = note.slice(0, MAX_REASON_LENGTH).split(':')
  return { code, detail: detail.join(':') }
}
