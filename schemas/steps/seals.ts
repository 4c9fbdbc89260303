import { createCipheriv, createDecipheriv, createSecretKey, hkdfSync, type KeyObject, randomBytes } from 'node:crypto'
import { splitName } from '../post/names.js'
import type { PostNode } from '../post/post.js'
import { NOTE_MARK, NOTES, rulesOfNote } from '../post/protocol.js'

/*
 * A typed password has to reach the last step, and must not be readable in the pages between. So it travels as the
 * note `<expiry>.<nonce, tag and ciphertext>`, under AES-256-GCM. The route, the control's name and the expiry are
 * authenticated with it. The notes that make it a secret are inside, so that no post can have it drawn as plain text.
 */

export const MIN_SECRET_LENGTH = 32

const LIFETIME = 3_600_000
const CIPHER = 'aes-256-gcm'
const NONCE_BYTES = 12
const TAG_BYTES = 16
/** Contents are padded to a multiple of this, which hides a password's length. */
const BLOCK_BYTES = 128
const SEAL = /^(\d{1,15})\.([\w-]+)$/

/** What a control posted, and how it is to be read. */
export interface SealContents {
  texts: string[] | undefined
  parser: string | undefined
  notes: [name: string, values: string[]][]
}

export function keysFrom(secrets: string | readonly string[]): KeyObject[] {
  const derive = (secret: string): ArrayBuffer => hkdfSync('sha256', secret, '', 'fastify-schema-forms seal 1', 32)
  return [secrets].flat().map((secret) => createSecretKey(Buffer.from(derive(secret))))
}

/** The text of one control of a widget with several. */
function isPartNote(name: string): boolean {
  return name.includes(NOTE_MARK)
}

export function isSealedNote(name: string): boolean {
  return rulesOfNote(name).inSteps === 'sealed'
}

export function hasTyping({ texts, notes }: PostNode): boolean {
  const parts = [...(notes ?? [])].flatMap(([name, values]) => (isPartNote(name) ? values : []))
  return [...(texts ?? []), ...parts].some(Boolean)
}

/** Leaves a node as a password box that the page has emptied, so that its field asks again. */
export function forgetTyping(node: PostNode): void {
  restore(node, { texts: [''], parser: undefined, notes: [[NOTES.typedBefore, ['']]] })
  node.notes?.delete(NOTES.sealed)
}

function restore(node: PostNode, { texts, parser, notes }: SealContents): void {
  node.texts = texts
  node.parser = parser
  node.notes = new Map([...[...(node.notes ?? [])].filter(([name]) => !isSealedNote(name)), ...notes])
}

/** Seals and opens the secrets of one route. The first key seals, and any opens. */
export class Seals {
  private readonly keys: readonly KeyObject[]
  private readonly route: string

  constructor(keys: readonly KeyObject[], route: string) {
    this.keys = keys
    this.route = route
  }

  get canSeal(): boolean {
    return this.keys.length > 0
  }

  /** A value that came in the seal `earlier` keeps its expiry, or a page could be posted on for ever. */
  seal(htmlName: string, contents: SealContents, earlier: string | undefined): string {
    const expiry = Math.min(Date.now() + LIFETIME, Number(SEAL.exec(earlier ?? '')?.[1] ?? Number.POSITIVE_INFINITY))
    const nonce = randomBytes(NONCE_BYTES)
    const cipher = createCipheriv(CIPHER, this.keys[0] as KeyObject, nonce)
    cipher.setAAD(this.contextOf(splitName(htmlName), String(expiry)))
    const json = JSON.stringify(contents)
    const padded = json + ' '.repeat(BLOCK_BYTES - (Buffer.byteLength(json) % BLOCK_BYTES))
    const body = Buffer.concat([cipher.update(padded), cipher.final()])
    return `${expiry}.${Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64url')}`
  }

  /** Puts what was sealed back into a post, except where the user has typed anew. Only a seal that opened stays noted. */
  openAll(node: PostNode, names: readonly string[] = []): void {
    for (const [name, child] of node.children ?? []) this.openAll(child, [...names, name])
    const seal = node.note(NOTES.sealed)
    if (seal === undefined) return
    if (hasTyping(node)) {
      node.notes?.delete(NOTES.sealed)
      return
    }
    const contents = this.open(names, seal)
    if (contents) restore(node, contents)
    else forgetTyping(node)
  }

  private open(names: readonly string[], seal: string): SealContents | undefined {
    const [, expiry = '', encoded = ''] = SEAL.exec(seal) ?? []
    const bytes = Buffer.from(encoded, 'base64url')
    // The last character of base64 has spare bits, which the tag does not cover.
    if (
      Number(expiry) <= Date.now() ||
      bytes.length <= NONCE_BYTES + TAG_BYTES ||
      bytes.toString('base64url') !== encoded
    )
      return undefined
    for (const key of this.keys) {
      const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES), { authTagLength: TAG_BYTES })
      decipher.setAAD(this.contextOf(names, expiry)).setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES))
      try {
        const body = bytes.subarray(NONCE_BYTES + TAG_BYTES)
        return JSON.parse(Buffer.concat([decipher.update(body), decipher.final()]).toString())
      } catch {
        // It was altered, or sealed with another key.
      }
    }
    return undefined
  }

  private contextOf(names: readonly string[], expiry: string): Buffer {
    return Buffer.from(JSON.stringify([this.route, names, expiry]))
  }
}
