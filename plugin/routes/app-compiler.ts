import type { AppCompiler } from '../../schemas/validator/app-compiler.js'

/** What Fastify tells a validator compiler beside the schema. */
interface RouteInfo {
  method: string
  url: string
  httpPart: string
}

export type Compile = (route: RouteInfo & { schema: unknown }) => ReturnType<AppCompiler>

const PROBE = { type: 'object' }
const shared = new WeakMap<Compile, Map<string, AppCompiler>>()

/**
 * The app's compiler as one route has it. It may choose by the method, the URL or the part. Routes that are alike in
 * whichever of those it reads get the same function, and so share what has been compiled with it.
 */
export function compilerAt(compile: Compile, place: RouteInfo): AppCompiler {
  const byPlace = shared.get(compile) ?? new Map<string, AppCompiler>()
  shared.set(compile, byPlace)
  const key = JSON.stringify(whatItReads(compile, place))
  const compiler: AppCompiler = byPlace.get(key) ?? ((schema) => compile({ ...place, schema }))
  byPlace.set(key, compiler)
  return compiler
}

function whatItReads(compile: Compile, place: RouteInfo): Partial<RouteInfo> {
  const read: Record<string, string> = {}
  const watched = new Proxy(
    { ...place, schema: PROBE },
    {
      get(target, name) {
        const value: unknown = Reflect.get(target, name)
        if (typeof value === 'string') read[String(name)] = value
        return value
      },
    },
  )
  try {
    compile(watched)
    return read
  } catch {
    // It may have stopped before reading all that it would.
    return place
  }
}
