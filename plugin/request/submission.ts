import type { Reconciled } from '../../schemas/conflicts/reconcile.js'
import type { FormInput } from '../../schemas/form/form.js'
import type { PageForm } from '../../views/index.js'
import type { Payload } from '../body/payload.js'
import type { Intent } from '../options/intents.js'
import type { FormRoute } from '../routes/form-route.js'
import type { FormSetup, RequestContext } from './context.js'

/** A payload that the route's hooks have let through, with what its route has loaded. Each phase works on it. */
export class Submission<Sent extends Payload = Payload> {
  readonly context: RequestContext
  readonly route: FormRoute
  readonly payload: Sent
  /** The record, the choices, and whatever else the route's options have supplied. */
  readonly loaded: FormInput
  /** What runs if no phase answers with the page. */
  handler: (...args: never[]) => unknown
  /** On a route with `conflicts`: how the post was merged with someone else's changes. */
  merged: Reconciled | undefined = undefined
  /** The button that was pressed, on a route with `intents`. */
  intent: Intent | undefined = undefined
  /** For a phase that has put binding off. */
  onBound: ((form: PageForm) => void) | undefined = undefined
  private knownSetup: FormSetup | undefined = undefined
  private bound: PageForm | undefined = undefined

  constructor(context: RequestContext, payload: Sent, loaded: FormInput, handler: Submission['handler']) {
    this.context = context
    this.route = payload.route
    this.payload = payload
    this.loaded = loaded
    this.handler = handler
  }

  /** Made once, so a form that is bound late is not swayed by what the handler has done to the request. */
  get setup(): FormSetup {
    const { context, route, payload } = this
    this.knownSetup ??= context.setUpForm(route, context.currentAction(route), payload.formKey)
    return this.knownSetup
  }

  get isBound(): boolean {
    return this.bound !== undefined
  }

  /** Bound on first use, since most handlers never look at it. */
  get form(): PageForm {
    return this.bound ?? this.bind()
  }

  /** Binds the form, in place of any earlier binding. `changes` go over what was loaded and posted. */
  bind(changes?: FormInput): PageForm {
    const { context, route, payload } = this
    const input = Object.assign(payload.inputWith(this.loaded), changes)
    const form = context.createForm(this.setup, input)
    form.submitted = route.method === 'POST' || payload.post !== undefined
    form.intent = this.intent?.name
    context.expect(form, route)
    this.bound = form
    this.onBound?.(form)
    return form
  }
}
