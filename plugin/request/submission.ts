import type { FastifyRequest } from 'fastify'
import { Prefill } from '../../schemas/answers/prefill.js'
import type { RunCheck } from '../../schemas/check/app-checks.js'
import { CheckRunner } from '../../schemas/check/app-checks.js'
import type { FormInput, Reviser } from '../../schemas/form/form.js'
import { findByControlName } from '../../schemas/form/paths.js'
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
  checks: CheckRunner | undefined = undefined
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

  /** Binds the form again with these values over it. The other fields keep the errors that a page was about to show. */
  async layOver(values: object): Promise<void> {
    const { context, input, form: before } = this
    const prefill = Prefill.withValues(input.prefill, values)
    input.prefill = prefill
    const form = await this.settle()
    form.withholdErrors()
    if (before.progress) form.progress?.open(before.progress.present)
    form.progress?.narrow()
    if (context.shown !== before) return
    context.shown = form
    form.page.notices.push(...before.page.notices)
    for (const { htmlName, problems } of before.fieldsWithProblems()) {
      const field = findByControlName(form.root, htmlName)?.subject
      if (field && !prefill.hasSet(field)) field.replaceProblems(problems)
    }
  }

  protected override revisers(): (Reviser | undefined)[] {
    this.takePayload()
    const revisers = super.revisers()
    const mode = this.route.options.conflicts
    if (this.definition.checks.length > 0) this.input.checks = this.checks ??= checkRunnerFor(this)
    if (this.steps) this.steps.isDraft = this.intent?.validate === 'partial' && !this.payload.action
    if (mode && this.payload.post) this.conflicts ??= new ConflictMerger(this, mode)
    return [...revisers, this.conflicts]
  }

  protected takePayload(): void {
    Object.assign(this.input, this.payload.inputFor(this.definition))
  }
}

function checkRunnerFor({ definition, context, payload }: Submission): CheckRunner {
  type Call = (request: FastifyRequest, details: unknown) => unknown
  const run: RunCheck = async (path, details) => {
    const entry = definition.checkEntries[path] as Call | { check: Call }
    return await (typeof entry === 'function' ? entry(context.request, details) : entry.check(context.request, details))
  }
  return new CheckRunner(definition.checks, run, payload.post)
}
