import { check } from '../../schemas/check/check.js'
import { Entries } from '../../schemas/conflicts/entries.js'
import { findByControlName } from '../../schemas/form/paths.js'
import { stepOfAction } from '../../schemas/post/protocol.js'
import { checkStep } from '../../schemas/steps/check-step.js'
import type { Step } from '../../schemas/steps/plan.js'
import type { Progress } from '../../schemas/steps/progress.js'
import type { FormPayload } from '../body/form-payload.js'
import { bindInSteps } from '../request/load-steps.js'
import type { Submission } from '../request/submission.js'
import { settlePostedChoices } from './choices.js'
import { mergePost } from './conflicts.js'
import type { Outcome } from './phase.js'

type Posted = Submission<FormPayload>

function progressOf({ form }: Posted): Progress {
  return form.progress as Progress
}

/** Continue or Enter, on a page of ours. Any other post is a round, a draft or a whole body. */
function continues({ payload, intent }: Posted, { posted }: Progress): boolean {
  return posted !== undefined && !payload.action && (intent?.validate ?? true) === true
}

/** Stands in for `mergePost` and `settlePostedChoices`, since which steps apply and what they hold depend on each other. */
export async function bindSteps(submission: Posted): Promise<undefined> {
  const { context, route, payload, loaded } = submission
  // Other steps travel as they were posted, with their marks, so only a post that saves is merged.
  const unmerged =
    route.options.conflicts &&
    (await bindInSteps(context, route, (changes) => submission.bind({ ...changes, dynamicChoices: undefined })))
      .progress
  const marks = unmerged && payload.post && Entries.postedIn(payload.post.root)
  const leadsToStep = unmerged !== undefined && continues(submission, unmerged) && unmerged.next !== undefined
  mergePost(submission, leadsToStep)
  await bindInSteps(context, route, async (changes) => {
    Object.assign(loaded, changes)
    loaded.dynamicChoices &&= loaded.dynamicChoices.fresh()
    await (settlePostedChoices(submission) ?? submission.bind())
    return submission.form
  })
  const progress = progressOf(submission)
  const { merged } = submission
  if (!unmerged || !merged) return
  // The user cannot settle a conflict in a field of no step, so drop the old marks, or it would return with each post.
  const isOfNoStep = merged.conflicts.length > 0 && merged.conflicts.every(({ path }) => !progress.plan.stepAt(path))
  if (isOfNoStep) return
  progress.carried = unmerged.carried
  if (!merged.isPutOff) progress.earlierMarks = marks || undefined
}

/** Back and Change check nothing. Any other button stays on the step of its field. */
export function answerStepButton(submission: Posted): Outcome {
  const progress = progressOf(submission)
  const action = submission.payload.action
  if (action?.name === 'back') progress.open(progress.previous ?? progress.present)
  else if (action?.name === 'change') {
    const step = progress.steps.find(({ name }) => name === stepOfAction(action))
    progress.open(step ?? progress.present)
    progress.isChanging = true
  } else {
    const field = action && !progress.posted ? findByControlName(submission.form.root, action.htmlName) : undefined
    const step = field && progress.split.stepOf(field)
    if (step) progress.open(step)
    return undefined
  }
  return 'round'
}

/** Checks the step that was posted, and opens the next. The last is left to the check of the whole body. */
export async function continueSteps(submission: Posted): Promise<Outcome> {
  const { form, payload, merged } = submission
  const progress = progressOf(submission)
  if (!continues(submission, progress)) return undefined
  // If the choices have just taken away the step for which a merge was put off, nothing may be saved yet.
  if (!progress.next) return merged?.isPutOff ? 'round' : undefined
  const { present, split, done } = progress
  const isWrong = (): boolean =>
    progress.hasProblems(present) || [...split.shared.keys()].some(({ problems }) => problems.length > 0)
  const { isUnfinished, faults } = await checkStep(progress, payload.data)
  if (isUnfinished) return 'round'
  if (isWrong()) return rejectStep(progress)
  done.add(present)
  for (const step of progress.steps) if (faults.has(step) || progress.hasProblems(step)) done.delete(step)
  const next = progress.next as Step
  if (next.isReview) {
    const { outcome } = await check(form, payload.data)
    progress.open(next)
    return outcome === 'invalid' ? 'rejected' : 'round'
  }
  progress.open(next)
  // A later step that now needs more answers asks for them as any step does.
  const isEarlier = next.index < present.index
  const wrong =
    faults.get(next)?.filter(({ field, lacksAnswer }) => !lacksAnswer || (isEarlier && !field.isRevealed)) ?? []
  for (const { field, problem } of wrong) if (field.problems.length === 0) field.report(problem)
  return wrong.length > 0 || (isEarlier && progress.hasProblems(next)) ? rejectStep(progress) : 'round'
}

/** Half-typed answers of other steps must not draw the user away from this one. */
function rejectStep(progress: Progress): Outcome {
  progress.narrow()
  return 'rejected'
}
