import type { Submission } from '../request/submission.js'
import type { Reason } from '../response/hypermedia.js'

/**
 * One thing that happens to a submission, whichever client sent it. It gives a reason to answer in the handler's place,
 * `'handler'` to leave out the later phases, or nothing to let the next one run.
 */
export type Phase = (submission: Submission) => Outcome | Promise<Outcome>

export type Outcome = Reason | 'handler' | undefined

/** Goes on at once with a value that is no promise, so that a route with nothing to wait for never yields. */
export function whenKnown<Value, Result>(
  value: Value | Promise<Value>,
  use: (known: Value) => Result | Promise<Result>,
): Result | Promise<Result> {
  return value instanceof Promise ? value.then(use) : use(value)
}
