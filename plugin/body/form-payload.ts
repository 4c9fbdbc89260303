import type { FastifyRequest } from 'fastify'
import type { BoundForm, FormInput } from '../../schemas/form/form.js'
import type { Kind } from '../../schemas/form/kind.js'
import { kindsAt } from '../../schemas/form/paths.js'
import type { Limits } from '../../schemas/post/limits.js'
import { Post } from '../../schemas/post/post.js'
import { CHARSET_FIELD, CSRF_FIELD } from '../../schemas/post/protocol.js'
import { FormsError } from '../../schemas/support/errors.js'
import { copyValue, type Data, isPlainRecord, isRecord, sameValue } from '../../schemas/support/values.js'
import { RequestPart } from '../internals/fastify-request.js'
import type { Definition } from '../routes/definition.js'
import type { FormRoute } from '../routes/form-route.js'
import { wantsJson } from '../routes/media-types.js'
import { carryOverEdits, dropLocked } from './hook-edits.js'
import { Payload } from './payload.js'

export interface PostedForm {
  /** Texts by control name. */
  values: Data
  /** The texts whose bytes were not text in their charset. */
  garbled?: readonly string[] | undefined
}

/** Taking anything else for a blank post would erase the record. */
function asParsed(parsed: unknown, { headers, method }: FastifyRequest): PostedForm {
  const isEmpty = method !== 'POST' || (!Number(headers['content-length']) && !headers['transfer-encoding'])
  if (isPlainRecord(parsed) || isEmpty) return { values: isRecord(parsed) ? parsed : {} }
  throw new FormsError(
    'FST_FORMS_BODY',
    "The body cannot be read: it was consumed, and the app's parser gave no values.",
  )
}

/**
 * A form's post or query. The request's body is in turn the posted names (for `preValidation` hooks), a preview of
 * the typed data (for `preHandler` hooks), and the data of the bound form (for the handler).
 */
export class FormPayload extends Payload {
  readonly part: RequestPart
  private readValues: (parsed: unknown, request: FastifyRequest) => PostedForm = asParsed
  private tree: Post | undefined = undefined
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
  get post(): Post {
    this.tree ??= this.makeTree()
    return this.tree
  }

  get wantsPage(): boolean {
    return this.route.method === 'POST' || !wantsJson(this.request)
  }

  /** `read` gives the posted names, from the body as `preValidation` hooks have left it. */
  readWith(read: (parsed: unknown) => PostedForm): void {
    this.readValues = read
  }

  read(): void {
    this.tree ??= this.makeTree()
  }

  inputFor({ model }: Definition): FormInput {
    if (this.route.method === 'POST') return { purpose: 'post', post: this.post }
    return { purpose: 'query', post: speaksToForm(this.post, model.root.kind) ? this.post : undefined }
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

  /** It also becomes the request's body, for a `view` that reads that. */
  dataOf({ root: { data: bound }, model: { variants } }: BoundForm): unknown {
    const { previewed, data: edited } = this
    // The preview was made before `access` ran, so a hook that tidies a posted value would carry it into a locked field.
    if (previewed) for (const data of [previewed.data, edited]) dropLocked(data, variants)
    // A hook may hold on to the object that it saw, so that one stays if the preview was right.
    const wasRight = previewed !== undefined && Object.isExtensible(edited) && sameValue(previewed.data, bound)
    const merged = previewed ? carryOverEdits(previewed.data, edited, bound) : bound
    this.data = wasRight ? edited : merged
    this.hideCsrfToken(this.data)
    return this.data
  }

  private makeTree(): Post {
    const { values, garbled } = this.readValues(this.data, this.request)
    this.csrfToken = values[CSRF_FIELD]
    const post = new Post(values, this.limits)
    post.root.children?.delete(CSRF_FIELD)
    post.root.children?.delete(CHARSET_FIELD)
    if (garbled) post.markGarbled(garbled)
    this.uploads?.addTo(post)
    return post
  }
}

/** Whether a query says anything to the form, beside the likes of `utm_source`. */
function speaksToForm({ root }: Post, kind: Kind): boolean {
  const names = [...(root.children?.keys() ?? [])]
  const takesAnyName = names.length > 0 && kindsAt(kind, '*').length > 0
  return root.notes !== undefined || takesAnyName || names.some((name) => kindsAt(kind, name).length > 0)
}
