import { FormsError, messageOf } from '../../schemas/support/errors.js'
import type { Frame } from './frame.js'
import type { Template } from './template.js'

/** Nearer than this to the page, an overflowed stack has room again to describe the error. */
const SHALLOW = 50

/** Errors that say where they happened. The template is kept until the error also says who called it. */
const located = new WeakMap<object, Template | undefined>()

export function endlessRecursion(block: string): FormsError {
  return new FormsError(
    'FST_FORMS_RECURSION',
    `The block "${block}" calls itself without end, directly or through other blocks.`,
  )
}

/**
 * Adds to an error the innermost place where it happened. `call` is an error made where the template called
 * a helper, since the stack of one that was thrown deep inside may not reach back to the template.
 */
export function locate(error: unknown, frame: Frame, call?: Error): unknown {
  if (located.has(error as object)) return call ? addCaller(error as Error, frame, call) : error
  const overflowed = error instanceof RangeError && error.message.includes('call stack')
  if (overflowed && frame.depth > SHALLOW) return error
  // An error with a status is the app's answer to the request, not a fault in a template.
  if (error instanceof Error && 'statusCode' in error && !(error instanceof FormsError)) return error
  const { template, render, block } = frame
  const fault = overflowed && block !== undefined ? endlessRecursion(block) : asFormsError(error)
  const place = template.placeOf(call ?? error, render)
  fault.message += block === undefined ? ` (in ${place})` : ` (in ${place}, block "${block}")`
  located.set(fault, template)
  return fault
}

function asFormsError(error: unknown): FormsError {
  return error instanceof FormsError ? error : new FormsError('FST_FORMS_TEMPLATE', messageOf(error), { cause: error })
}

/** Names the page whose call led into a library. */
function addCaller(error: Error, { template, render }: Frame, call: Error): Error {
  const origin = located.get(error)
  if (!origin || origin.render || !template.render) return error
  error.message = `${error.message.slice(0, -1)}, called from ${template.placeOf(call, render)})`
  located.set(error, undefined)
  return error
}
