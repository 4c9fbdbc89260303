import type { Payload } from '../body/payload.js'
import type { Submission } from '../request/submission.js'
import type { Reason } from '../response/hypermedia.js'

/**
 * One thing that happens to a submission. It gives a reason to answer with the page, `'handler'` to leave out
 * the later phases, or nothing to let the next one run. To refuse the request it throws.
 */
export type Phase<Sent extends Payload> = (submission: Submission<Sent>) => Outcome | Promise<Outcome>

export type Outcome = Reason | 'handler' | undefined

/** The outcome of the first phase that has one. It is a promise only if a phase has had to wait. */
export function runPhases<Sent extends Payload>(
  phases: readonly Phase<Sent>[],
  submission: Submission<Sent>,
): Outcome | Promise<Outcome> {
  let done = 0
  for (const phase of phases) {
    const outcome = phase(submission)
    done++
    if (outcome instanceof Promise) return outcome.then((known) => known ?? runPhases(phases.slice(done), submission))
    if (outcome) return outcome
  }
  return undefined
}
