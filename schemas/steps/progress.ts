import { dynamicFieldsOf } from '../choices/dynamic-fields.js'
import type { Entries } from '../conflicts/entries.js'
import type { Field } from '../form/field.js'
import type { BoundForm } from '../form/form.js'
import { splitName } from '../post/names.js'
import { NOTE_MARK, NOTES, noteName, SEEN_FIELD, SHOWN_FIELD } from '../post/protocol.js'
import { NO_ITEMS } from '../support/empty.js'
import { CarriedField, carry, type Input, marksOfReview } from './carried.js'
import type { Step, StepPlan } from './plan.js'
import type { Seals } from './seals.js'
import { Split } from './split.js'

/*
 * A form in steps is one form, of which a page draws a part. Every request binds all of it, the page carries what the
 * other steps posted (carried.ts), and Continue checks the answers so far (check-step.ts). All that is added is the
 * user's place, which is here: the present step, the steps that are done, and whether they came back from the review.
 * The place only steers the user. The handler is guarded by the check of the whole body, as for any form.
 */

/** What templates know of a step. */
export interface StepInfo {
  readonly name: string
  readonly title: string
  /** From 1, among the steps that apply at present. */
  readonly number: number
  readonly count: number
  readonly isCurrent: boolean
  readonly isDone: boolean
  readonly isReview: boolean
}

export class Progress {
  readonly form: BoundForm
  readonly plan: StepPlan
  readonly seals: Seals
  readonly split: Split
  /** Those that apply, in order. There is at least one. */
  readonly steps: readonly Step[]
  readonly done: Set<Step>
  /** The step that was posted. Undefined for a first page, and for a post that says nothing of steps. */
  readonly posted: Step | undefined
  /** Continue leads back to the review, past the steps that are done. */
  isChanging: boolean
  /** What each step sends on while it is not on the page. */
  carried: ReadonlyMap<Step, readonly CarriedField[]>
  /** After a merge: the marks that the post came with. Steps that the page does not show are merged again later. */
  earlierMarks: Entries | undefined = undefined
  private opened: Step | undefined
  /** What each step held that is no longer in the form. */
  private readonly departed: Map<Step, readonly CarriedField[]>

  /** `ruledOut` are the steps whose `when` says no, with what they held. */
  constructor(
    form: BoundForm,
    plan: StepPlan,
    seals: Seals,
    ruledOut: ReadonlyMap<Step, readonly CarriedField[]>,
    split = new Split(form.root, plan),
  ) {
    this.form = form
    this.plan = plan
    this.seals = seals
    this.departed = new Map(ruledOut)
    this.split = split
    const steps = plan.steps.filter((step) => !ruledOut.has(step) && split.hasContent(step))
    this.steps = steps.length > 0 ? steps : plan.steps.slice(0, 1)
    for (const step of ruledOut.keys()) for (const field of split.fieldsOf(step)) field.forgoShowing()
    const { post } = form.input
    const place = postedProgress(form, plan)
    this.posted = this.opened = place?.step
    this.isChanging = place?.isChanging ?? false
    const isDone = (step: Step): boolean =>
      place ? place.done.has(step.name) && !split.hasNews(step) : post !== undefined
    this.done = new Set(steps.filter(isDone))
    this.carried = new Map(steps.map((step) => [step, carry(split.fieldsOf(step))]))
  }

  get present(): Step {
    return this.opened ?? (this.steps[0] as Step)
  }

  /** Where Back leads. */
  get previous(): Step | undefined {
    const last = this.steps.at(-1)
    if (this.isChanging && last?.isReview && this.present !== last) return last
    return this.steps.findLast(({ index }) => index < this.present.index)
  }

  get isLast(): boolean {
    return !this.steps.some(({ index }) => index > this.present.index)
  }

  /** Where Continue leads if the present step is right. Undefined at the end. */
  get next(): Step | undefined {
    const { present, done, isChanging } = this
    return this.steps.find(
      (step) => step !== present && (!done.has(step) || (step.index > present.index && (step.isReview || !isChanging))),
    )
  }

  get infos(): StepInfo[] {
    const { steps, present, done, form } = this
    const shown = this.plan.steps.filter((step) => step === present || steps.includes(step))
    return shown.map((step, index) => ({
      name: step.name,
      title: step.title === undefined ? form.translator.text('ui.review') : form.translator.translate(step.title),
      number: index + 1,
      count: shown.length,
      isCurrent: step === present,
      isDone: done.has(step),
      isReview: step.isReview,
    }))
  }

  open(step: Step): void {
    this.opened = step
  }

  goBack(step = this.previous ?? this.present): void {
    // The review's Submit checks the whole body, and must not first lead through this step again.
    if (step.isReview && this.isChanging) this.done.add(this.present)
    this.open(step)
  }

  /** An error that belongs to no step that applies is shown where the user is. */
  openFirstError(): void {
    const step = this.steps.find((one) => this.hasProblems(one))
    const review = this.steps.at(-1)?.isReview ? this.steps.at(-1) : undefined
    if (step && this.posted?.isReview) this.isChanging = true
    this.open(step ?? this.opened ?? review ?? this.present)
  }

