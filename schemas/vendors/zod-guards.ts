import type { StandardSchema } from '../json-schema/standard-schema.js'
import type { Watch } from './vendor.js'
import type { ZodNode, ZodPayload } from './zod-lenient.js'
import { along, inputKey, standingIn } from './zod-lenient.js'

/*
 * The form guards the input that it gives to Zod. Two things can change a guarded value before its own schema sees
 * it: a `z.preprocess()` around it, which may build it from other keys or from JSON text, and a `.catch()`
 * around it. The first is watched, and the second taken out.
 */

/** What `validate` passes to Zod, and Zod to each schema. */
interface Context {
  watch?: Watch
}

export function watching(schema: StandardSchema, paths: readonly string[]): StandardSchema {
  const watched = paths.reduce((node, path) => watchingAt(node, path, path, false), schema as unknown as ZodNode)
  return watched as unknown as StandardSchema
}

function watchingAt(node: ZodNode, rest: string, path: string, isPreprocessed: boolean): ZodNode {
  const { def, run } = node._zod
  if (rest !== '') {
    if (def.type === 'catch') return watchingAt(def.innerType as ZodNode, rest, path, isPreprocessed)
    const isWithin = isPreprocessed || (def.type === 'pipe' && inputKey(node) === 'out')
    return along(node, rest, (inner, left) => watchingAt(inner, left, path, isWithin))
  }
  if (!isPreprocessed) return node
  return standingIn(node, {
    run(payload: ZodPayload, context: Context) {
      context.watch?.(path, payload.value)
      return run(payload, context)
    },
  })
}

/** Zod learns that a refinement is async only by running it, and its type provider parses without waiting. */
export function passingIfAsync(schema: StandardSchema, onAsync: () => void): StandardSchema {
  const node = schema as unknown as ZodNode
  const copy = new node._zod.constr(node._zod.def)
  let isAsync = false
  copy._zod.run = (payload, context) => {
    const { value } = payload
    if ((context as { async?: boolean }).async) return node._zod.run(payload, context)
    const result = isAsync ? undefined : node._zod.run(payload, { ...(context as object), async: true })
    if (result && !(result instanceof Promise)) return result
    // The form parses again, and reports any failure.
    result?.catch(() => {})
    isAsync = true
    onAsync()
    return { value, issues: [] }
  }
  return copy as unknown as StandardSchema
}
