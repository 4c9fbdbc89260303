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
}
