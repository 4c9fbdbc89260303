import { FormsError, messageOf } from '../schemas/errors.js'
import { suggest } from '../schemas/nearest.js'
import type { Data } from '../schemas/values.js'
import type { Library } from './library.js'
import { asSlot, isMarkup, Markup, type Slot, toHtml } from './markup.js'
import { PageForm } from './page-form.js'
import type { Aliases, Render } from './render.js'
import type { Scope } from './scope.js'

type Writer = (...args: never[]) => unknown

/** Blocks and slots run synchronously, so one variable can say which is running without requests ever mixing. */
let current: Frame | undefined

export function currentFrame(): Frame | undefined {
  return current
}

export function outsideFrames(run: () => void): void {
  const outer = current
  current = undefined
  try {
    run()
  } finally {
    current = outer
  }
}

/** Where a helper stands: in which template's code, and within which form and blocks. */
export class Frame {
  readonly render: Render
  readonly outer: Frame | undefined
  readonly scope: Scope
  /** The page's data. */
  readonly context: Data
  readonly depth: number
  /** The enclosing `renderForm`'s form. */
  form: PageForm | undefined
  /** Aliases that hold within the enclosing `renderForm` or `formField`. */
  aliases: Aliases | undefined
  /** Something around it will write the form's bookkeeping. */
  enclosed: boolean
  /** The block that is running, or that wrote the running slot. */
  block: string | undefined = undefined
  props: Data | undefined = undefined
  /** What the last `capture` returned, beside what it wrote. */
  returned: unknown = undefined
  private readonly blocks: Library | undefined

  /** `blocks` is what `reuse` searches; without it, the template's own blocks are. */
  constructor(render: Render, outer: Frame | undefined, scope: Scope, blocks: Library | undefined, context: Data) {
    this.render = render
    this.outer = outer
    this.scope = scope
    this.blocks = blocks
    this.context = context
    this.depth = outer ? outer.depth + 1 : 0
    this.form = outer?.form
    this.aliases = outer?.aliases
    this.enclosed = outer?.enclosed ?? false
  }

  /** The same place in the same template, within `outer`. */
  within(outer: Frame = this): Frame {
    const frame = new Frame(this.render, outer, this.scope, this.blocks, this.context)
    frame.block = this.block
    frame.props = this.props
    return frame
  }

  get library(): Library {
    return this.blocks ?? this.scope.ownLibrary(this.render)
  }

  /** The enclosing form, else the page's `it.form`. */
  get nearestForm(): PageForm | undefined {
    return this.form ?? (this.context.form instanceof PageForm ? this.context.form : undefined)
  }

  libraryNameOf(alias: string): string {
    const { aliases, render } = this
    const name =
      (aliases && Object.hasOwn(aliases, alias) ? aliases[alias] : undefined) ??
      render.libraryNameOf(alias, this.nearestForm) ??
      this.blocks?.alias(alias)
    if (name !== undefined) return name
    const known = [...Object.keys(aliases ?? {}), ...(render.loaded?.keys() ?? []), ...render.host.aliasNames()]
    throw new FormsError(
      'FST_FORMS_ALIAS',
      `No library is loaded as "${alias}". Load it with loadWidgets() or the "widgets" option.${suggest(alias, known)}`,
    )
  }

  libraryOf(alias: string): Library {
    return this.render.library(this.libraryNameOf(alias))
  }

  /** Runs template code in this frame, and gives what it wrote. If it wrote nothing, its result is printed. */
  capture(write: Writer, first?: unknown, second?: unknown): string {
    const { buffer } = this.scope
    const written = buffer.res
    const outer = current
    buffer.res = ''
    current = this
    try {
      this.returned = (write as (first: unknown, second: unknown) => unknown)(first, second)
      if (this.returned instanceof Promise) {
        this.returned.catch(() => {})
        throw new FormsError(
          'FST_FORMS_TEMPLATE',
          'A block or slot cannot be async. Await its data before it, in the page.',
        )
      }
      return buffer.res === '' && this.returned !== false ? toHtml(this.returned) : buffer.res
    } catch (error) {
      throw this.locate(error)
    } finally {
      buffer.res = written
      current = outer
    }
  }

  /** Makes a slot of a function that was written here. It runs when it is printed, within whatever prints it. */
  slot(write: Writer): Slot {
    const enter = (): Frame => this.within(current?.render === this.render ? current : this)
    const call = (...args: unknown[]): unknown => {
      const frame = enter()
      const html = frame.capture(() => write(...(args as never[])))
      // A function that returns a value is an ordinary callback.
      return frame.returned === undefined ? new Markup(html) : frame.returned
    }
    return asSlot(call, () => enter().capture(write))
  }

  /** Adds to an error where it happened. The innermost place is the one that helps, so it is added once. */
  locate(error: unknown): unknown {
    if (located.has(error as object)) return error
    const place = `${this.scope.placeOf(error, this.render)}${this.block === undefined ? '' : `, block "${this.block}"`}`
    let result = error
    if (error instanceof FormsError) {
      error.message = `${error.message} (${this.scope.isBundled ? this.calledFrom(place) : `in ${place}`})`
    } else if (error instanceof RangeError && error.message.includes('call stack')) {
      // Too little stack may be left to say anything, so an outer frame reports it.
      if (this.depth > 50) return error
      result = endlessRecursion(this.block ?? '', place)
    } else if (!(error instanceof Error && 'statusCode' in error)) {
      result = new FormsError('FST_FORMS_TEMPLATE', `${messageOf(error)} (in ${place})`, { cause: error })
    }
    located.add(result as object)
    return result
  }

  private calledFrom(place: string): string {
    let caller: Frame = this
    while (caller.outer && caller.scope.isBundled) caller = caller.outer
    return `in ${place}, called from ${caller.scope.describe(this.render)}`
  }
}

const located = new WeakSet<object>()

export function endlessRecursion(block: string, place?: string): FormsError {
  const message = `The block "${block}" calls itself without end, directly or through other blocks.`
  return new FormsError('FST_FORMS_RECURSION', place ? `${message} (in ${place})` : message)
}

/** What `<%=` prints for a value that is not a string; undefined leaves it to Eta. */
export function printLoose(value: unknown): string | undefined {
  if (isMarkup(value)) return value.toString()
  if (Array.isArray(value) && value.some(isMarkup)) return toHtml(value)
  if (!current) return undefined
  if (value === undefined || value === null) return ''
  return typeof value === 'function' ? captureAnywhere(current, value as Writer) : undefined
}

/** A function deep inside a prop was not made a slot, so any template around it may be the one that it writes to. */
function captureAnywhere(innermost: Frame, write: Writer): string {
  const seen = new Set<Scope>()
  let written = ''
  let run = (): string => toHtml(write())
  for (let frame: Frame | undefined = innermost; frame; frame = frame.outer) {
    if (seen.has(frame.scope)) continue
    seen.add(frame.scope)
    const [inner, around] = [run, frame.within(innermost)]
    run = (): string => {
      let result = ''
      const html = around.capture(() => {
        result = inner()
      })
      written += html
      return result
    }
  }
  const returned = run()
  return written || returned
}
