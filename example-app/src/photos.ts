import type { UploadedFile } from 'fastify-schema-forms'

const SIGNATURES = { 'image/png': '89504e470d0a1a0a', 'image/jpeg': 'ffd8ff' }

export interface Photo {
  filename: string
  type: string
  bytes: Buffer
}

export function isUpload(value: unknown): value is UploadedFile {
  return typeof value === 'object' && value !== null && 'toBuffer' in value && typeof value.toBuffer === 'function'
}

/** An upload's declared type is only the sender's word, so its first bytes decide. Undefined if it is no picture. */
export async function readPhoto(upload: UploadedFile): Promise<Photo | undefined> {
  const bytes = await upload.toBuffer()
  const start = bytes.toString('hex', 0, 8)
  const [type] = Object.entries(SIGNATURES).find(([, signature]) => start.startsWith(signature)) ?? []
  return type === undefined ? undefined : { filename: upload.filename, type, bytes }
}
