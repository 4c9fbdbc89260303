import { listChanges } from '../../schemas/answers/changes.js'
import type { Field } from '../../schemas/form/field.js'
import { BoundForm, type FormInput, type FormSettings } from '../../schemas/form/form.js'
import type { FormModel } from '../../schemas/model/model.js'
import type { Progress, StepInfo } from '../../schemas/steps/progress.js'
import { boundedCache } from '../../schemas/support/caches.js'
import { NO_ITEMS } from '../../schemas/support/empty.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { DrawnFields, SKIPPED } from './drawn-fields.js'
import { EnterKey } from './enter-key.js'
import { ErrorSummary } from './error-summary.js'
import { HiddenInputs } from './hidden-inputs.js'
import type { Host, Target } from './host.js'
import { KnownControls } from './known-controls.js'
import { MarkupBudget } from './markup-budget.js'
import { urlOf } from './query.js'

let signatures = 0
/** By a form's id, and then by its wording. */
const signaturesOf = boundedCache(500, () => boundedCache(200, () => ++signatures))

/**
 * A bound form, with what one response has drawn of it. It is the `it.form` of a page. Helpers enter here what they
 * draw, and from that follow the hidden inputs, the summary of errors, and the report of fields that were left out.
 */
export class PageForm extends BoundForm {
  readonly host: Host
  readonly target: Target
  readonly drawn = new DrawnFields(this.binder.fieldCount)
  readonly markupBudget = new MarkupBudget(this)
  readonly known = new KnownControls()
  readonly hiddenInputs: HiddenInputs
  readonly errorSummary = new ErrorSummary()
  readonly enterKey = new EnterKey()
  /** Where the user's attention belongs after a button changed the form. It is cleared once a control has taken it. */
  focus: Field | undefined = this.binder.actedOn
  /** This request submitted it. */
  submitted = false
  /** The name of the button that did, on a route with `intents`. */
  intent: string | undefined = undefined
  /** A helper has drawn or skipped some of it. */
  used = false
  /** The `<form>` that `renderForm` drew last, for a response that is to hold nothing else. */
  element: { id: string; html: string } | undefined = undefined
  /** Likewise for one field; its markup is filled in when the page draws it. */
  alone: { field: Field | undefined; html?: string } | undefined = undefined
  /** Its hidden inputs depend on markup that no helper has seen, so the whole page has to be read. */
  needsMending = false
  /** The user's place, on a route with `steps`. */
  progress: Progress | undefined = undefined
  /** A page that writes its own `<form>` gets them with the first field. */
  hasStepInputs = false
  /** The level that the page gave the step's heading. The review's headings go one below. */
  stepHeadingLevel: unknown = undefined
  private claimedId: string | undefined = undefined
  private knownSignature: number | undefined = undefined

  constructor(model: FormModel, settings: FormSettings, input: FormInput, host: Host, target: Target) {
    super(model, settings, input)
    this.host = host
    this.target = target
    this.hiddenInputs = new HiddenInputs(this, target, this.drawn)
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

  /** Whether a feature in use has a say in which fields are drawn, or how. */
  get adaptsFields(): boolean {
    return this.hidesFields || (this.progress ?? this.focus ?? this.alone ?? this.input.dynamicChoices) !== undefined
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

  get changed(): string[] {
    return listChanges(this)
  }

  get step(): StepInfo | undefined {
    return this.steps.find(({ isCurrent }) => isCurrent)
  }

  get steps(): readonly StepInfo[] {
    return this.progress?.infos ?? NO_ITEMS
  }

  /** From now on the fields of other steps count as skipped. */
  narrowToStep(): void {
    const { progress, drawn } = this
    if (!progress) return
    progress.narrow()
    if (progress.present !== progress.posted || (this.focus && progress.isElsewhere(this.focus))) this.focus = undefined
    for (const group of progress.split.shared.keys()) {
      for (const field of group.children) if (progress.isElsewhere(field)) drawn.mark(field, SKIPPED)
    }
  }

  /** The address of a GET form's present query, but for `overrides`. */
  url(overrides?: Data): string {
    if (this.method !== 'get')
      throw new FormsError(
        'FST_FORMS_ROUTE',
        'form.url() is for the form of a GET route. This one posts to form.action.',
      )
    return urlOf(this, this.action, this.target.key, overrides)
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
