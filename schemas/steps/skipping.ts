import type { Field } from '../form/field.js'
import type { BoundForm, FormInput, Reviser } from '../form/form.js'
import { NO_ITEMS } from '../support/empty.js'
import type { CarriedField } from './carried.js'
import { carry, dropMisplacedSecrets } from './carried.js'
import type { Step, StepPlan } from './plan.js'
import { Progress, postedProgress } from './progress.js'
import type { Seals } from './seals.js'
import { Split } from './split.js'

/** Whether a step applies. `isDue` says that the steps before it are done, so that its answers should all be there. */
export type StepTest = (step: Step, form: BoundForm, isDue: boolean) => boolean | Promise<boolean>

/** Leaves out the answers of the steps that do not apply, and finds the user's place in the form. */
export class StepSkipper implements Reviser {
  /** Of the latest binding. */
  progress: Progress | undefined = undefined
  /** The button that was pressed saves a draft. */
  isDraft = false

  private readonly plan: StepPlan
  private readonly seals: Seals
  private readonly applies: StepTest
  /** The steps that do not apply, each with what it held before it was left out. */
  private skipped = new Map<Step, readonly CarriedField[]>()
  /** How many of the steps have been asked. */
  private asked = 0

  constructor(plan: StepPlan, seals: Seals, applies: StepTest) {
    this.plan = plan
    this.seals = seals
    this.applies = applies
  }

  restart(input: FormInput): void {
    input.omitted = undefined
    this.skipped = new Map()
    this.asked = 0
  }

  async revise(form: BoundForm): Promise<boolean> {
    if (dropMisplacedSecrets(form)) return true
    const { plan, skipped } = this
    const { input } = form
    const place = postedProgress(form, plan)
    const split = new Split(form.root, plan)
    // A post that says nothing of steps is taken whole.
    for (const step of place || !input.post ? plan.steps.slice(this.asked) : []) {
      this.asked++
      const earlier = plan.steps.slice(0, step.index).filter((one) => !skipped.has(one))
      const isDue = earlier.every((one) => one.isOptional || one === place?.step || place?.done.has(one.name))
      if (!step.isOptional || (await this.applies(step, form, isDue))) continue
      const fields = split.fieldsOf(step)
      skipped.set(step, input.post ? carry(fields) : NO_ITEMS)
      // A draft may lack the very answer that `when` asks about, and must not lose the step for that.
      if (this.isDraft && earlier.some((one) => split.fieldsOf(one).some(lacksAnswer))) continue
      if (!fields.some(({ posted, recordValue }) => posted || recordValue !== undefined)) continue
      // A later `when` must not see the answers that have just left.
      input.omitted = new Set([...(input.omitted ?? NO_ITEMS), ...step.fields])
      return true
    }
    this.progress = new Progress(form, plan, this.seals, skipped, split)
    return false
  }
}

function lacksAnswer(field: Field): boolean {
  return (field.required && field.data === undefined) || field.children.some(lacksAnswer)
}
