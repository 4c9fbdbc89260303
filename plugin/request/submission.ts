import type { FormInput, Reviser } from '../../schemas/form/form.js'
import type { PageForm } from '../../views/index.js'
import type { Payload } from '../body/payload.js'
import type { Intent } from '../options/intents.js'
import type { Obstacle } from '../stores/ledger.js'
import { ConflictMerger } from './conflicts.js'
import type { RequestContext } from './context.js'
import { LoadedForm } from './loaded-form.js'

/** The form that this request has submitted. Each phase works on it. */
export class Submission extends LoadedForm {
  readonly payload: Payload
  /** What runs if no phase answers with the page. */
  handler: (...args: never[]) => unknown
  /** The button that was pressed, on a route with `intents`. */
  intent: Intent | undefined = undefined
  conflicts: ConflictMerger | undefined = undefined
  /** What is checked: the bound form's data, with what hooks have changed. */
  data: unknown = undefined
  /** With `once`: why the handler may not run, and whether it was called and has not failed. */
  obstacle: Obstacle | undefined = undefined
  isHandled = false

  constructor(context: RequestContext, payload: Payload, handler: Submission['handler'], input?: FormInput) {
    const { route } = payload
    super(context, route, { action: context.currentAction(route), key: payload.formKey }, input)
    this.payload = payload
    this.handler = handler
  }

  get isBound(): boolean {
    return this.latest !== undefined
  }

  /** Continue or Enter, on a page of a form in steps. Any other post is a round, a draft or a whole body. */
  get continues(): boolean {
    return (
      this.steps?.progress?.posted !== undefined && !this.payload.action && (this.intent?.validate ?? true) === true
    )
  }

  override bind(): PageForm {
    if (this.input.purpose === 'display') this.takePayload()
    const form = super.bind()
    if (this.route.method === 'POST' || this.input.post !== undefined) form.markSubmitted(this.intent?.name)
    return form
  }

  protected override revisers(): (Reviser | undefined)[] {
    this.takePayload()
    const revisers = super.revisers()
    const mode = this.route.options.conflicts
    if (this.steps) this.steps.isDraft = this.intent?.validate === 'partial' && !this.payload.action
    if (mode && this.payload.post) this.conflicts = new ConflictMerger(this, mode)
    return [...revisers, this.conflicts]
  }

  protected takePayload(): void {
    Object.assign(this.input, this.payload.inputFor(this.definition))
  }
}
