const SIGNATURES = { 'image/png': '89504e470d0a1a0a', 'image/jpeg': 'ffd8ff' }

/** An upload's declared type is only the sender's word, so `type` comes from its first bytes, or is undefined. */
export async function readPhoto(upload) {
  const bytes = await upload.toBuffer()
  const start = bytes.toString('hex', 0, 8)
  const type = Object.keys(SIGNATURES).find((candidate) => start.startsWith(SIGNATURES[candidate]))
  return { filename: upload.filename, type, bytes }
}
