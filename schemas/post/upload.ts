/** What decoding needs to know of a posted file. The plugin supplies the storage. */
export interface Upload {
  readonly filename: string
  readonly mimetype: string
  readonly size: number
  /** The limit in bytes that cut this file short, if one did. */
  readonly overLimit: number | undefined
  /** Set once the file is kept for another round. */
  readonly token: string | undefined
}
