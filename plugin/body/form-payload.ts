import { kindsAt } from '../../schemas/form/paths.js'
import type { Limits } from '../../schemas/post/limits.js'
import { Post } from '../../schemas/post/post.js'
import { CHARSET_FIELD, CSRF_FIELD } from '../../schemas/post/protocol.js'
import { type Data, isRecord } from '../../schemas/support/values.js'
import type { Submission } from '../request/submission.js'
import type { FormRoute } from '../routes/form-route.js'
import type { RequestUploads } from '../uploads/request-uploads.js'
import { rereadBody, rereadQuery } from './urlencoded.js'

/** The names and texts that a form sent, in its body or its query. */
export class Received {
  values: Data
  /** The values are all there is to it: it has no files, and its bytes were regular. */
  readonly isPlain: boolean
  private readonly route: FormRoute
  private readonly limits: Limits
  private readonly garbled: readonly string[] | undefined
  private readonly uploads: RequestUploads | undefined
  private made: { post: Post | undefined } | undefined = undefined

  constructor({ exchange: { request, runtime }, route, chunks, uploads, data }: Submission) {
    const { limits } = runtime.settings
    const reread = route.method === 'GET' ? rereadQuery(request, limits) : chunks && rereadBody(request, chunks, limits)
    this.values = reread?.values ?? (isRecord(data) ? data : {})
    this.isPlain = !reread && !uploads
    this.route = route
    this.limits = limits
    this.garbled = reread?.garbled
    this.uploads = uploads
  }

  /** The names as a tree, made on first need. Undefined for a query that says nothing to the form. */
  get post(): Post | undefined {
    this.made ??= { post: this.makePost() }
    return this.made.post
  }

  /** For a tree that is made later: a hook that has kept the parsed body may change that meanwhile. */
  copyValues(): void {
    this.values = { ...this.values }
  }

  private makePost(): Post | undefined {
    const post = new Post(this.values, this.limits)
    post.root.children?.delete(CSRF_FIELD)
    post.root.children?.delete(CHARSET_FIELD)
    if (this.garbled) post.markGarbled(this.garbled)
    this.uploads?.addTo(post)
    return this.route.method === 'GET' && !this.addresses(post) ? undefined : post
  }

  /** Whether a query says anything to the form, beside the likes of `utm_source`. */
  private addresses({ root }: Post): boolean {
    const { kind } = this.route.model.root
    const names = [...(root.children?.keys() ?? [])]
    const takesAnyName = names.length > 0 && kindsAt(kind, '*').length > 0
    return root.notes !== undefined || takesAnyName || names.some((name) => kindsAt(kind, name).length > 0)
  }
}
