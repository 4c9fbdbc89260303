import type { Field } from '../../schemas/form/field.js'
import { BoundForm, type FormInput, type FormSettings } from '../../schemas/form/form.js'
import type { FormModel } from '../../schemas/model/model.js'
import type { Progress } from '../../schemas/steps/progress.js'
import { boundedCache } from '../../schemas/support/caches.js'
import type { Host, Target } from './host.js'
import { Page } from './page.js'
import { PublicForm } from './public-form.js'

let signatures = 0
/** By a form's id, and then by its wording. */
const signaturesOf = boundedCache(500, () => boundedCache(200, () => ++signatures))

/** A bound form that a response may draw. Until one does, it has no `Page`. Apps get only its `view`. */
export class PageForm extends BoundForm {
  readonly host: Host
  readonly target: Target
  /** The user's place, on a route with `steps`. */
  progress: Progress | undefined = undefined
  private submission: { intent: string | undefined } | undefined = undefined
  private openedPage: Page | undefined = undefined
  private knownView: PublicForm | undefined = undefined
  private claimedId: string | undefined = undefined
  private knownSignature: number | undefined = undefined

  constructor(model: FormModel, settings: FormSettings, input: FormInput, host: Host, target: Target) {
    super(model, settings, input)
    this.host = host
    this.target = target
  }

  get page(): Page {
    this.openedPage ??= new Page(this)
    return this.openedPage
  }

  /** A helper has drawn or skipped some of it. */
  get isDrawn(): boolean {
    return this.openedPage?.features !== undefined
  }

  get view(): PublicForm {
    this.knownView ??= new PublicForm(this)
    return this.knownView
  }

  /** Says that this request submitted it, and with which of the route's `intents`. */
  markSubmitted(intent: string | undefined): void {
    this.submission = { intent }
  }

  get submitted(): boolean {
    return this.submission !== undefined
  }

  get intent(): string | undefined {
    return this.submission?.intent
  }

  /** Claimed on first use, so that forms are numbered in the order of the page on both GET and POST. */
  override get id(): string {
    this.claimedId ??= this.host.claimId(this.target)
    return this.claimedId
  }

  /** The same for all forms that share their id and their stock wording, as far as they have either. */
  get signature(): number {
    this.knownSignature ??= signaturesOf(this.hasFixedId ? this.id : '')(this.translator.stockName)
    return this.knownSignature
  }

  /** A key is part of the id, and there are as many keys as records. */
  get hasFixedId(): boolean {
    return this.target.key === undefined
  }

  get name(): string | undefined {
    return this.target.name
  }

  get action(): string {
    return this.target.action
  }

  get method(): string {
    return this.target.method
  }

  get enctype(): string | undefined {
    return this.model.document.hasFiles ? 'multipart/form-data' : undefined
  }

  get csrfToken(): string | undefined {
    return this.target.method === 'post' ? this.host.csrfToken() : undefined
  }

  /** Keeps the request, and any secret in the data, out of logs. */
  toJSON(): object {
    return { name: this.name, action: this.action, errors: this.errors }
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return this.toJSON()
  }
}

/** Every field that a template can reach is of a `PageForm`. */
export function formOf(field: Field): PageForm {
  return field.form as PageForm
}

export function pageOf(field: Field): Page {
  return (field.form as PageForm).page
}
