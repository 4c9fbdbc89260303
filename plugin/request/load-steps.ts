import type { FormInput } from '../../schemas/form/form.js'
import { dropMisplacedSecrets } from '../../schemas/steps/carried.js'
import { resume } from '../../schemas/steps/check-step.js'
import type { Step, StepPlan } from '../../schemas/steps/plan.js'
import { Progress, postedProgress } from '../../schemas/steps/progress.js'
import { Seals } from '../../schemas/steps/seals.js'
import { Split } from '../../schemas/steps/split.js'
import { messageOf } from '../../schemas/support/errors.js'
import { copyValue, type Data } from '../../schemas/support/values.js'
import type { PageForm } from '../../views/index.js'
import type { FormRoute } from '../routes/form-route.js'
import type { RequestContext } from './context.js'

/** Binds the same post each time, with these changes to what the route has loaded. */
export type Bind = (changes: FormInput) => PageForm | Promise<PageForm>

export function sealsOf({ options }: RequestContext, { url, constraints }: FormRoute): Seals {
  return new Seals(options.sealKeys, `${url} ${Object.entries(constraints).join()}`)
}

/** Binds a form without the answers of the steps that do not apply, and finds the user's place in it. */
export async function bindInSteps(context: RequestContext, route: FormRoute, bind: Bind): Promise<PageForm> {
  const plan = route.steps as StepPlan
  let form = await bind({ omitted: undefined })
  if (dropMisplacedSecrets(form)) form = await bind({ omitted: undefined })
  const place = postedProgress(form, plan)
  // A post that says nothing of steps is taken whole.
  const optional = place || !form.input.post ? plan.steps.filter(({ isOptional }) => isOptional) : []
  const ruledOut = new Set<Step>()
  let split: Split | undefined
  for (const step of optional) {
    const isDue = plan.steps.every(
      (one) => one.index >= step.index || one.isOptional || one === place?.step || place?.done.has(one.name),
    )
    if (await applies(context, route, step, form, isDue)) continue
    ruledOut.add(step)
    split ??= new Split(form.root, plan)
    if (!split.fieldsOf(step).some(({ posted, recordValue }) => posted || recordValue !== undefined)) continue
    // A later `when` must not see the answers that have just left.
    form = await bind({ omitted: new Set([...ruledOut].flatMap(({ fields }) => fields)) })
    split = undefined
  }
  form.progress = new Progress(form, plan, sealsOf(context, route), ruledOut)
  return form
}

/** `when` is asked on every page, for the count of steps, and may trip over an answer that is yet to be given. */
async function applies(
  context: RequestContext,
  route: FormRoute,
  step: Step,
  form: PageForm,
  isDue: boolean,
): Promise<boolean> {
  try {
    return Boolean(await route.options.steps?.[step.index]?.when?.(copyValue(form.root.data) as Data, context.request))
  } catch (error) {
    const details = { form: route.title, step: step.name, error: messageOf(error) }
    if (isDue) context.warn(details, `The "when" of the step "${step.name}" threw, so the step is shown`)
    return true
  }
}

/** The first page of a form in steps. */
export async function openSteps(context: RequestContext, route: FormRoute, bind: Bind): Promise<PageForm> {
  const form = await bindInSteps(context, route, (changes) => bind({ ...changes, purpose: 'post' }))
  await resume(form.progress as Progress)
  form.narrowToStep()
  return form
}

/** For a request that the hooks have not passed. `when` must not run, so the post says which steps apply. */
export function openStepsFromPost(context: RequestContext, route: FormRoute, bind: () => PageForm): PageForm {
  const plan = route.steps as StepPlan
  let form = bind()
  if (dropMisplacedSecrets(form)) form = bind()
  const place = postedProgress(form, plan)
  const split = new Split(form.root, plan)
  const isKnown = (step: Step): boolean =>
    step === place?.step || place?.done.has(step.name) === true || split.fieldsOf(step).some(({ posted }) => posted)
  const ruledOut = new Set(plan.steps.filter((step) => step.isOptional && !isKnown(step)))
  form.progress = new Progress(form, plan, sealsOf(context, route), ruledOut)
  form.narrowToStep()
  return form
}
