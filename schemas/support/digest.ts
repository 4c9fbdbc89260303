import { createHash } from 'node:crypto'
import { fingerprint } from './values.js'

/** A short mark by which a value is recognised later. It hides nothing that can be guessed, so never give it a secret. */
export function digest(value: unknown): string {
  return createHash('sha256').update(fingerprint(value)).digest('base64url').slice(0, 8)
}
