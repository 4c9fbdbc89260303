import { createHash } from 'node:crypto'
import type { FastifyReply } from 'fastify'
import type { PostNode } from '../../schemas/post/post.js'
import { NOTES, rulesOfNote } from '../../schemas/post/protocol.js'
import { Problem } from '../../schemas/support/problem.js'
import type { RequestContext } from '../request/context.js'
import type { Submission } from '../request/submission.js'
import { awaitingReply } from '../response/show-page.js'
import type { Answer } from '../stores/ledger.js'
import { fingerprintIn } from '../uploads/kept-files.js'
import type { Outcome } from './outcome.js'

/*
 * With `form.once`, a post that is sent twice runs its handler once. stores/ledger.ts decides which one runs.
 *
 * A post takes its turn before anything is loaded or checked, because the first one changes what a repeat would meet:
 * its address is now taken, its record deleted, its kept files gone.
 */

const TOKEN = /^[0-9a-f]{32}$/
const MAX_BODY_SIZE = 32_768
/** Never cookies: whoever repeats a post must not get the session that the first one opened. */
const REPEATED_HEADERS = /^(?:location|content-type|content-disposition|hx-.*)$/

/** Gives what `run` gives, or else what an equal post was answered. */
export function runOnce(submission: Submission, run: () => unknown): unknown {
  const { context, payload } = submission
  const token = payload.post?.root.note(NOTES.once)
  if (!payload.post || token === undefined || !TOKEN.test(token)) return run()
  // Rounds keep the token, so that the pages of one visit all count as one form.
  context.onceToken = token
  if (payload.action || context.script?.isRound) return run()
  return takeTurn(submission, payload.post.root, token, run)
}

async function takeTurn(submission: Submission, root: PostNode, token: string, run: () => unknown): Promise<unknown> {
  const { context, payload } = submission
  const { request, reply, registration } = context
  await payload.uploads?.fingerprintAll(token)
  const url = request.url.replace(/[?&]$/, '')
  const digest = createHash('sha256').update(JSON.stringify([url, answersIn(root)]))
  const turn = await registration.ledger.turnOf(digest.digest('hex'), request.log)
  if ('answer' in turn) return repeat(context, turn.answer)
  if ('obstacle' in turn) submission.obstacle = turn.obstacle
  else {
    context.onAnswer = (body) => {
      context.onAnswer = undefined
      const isDone = submission.isHandled && !context.shown && reply.statusCode < 400
      turn.end(isDone ? answerOf(reply, body) : undefined)
    }
    // A handler that hijacks the reply runs no hook.
    reply.raw.once('finish', () => context.onAnswer?.(false))
  }
  return awaitingReply(run(), reply)
}

/** Comes between the phases and the answer. It shows the page, with the reason, to a post that may not run. */
export function holdBack(submission: Submission, outcome: Outcome): Outcome {
  const { context, obstacle } = submission
  const wantsHandler = outcome === undefined || outcome === 'handler'
  // A step or an error can be shown without the store.
  if (!obstacle || (obstacle === 'notSent' && !wantsHandler)) {
    submission.isHandled = wantsHandler
    // Whatever page the handler draws is a new form.
    if (wantsHandler) context.onceToken = undefined
    return outcome
  }
  const { form } = submission
  // Errors such as "already taken" may be the first post's own doing.
  form.withholdErrors()
  form.root.report(new Problem(obstacle))
  if (form.progress?.posted) form.progress.open(form.progress.posted)
  // Now that the user has been warned, sending it again is their decision.
  if (obstacle === 'maybeSent') context.onceToken = undefined
  return 'conflict'
}

/** All that the user sent, whatever its order. A file reads the same whether it is new or was kept. */
function answersIn({ texts, notes, files, children }: PostNode): unknown[] {
  const kept = notes?.get(NOTES.keptFile)?.map(fingerprintIn) ?? []
  const added = files?.filter(({ token }) => !token).map((file) => file.fingerprint ?? '') ?? []
  const entries: [string, readonly unknown[]][] = [
    ['', texts ?? []],
    ['files', [...kept, ...added]],
  ]
  for (const [name, values] of notes ?? [])
    if (name !== NOTES.keptFile && !rulesOfNote(name).isVolatile) entries.push([`~${name}`, values])
  for (const [name, child] of children ?? []) entries.push([`.${name}`, answersIn(child)])
  return entries.filter(([, values]) => values.length > 0).sort(([one], [other]) => (one < other ? -1 : 1))
}

function answerOf(reply: FastifyReply, body: unknown): Answer {
  const headers = Object.entries(reply.getHeaders()).filter(([name]) => REPEATED_HEADERS.test(name))
  const isPlain = typeof body === 'string' || (Buffer.isBuffer(body) && !reply.hasHeader('content-encoding'))
  const bytes = isPlain && body.length <= MAX_BODY_SIZE ? Buffer.from(body) : undefined
  const isEmpty = body === undefined || body === null
  return {
    status: reply.statusCode,
    headers: Object.fromEntries(headers.map(([name, value]) => [name, String(value)])),
    body: isEmpty ? '' : bytes && bytes.length <= MAX_BODY_SIZE ? bytes.toString('base64') : undefined,
  }
}

function repeat({ reply, translator }: RequestContext, { status, headers, body }: Answer): FastifyReply {
  reply.code(status).headers(headers)
  if (body !== undefined) return reply.send(body === '' ? undefined : Buffer.from(body, 'base64'))
  reply.removeHeader('content-disposition')
  return reply.type('text/plain; charset=utf-8').send(translator.text('ui.alreadySent'))
}
