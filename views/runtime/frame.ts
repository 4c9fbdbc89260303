/*
 * A frame is one running call of template code: a page's helper, a block or a slot. Frames nest as the calls do, and
 * each knows the form, the libraries and the page data that hold where it stands.
 *
 * Template code writes to the output of the template that it was written in, wherever it is called from. So a frame
 * runs code by emptying those outputs, and taking what turns up in them.
 */

import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import type { Data } from '../../schemas/support/values.js'
import { asSlot, isMarkup, Markup, type Slot, toHtml } from '../html/markup.js'
import { Controls } from '../page/controls.js'
import type { Aliases } from '../page/host.js'
import type { PageForm } from '../page/page-form.js'
import { innerForm } from '../page/public-form.js'
import type { Recorder } from './cache.js'
import { locate } from './errors.js'
import type { Library } from './library.js'
import type { Render } from './render.js'
import type { Template } from './template.js'

export const PLAIN = '@forms/plain'

/** A function of a template's, which may write to that template's output. */
export type Writer = (...args: unknown[]) => unknown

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

/** What a frame's code has printed, and the frame has taken out of the template's output. */
interface Printed {
  html: string
  controls: Controls
}

/** Where a helper stands: in which template's code, and within which form and blocks. */
export class Frame {
  readonly render: Render
  readonly outer: Frame | undefined
  readonly template: Template
  /** The page's data. */
  readonly context: Data
  readonly depth: number
  /** The form that a helper around this place is drawing, and will write the hidden inputs of. */
  form: PageForm | undefined
  /** Aliases that hold within the enclosing `renderForm` or `formField`. */
  aliases: Aliases | undefined
  /** Set while a block is drawn for the cache, and not for the page. */
  recorder: Recorder | undefined
  /** The block that is running, or that wrote the running slot. */
  block: string | undefined = undefined
  props: Data | undefined = undefined
  private printed: Printed | undefined = undefined
  private forFields: Library | undefined = undefined
  private aliasChangesSeen = 0
  private readonly blocks: Library | undefined
  /** The app's templates around this place. A function deep inside a prop may have come from any of them. */
  private readonly authors: readonly Template[]
  /** Those of the last frame within this one that added any. The next is often the same block, for another field. */
  private innerAuthors: readonly Template[] | undefined = undefined

  /** `blocks` is what `reuse` searches; without it, the template's own blocks are. */
  constructor(
    render: Render,
    outer: Frame | undefined,
    template: Template,
    blocks: Library | undefined,
    context: Data,
  ) {
    this.render = render
    this.outer = outer
    this.template = template
    this.blocks = blocks
    this.context = context
    this.depth = outer ? outer.depth + 1 : 0
    this.form = outer?.form
    this.aliases = outer?.aliases
    this.recorder = outer?.recorder
    this.authors = outer ? outer.authorsWith(template) : template.lineage
  }

  private authorsWith(template: Template): readonly Template[] {
    const { authors, innerAuthors } = this
    if (template.isBundled) return authors
    if (innerAuthors?.[authors.length] === template) return innerAuthors
    if (authors.includes(template)) return authors
    const all = authors.slice()
    for (const author of template.lineage) if (!authors.includes(author)) all.push(author)
    this.innerAuthors = all
    return all
  }

  /** The same place in the same template, within `outer`. */
  within(outer: Frame = this): Frame {
    const frame = new Frame(this.render, outer, this.template, this.blocks, this.context)
    frame.block = this.block
    frame.props = this.props
    return frame
  }

  get library(): Library {
    return this.blocks ?? this.template.ownLibrary(this.render)
  }

  /** The enclosing form, else the page's `it.form`. */
  get nearestForm(): PageForm | undefined {
    return this.form ?? innerForm(this.context.form)
  }

  /** The library that somebody chose for an alias. */
  chosenFor(alias: string): string | undefined {
    const { aliases, blocks } = this
    if (aliases && Object.hasOwn(aliases, alias)) return aliases[alias]
    const own = blocks?.alias(alias)
    if (own && !own.soft) return own.library
    return this.render.libraryNameOf(alias, this.nearestForm) ?? own?.library
  }

