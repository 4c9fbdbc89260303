import { createHash, randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyBaseLogger } from 'fastify'
import type { Store } from '../options/types.js'
import { addJson, getJson } from './json-entries.js'

/*
 * Decides which of several equal posts may run, across instances. A store cannot change an entry, so each fact is one:
 *
 *   once-<digest>            the claim, `{ id, expiresAt }`. Whoever adds it runs, and deletes it if nothing was done
 *   once-<id>-answer         what the handler answered
 *   once-<id>-alive-<beat>   the owner was still at work at that time. Only a slow one writes these
 *
 * No claim is ever taken over: its owner may have saved before it died, and only the user can find that out.
 * Releases share a store during a deployment: these entries must stay readable.
 */
const REMEMBER_FOR = 86_400_000
const BEAT = 2_000
/** An owner counts as gone once this many beats in a row are missing. */
const MISSED_BEATS = 3
/** A handler that never answers must not keep its form busy for a day. */
const MAX_BEATS = 150
/** Less than the 30 s after which many proxies give up. */
const MAX_WAIT = 20_000
const MAX_PAUSE = 400

/** What a repeat gets of the first response. */
export interface Answer {
  status: number
  headers: Record<string, string>
  /** In base64. Undefined if it was too long to keep, or a stream. */
  body: string | undefined
}

/** An equal post is still running; one has vanished without an answer; the store cannot be asked. */
export type Obstacle = 'stillSending' | 'maybeSent' | 'notSent'

/** Either this post runs, and then calls `end` (with nothing, if a retry may run too), or it does not. */
export type Turn = { end(answer: Answer | undefined): void } | { answer: Answer } | { obstacle: Obstacle }

interface Claim {
  id: string
  expiresAt: number
}

export class Ledger {
  private readonly store: Store
  private readonly writes = new Set<Promise<unknown>>()

  constructor(store: Store) {
    this.store = store
  }

  async turnOf(digest: string, log: FastifyBaseLogger): Promise<Turn> {
    const id = randomUUID()
    const started = performance.now()
    let key = `once-${digest}`
    let isRepeat = false
    try {
      for (let pause = 10; performance.now() - started < MAX_WAIT; pause = Math.min(2 * pause, MAX_PAUSE)) {
        const own: Claim = { id, expiresAt: Date.now() + REMEMBER_FOR }
        const isFirst = await addJson(this.store, key, own, own.expiresAt)
        // A client that retries a write whose answer was lost finds its own claim there.
        const claim = isFirst ? own : await getJson<Claim>(this.store, key)
        if (claim?.id === id) return this.hold(key, claim, log)
        isRepeat = true
        if (claim && claim.expiresAt <= Date.now()) {
          // Two posts that both deleted an expired claim could each delete the other's new one. So both move on.
          key = `once-${createHash('sha256').update(claim.id).digest('hex')}`
        } else if (claim) {
          // Asked first: an owner that answers between the two questions has stopped beating, and is not gone.
          const isGone = pause === MAX_PAUSE && !(await this.isAlive(claim))
          const answer = await getJson<Answer>(this.store, `once-${claim.id}-answer`)
          if (answer) return { answer }
          if (isGone && (await this.isStill(key, claim))) return { obstacle: 'maybeSent' }
        }
        await sleep(pause)
      }
      return { obstacle: 'stillSending' }
    } catch (err) {
      log.error({ err }, 'The store failed, so a form with "once" cannot be saved')
      return { obstacle: isRepeat ? 'stillSending' : 'notSent' }
    }
  }

  /** Waits for answers that are still being written, since responses do not. */
  async close(): Promise<void> {
    await Promise.all(this.writes)
  }

  private hold(key: string, { id, expiresAt }: Claim, log: FastifyBaseLogger): Turn {
    const write = (writing: Promise<unknown>): void => {
      const done = writing
        .catch((err: unknown) => log.error({ err }, 'The store failed, so a repeat of this post cannot be answered'))
        .finally(() => this.writes.delete(done))
      this.writes.add(done)
    }
    let beats = 0
    let hasEnded = false
    const timer = setInterval(() => {
      if (++beats === MAX_BEATS) clearInterval(timer)
      write(addJson(this.store, aliveKey(id, 0), {}, Date.now() + MAX_WAIT))
    }, BEAT).unref()
    return {
      end: (answer) => {
        if (hasEnded) return
        hasEnded = true
        clearInterval(timer)
        write(answer ? addJson(this.store, `once-${id}-answer`, answer, expiresAt) : this.store.delete(key))
      },
    }
  }

  /** A claim that is younger than the beats that it could have missed is alive too. */
  private async isAlive({ id, expiresAt }: Claim): Promise<boolean> {
    if (Date.now() - (expiresAt - REMEMBER_FOR) < MISSED_BEATS * BEAT) return true
    for (let ago = 0; ago <= MISSED_BEATS; ago++) if (await getJson(this.store, aliveKey(id, ago))) return true
    return false
  }

  private async isStill(key: string, { id }: Claim): Promise<boolean> {
    return (await getJson<Claim>(this.store, key))?.id === id
  }
}

function aliveKey(id: string, beatsAgo: number): string {
  return `once-${id}-alive-${Math.floor(Date.now() / BEAT) - beatsAgo}`
}
