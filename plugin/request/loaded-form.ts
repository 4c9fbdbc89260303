import type { FastifyRequest } from 'fastify'
import { ChoiceSettler } from '../../schemas/choices/settle.js'
import { FIRST_PAGE } from '../../schemas/conflicts/baseline.js'
import type { FormInput, FormSettings, Reviser } from '../../schemas/form/form.js'
import { BoundForm, withoutWarnings } from '../../schemas/form/form.js'
import { typosInRecord } from '../../schemas/model/typos.js'
import { StepSkipper } from '../../schemas/steps/skipping.js'
import type { Data } from '../../schemas/support/values.js'
import type { Target } from '../../views/index.js'
import { PageForm } from '../../views/index.js'
import { valueFor } from '../options/plugin-options.js'
import type { Definition } from '../routes/definition.js'
import type { FormRoute } from '../routes/form-route.js'
import { warnOfMissingMessages } from '../warnings/missing-messages.js'
import { warnOfHashes } from '../warnings/stored-hashes.js'
import type { RequestContext } from './context.js'
import { providerFor } from './load-choices.js'
import type { RouteCalls } from './route-calls.js'
import { settle } from './settle.js'
import { sealsOf, stepTestFor } from './steps.js'

/** Where a form posts. */
export interface Address {
  action: string
  key: string | undefined
  /** For the route's functions. Undefined for the request's own. */
  params?: Data | undefined
}

/** A route's form as one request has it: its definition, what the app has supplied (load.ts), and its latest binding. */
export class LoadedForm {
  readonly context: RequestContext
  readonly route: FormRoute
  /** All that the form is bound to. Loaders add to it, and so do revisers between bindings. */
  readonly input: FormInput
  definition: Definition
  calls: RouteCalls
  /** The features that have a say in binding, once `settle` has begun. */
  choices: ChoiceSettler | undefined = undefined
  steps: StepSkipper | undefined = undefined
  protected latest: PageForm | undefined = undefined

  private readonly address: Address
  private known: { settings: FormSettings; target: Target } | undefined = undefined

  constructor(context: RequestContext, route: FormRoute, address: Address, input: FormInput = {}) {
    const { initial, conflicts } = route.options
    this.context = context
    this.route = route
    this.address = address
    this.calls = context.calls
    this.definition = route.definition
    this.input = {
      purpose: 'display',
      recordSource: initial ? 'route' : 'page',
      baseline: conflicts && FIRST_PAGE,
      budget: context.budget,
      ...input,
    }
  }

  /** Bound on first use, since the handler of a JSON body that needs no guard seldom looks at it. */
  get form(): PageForm {
    return this.latest ?? this.bind()
  }

  /** Calls a function of the app's, at most once in a request. `source` is that function, if `call` only wraps it. */
  call(call: (request: FastifyRequest) => unknown, source: unknown = call): Promise<unknown> {
    return this.calls.once(source, this.address.params, call)
  }

  /** Binds the form, in place of any earlier binding. */
  bind(): PageForm {
    const { context, route, definition, input } = this
    const { settings, target } = this.setup
    const form = new PageForm(definition.model, settings, input, context, target)
    if (!context.registration.engine.production) {
      warnOfHashes(context, route, form)
      for (const typo of typosInRecord(form)) context.warn({ form: route.title }, typo)
      warnOfMissingMessages(context, settings.translator, context.registration.logged)
    }
    if (this.latest) context.forms?.delete(this.latest)
    context.expect(form, route)
    this.latest = form
    return form
  }

  /** A form that is only compared or quoted, with these changes to the input. It leaves no trace in the real one. */
  bindBeside(changes: FormInput): BoundForm {
    // The real one may have taken its time zone from the post.
    const { settings } = this.latest ?? this.setup
    return new BoundForm(this.definition.model, withoutWarnings(settings), { ...this.input, ...changes })
  }

  /** Binds the form until all its features are content. It is no promise if it has none that need asking. */
  settle(): PageForm | Promise<PageForm> {
    const revisers = this.revisers().filter((reviser) => reviser !== undefined)
    if (revisers.length === 0) return this.bind()
    return settle(this.input, revisers, () => this.bind()).then((form) => {
      form.progress = this.steps?.progress
      return form
    })
  }

  /** In order: `when` must not see a choice that is about to be cleared. */
  protected revisers(): (Reviser | undefined)[] {
    const { context, route, definition, input } = this
    const { model, steps } = definition
    if (model.choicePlan.size > 0)
      this.choices ??= new ChoiceSettler(model.choicePlan, providerFor(this), context.options.limits)
    if (steps && input.purpose !== 'json')
      this.steps ??= new StepSkipper(steps, sealsOf(context, route), stepTestFor(this))
    return [this.choices, this.steps]
  }

  /** Made once, so a form that is bound late is not swayed by what the handler has done to the request. */
  protected get setup(): { settings: FormSettings; target: Target } {
    if (this.known) return this.known
    const { context, route, address } = this
    const { name, widgets } = route.options
    const target: Target = {
      name,
      action: route.options.once ? context.apartFromPage(address.action) : address.action,
      key: address.key,
      method: route.method === 'GET' ? 'get' : 'post',
      intents: route.intents,
      onceToken: route.options.once ? () => context.issueOnceToken() : undefined,
      widgets: valueFor(widgets, context.request),
    }
    this.known = { settings: context.settingsFor(route), target }
    return this.known
  }
}