  hasProblems(step: Step): boolean {
    const { split } = this
    const isInGroup = [...split.shared].some(
      ([group, steps]) => group.path !== '' && group.problems.length > 0 && steps.has(step),
    )
    return isInGroup || split.fieldsOf(step).some(hasProblems)
  }

  /** Whether the field has no place on the present page. */
  isElsewhere(field: Field): boolean {
    if (!this.opened) return false
    const steps = this.split.shared.get(field)
    return steps ? !steps.has(this.opened) : this.split.stepOf(field) !== this.opened
  }

  /** Leaves the form with only what the present step is to show. */
  narrow(): void {
    const { form, present, split } = this
    this.open(present)
    // Whatever is typed on this page has yet to be checked.
    this.done.delete(present)
    for (const field of form.fieldsWithProblems()) {
      const step = split.stepOf(field)
      if (step && step !== present && this.steps.includes(step)) field.replaceProblems(NO_ITEMS)
    }
    // A country needs no "Update choices" button if its cities are on another step.
    const followed = form.input.dynamicChoices?.dependencies
    if (!followed) return
    followed.clear()
    for (const { field, offer } of dynamicFieldsOf(form))
      if (!this.isElsewhere(field)) for (const name of offer.dependencies) followed.add(name)
  }

  /** A password that was typed on the present step before. Its box is empty, and leaving it so keeps the password. */
  keepsSecretOf(field: Field): boolean {
    if (!this.seals.canSeal || field.isContainer || !field.descriptor.isVerbatim) return false
    return field.isWithheld && field.problems.length === 0 && field.postedTexts?.some(Boolean) === true
  }

  /**
   * The answers that have left the form, as far as they may only seem to. A blank age makes `age >= 18` false, so they
   * travel on until the steps before theirs are done.
   */
  get suspended(): readonly CarriedField[] {
    const { plan, steps, done, present, departed, split } = this
    const firstOpen = steps.find((step) => step === present || !done.has(step)) ?? present
    return plan.steps.slice(firstOpen.index + 1).flatMap((step) => {
      if (!departed.has(step)) departed.set(step, carry(split.bindAbsent(step)))
      return step === present ? NO_ITEMS : (departed.get(step) ?? NO_ITEMS)
    })
  }

  /** The hidden inputs that take the user's place and the other steps to the next post. `spend` is told their size. */
  inputs(spend: (field: Field, characters: number) => void): Input[] {
    const { form, present, seals } = this
    const inputs: Input[] = [[noteName('', NOTES.step), present.name]]
    if (this.done.size > 0) inputs.push([noteName('', NOTES.done), [...this.done].map(({ name }) => name).join('.')])
    if (this.isChanging && !present.isReview) inputs.push([noteName('', NOTES.changing), ''])
    const shown: string[] = []
    const elsewhere = this.steps.flatMap((step) => (step === present ? NO_ITEMS : (this.carried.get(step) ?? NO_ITEMS)))
    for (const carried of [...elsewhere, ...this.suspended]) {
      const { field, isShown } = carried
      const own = carried.inputs(seals)
      for (const input of own) inputs.push(input)
      if (isShown) shown.push(field.htmlName)
      // The review pays for each field as it draws it.
      if (!present.isReview && (isShown || own.length > 0))
        spend(
          field,
          own.reduce((sum, [name, value]) => sum + name.length + value.length, field.htmlName.length),
        )
    }
    if (shown.length > 0) inputs.push([SHOWN_FIELD, shown.join(NOTE_MARK)])
    for (const field of form.fieldsWhere((one) => this.keepsSecretOf(one) && !this.isElsewhere(one)))
      inputs.push(...new CarriedField(field, true).sealed(seals))
    let marks = this.earlierMarks?.freshNote((place) => {
      const step = this.plan.stepAt(splitName(place))
      return step !== undefined && step !== present && this.steps.includes(step)
    })
    if (present.isReview && form.input.baseline)
      marks = (marks ?? '') + this.steps.flatMap((step) => this.split.fieldsOf(step).map(marksOfReview)).join('')
    return marks ? [...inputs, [SEEN_FIELD, marks]] : inputs
  }
}

interface PostedProgress {
  step: Step
  done: ReadonlySet<string>
  isChanging: boolean
}

/** What a post says of where the user was. A step that the route no longer has counts as the first. */
export function postedProgress({ input: { post } }: BoundForm, plan: StepPlan): PostedProgress | undefined {
  const name = post?.root.note(NOTES.step)
  if (!post || name === undefined) return undefined
  return {
    step: plan.named(name) ?? (plan.steps[0] as Step),
    done: new Set(post.root.note(NOTES.done)?.split('.')),
    isChanging: post.root.note(NOTES.changing) !== undefined && plan.steps.at(-1)?.isReview === true,
  }
}

function hasProblems({ problems, children }: Field): boolean {
  return problems.length > 0 || children.some(hasProblems)
}