  get aliasNames(): string[] {
    const { aliases: loaded, host } = this.render
    const nearby = Object.keys({ ...this.aliases, ...this.nearestForm?.target.widgets })
    const names = [...nearby, ...(this.template.aliases?.keys() ?? []), ...(loaded?.keys() ?? []), ...host.aliasNames()]
    return ['form', ...names.filter((alias) => this.chosenFor(alias) !== undefined)]
  }

  libraryNameOf(alias: string): string {
    const name = this.chosenFor(alias) ?? (alias === 'form' ? PLAIN : undefined)
    if (name !== undefined) return name
    throw new FormsError(
      'FST_FORMS_ALIAS',
      `No library is loaded as "${alias}". Load it with loadWidgets() or the "widgets" option.${suggest(alias, this.aliasNames)}`,
    )
  }

  libraryOf(alias: string): Library {
    return this.render.library(this.libraryNameOf(alias))
  }

  /** The library that draws fields. It is asked for with each of them, and only `loadWidgets` changes it within a frame. */
  get formLibrary(): Library {
    if (!this.forFields || this.aliasChangesSeen !== this.render.aliasChanges) {
      this.forFields = this.libraryOf('form')
      this.aliasChangesSeen = this.render.aliasChanges
    }
    return this.forFields
  }

  /** Runs template code in this frame, and gives what it wrote. If it wrote nothing, its result is printed. */
  capture(write: (...args: never[]) => unknown, first?: unknown, second?: unknown): string {
    const { buffer } = this.template
    const written = buffer.res
    const outer = current
    buffer.res = ''
    const unfinished = this.setAside()
    current = this
    try {
      const result = (write as Writer)(first, second)
      if (result instanceof Promise) throw refuseAsync(result)
      const html = (this.printed?.html ?? '') + buffer.res + this.takeStrayOutput()
      return html === '' && result !== false ? toHtml(result) : html
    } catch (error) {
      this.takeStrayOutput()
      throw locate(error, this)
    } finally {
      buffer.res = written
      this.printed = undefined
      if (unfinished) for (const [template, text] of unfinished) template.buffer.res = text
      current = outer
    }
  }

  /** The controls that this frame's code has printed. Each call reads only what is new, since a loop may ask for each row. */
  controlsSoFar(): Controls {
    const { buffer, source } = this.template
    if (current !== this || source.diverts) return new Controls(buffer.res)
    const html = this.printed?.html ?? ''
    const controls = this.printed?.controls ?? new Controls('')
    controls.append(buffer.res)
    this.printed = { html: html + buffer.res, controls }
    buffer.res = ''
    return controls
  }

  /** Empties the output of the other templates, so that whatever turns up there was written on this frame's behalf. */
  private setAside(): [Template, string][] | undefined {
    let unfinished: [Template, string][] | undefined
    for (const template of this.authors) {
      if (template.buffer.res === '') continue
      unfinished ??= []
      unfinished.push([template, template.buffer.res])
      template.buffer.res = ''
    }
    return unfinished
  }

  /** What functions of other templates have written since this frame called them. */
  takeStrayOutput(): string {
    let html = ''
    for (const template of this.authors) {
      if (template === this.template) continue
      html += template.buffer.res
      template.buffer.res = ''
    }
    return html
  }

  /** Makes a slot of a function that was written here. It runs when it is printed, within whatever prints it. */
  slot(write: Writer): Slot {
    const enter = (): Frame => this.within(current?.render === this.render ? current : this)
    function call(this: unknown, ...args: unknown[]): unknown {
      let result: unknown
      const html = enter().capture(() => {
        result = write.apply(this, args)
        if (result instanceof Promise) throw refuseAsync(result)
      })
      // A function that writes nothing is an ordinary callback.
      return html === '' ? result : new Markup(html)
    }
    return asSlot(call, () => enter().capture(write))
  }

  /** A prop as a block gets it. */
  asProp(value: unknown): unknown {
    return mayBeSlot(value) ? this.slot(value) : value
  }
}

/** A class, or a function with members such as a date library's, would lose them as a slot. */
function mayBeSlot(value: unknown): value is Writer {
  if (typeof value !== 'function' || isMarkup(value)) return false
  const isClass = Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false
  return !isClass && Object.keys(value).length === 0
}

function refuseAsync(result: Promise<unknown>): FormsError {
  result.catch(() => {})
  return new FormsError('FST_FORMS_TEMPLATE', 'A block or slot cannot be async. Await its data before it, in the page.')
}
