import type { FastifyRequest } from 'fastify'
import type { DirectReader, SimplePost } from '../../schemas/direct/reader.js'
import type { FormInput } from '../../schemas/form/form.js'
import { kindsAt } from '../../schemas/form/paths.js'
import type { Variants } from '../../schemas/json-schema/variants.js'
import type { Limits } from '../../schemas/post/limits.js'
import { Post } from '../../schemas/post/post.js'
import { CHARSET_FIELD, CSRF_FIELD } from '../../schemas/post/protocol.js'
import { copyValue, type Data, isRecord, sameValue } from '../../schemas/support/values.js'
import { RequestPart } from '../internals/fastify-request.js'
import type { FormRoute } from '../routes/form-route.js'
import { carryOverEdits, dropLocked } from './hook-edits.js'
import { Payload } from './payload.js'

export interface PostedForm {
  /** Texts by control name. */
  values: Data
  /** The texts whose bytes were not text in their charset. */
  garbled?: readonly string[] | undefined
}

function asParsed(parsed: unknown): PostedForm {
  return { values: isRecord(parsed) ? parsed : {} }
}

/**
 * A form's post or query. The request's body is in turn the posted names (for `preValidation` hooks), a preview of
 * the typed data (for `preHandler` hooks), and the data of the bound form (for the handler).
 */
export class FormPayload extends Payload {
  readonly part: RequestPart
  /** Set if the post holds only answers, which can be read without binding (phases/direct.ts). */
  direct: { reader: DirectReader; post: SimplePost } | undefined = undefined
  private readValues: (parsed: unknown) => PostedForm = asParsed
  private tree: { post: Post | undefined } | undefined = undefined
  /** A copy of the preview, if a hook has asked for one. */
  private previewed: { data: unknown } | undefined = undefined

  constructor(request: FastifyRequest, route: FormRoute, limits: Limits) {
    super(request, route, limits)
    this.part = new RequestPart(request, route.part === 'body' ? 'body' : 'query')
  }

  get data(): unknown {
    return this.part.value
  }

  set data(value: unknown) {
    this.part.replace(value)
  }

  /** Made once. It throws if the names are over a limit. */
  get post(): Post | undefined {
    const { direct } = this
    this.tree ??= this.makeTree(direct ? { values: direct.reader.valuesOf(direct.post) } : this.readNames())
    return this.tree.post
  }

  protected override get postUnlessSimple(): Post | undefined {
    return this.direct ? undefined : this.post
  }

  get wasPreviewed(): boolean {
    return this.previewed !== undefined
  }

  /** `read` gives the posted names, from the body as `preValidation` hooks have left it. */
  readWith(read: (parsed: unknown) => PostedForm): void {
    this.readValues = read
  }

  /** Keeps the posted names as they are now, and throws if they are over a limit. */
  keepNames(reader: DirectReader | undefined): void {
    if (this.tree) return
    const posted = this.readNames()
    const post = posted.garbled?.length || this.uploads ? undefined : reader?.asSimplePost(posted.values)
    if (reader && post) this.direct = { reader, post }
    else this.tree = this.makeTree(posted)
  }

  inputWith(loaded: FormInput): FormInput {
    return {
      purpose: this.route.method === 'GET' ? 'query' : 'post',
      post: this.post,
      recordSource: this.route.options.initial ? 'route' : 'page',
      ...loaded,
    }
  }

  /** Most hooks never look at the body, so the preview is made only when one does. */
  offerPreview(make: () => unknown): void {
    this.part.fillOnUse(() => {
      const data = make()
      this.previewed = { data: copyValue(data) }
      this.hideCsrfToken(data)
      return data
    })
  }

  /** Puts the bound form's data in the request. What hooks changed in the preview stays changed. */
  settle(bound: unknown, variants: Variants): void {
    const { previewed, data: edited } = this
    // The preview was made before `access` ran, so a hook that tidies a posted value would carry it into a locked field.
    if (previewed) for (const data of [previewed.data, edited]) dropLocked(data, variants)
    // A hook may hold on to the object that it saw, so that one stays if the preview was right.
    const wasRight = previewed !== undefined && Object.isExtensible(edited) && sameValue(previewed.data, bound)
    const merged = previewed ? carryOverEdits(previewed.data, edited, bound) : bound
    this.data = wasRight ? edited : merged
    this.hideCsrfToken(this.data)
  }

  private readNames(): PostedForm {
    const posted = this.readValues(this.data)
    this.csrfToken = posted.values[CSRF_FIELD]
    return posted
  }

  private makeTree({ values, garbled }: PostedForm): { post: Post | undefined } {
    const post = new Post(values, this.limits)
    post.root.children?.delete(CSRF_FIELD)
    post.root.children?.delete(CHARSET_FIELD)
    if (garbled) post.markGarbled(garbled)
    this.uploads?.addTo(post)
    return { post: this.route.method === 'GET' && !this.speaksToForm(post) ? undefined : post }
  }

  /** Whether a query says anything to the form, beside the likes of `utm_source`. */
  private speaksToForm({ root }: Post): boolean {
    const { kind } = this.route.model.root
    const names = [...(root.children?.keys() ?? [])]
    const takesAnyName = names.length > 0 && kindsAt(kind, '*').length > 0
    return root.notes !== undefined || takesAnyName || names.some((name) => kindsAt(kind, name).length > 0)
  }
}
