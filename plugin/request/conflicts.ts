import { clearedChoices, reportConflicts } from '../../schemas/conflicts/conflict.js'
import { Entries } from '../../schemas/conflicts/entries.js'
import type { ConflictMode, Reconciled } from '../../schemas/conflicts/reconcile.js'
import { reconcile } from '../../schemas/conflicts/reconcile.js'
import type { BoundForm, FormInput, Reviser, Revision } from '../../schemas/form/form.js'
import { DynamicChoices } from '../../schemas/offers/dynamic-choices.js'
import type { Progress } from '../../schemas/steps/progress.js'
import { settle } from './settle.js'
import type { Submission } from './submission.js'

/** With `form.conflicts`: rewrites a post so that it changes only what this user changed. */
export class ConflictMerger implements Reviser {
  /** Undefined if the post has no marks of what its page showed. */
  merged: Reconciled | undefined = undefined

  private readonly submission: Submission
  private readonly mode: ConflictMode
  /** What the post held before it was merged. */
  private unmerged: { progress: Progress | undefined; marks: Entries | undefined } | undefined = undefined

  constructor(submission: Submission, mode: ConflictMode) {
    this.submission = submission
    this.mode = mode
  }

  revise({ input }: BoundForm): Revision {
    const { submission } = this
    const { post } = input
    if (this.unmerged || !post) return false
    const progress = submission.steps?.progress
    this.unmerged = { progress, marks: progress && Entries.postedIn(post.root) }
    // Other steps travel as they were posted, with their marks, so only a post that saves is merged.
    const leadsToStep = submission.continues && progress?.next !== undefined
    const savesNothing = leadsToStep || post.action !== undefined || submission.intent?.validate === false
    const whole = (): FormInput => ({
      omitted: undefined,
      dynamicChoices: input.dynamicChoices && new DynamicChoices(),
    })
    this.merged = reconcile(post, savesNothing ? 'later' : this.mode, {
      record: () => submission.bindBeside({ ...whole(), ...RECORD_ALONE }).root,
      post: () => submission.bindBeside(whole()).root,
    })
    if (this.merged) input.baseline = this.merged.baseline
    return this.merged?.isRewritten === true && 'rewritten'
  }

  finish(): void {
    const { merged, unmerged } = this
    const progress = this.submission.steps?.progress
    if (!merged || !progress || !unmerged?.progress) return
    // The user cannot settle a conflict in a field of no step, so drop the old marks, or it would return with each post.
    const { conflicts } = merged
    if (conflicts.length > 0 && conflicts.every(({ path }) => !progress.plan.stepAt(path))) return
    progress.carried = unmerged.progress.carried
    if (!merged.isPutOff) progress.earlierMarks = unmerged.marks
  }

  /** Puts each conflict on its field. False if there is none. */
  async report(form: BoundForm): Promise<boolean> {
    const { merged, submission } = this
    const { choices } = submission
    if (!merged) return false
    const conflicts = [...merged.conflicts, ...(choices ? clearedChoices(form, merged.standing) : [])]
    if (conflicts.length === 0) return false
    // The other person's choices are quoted by their labels.
    const input: FormInput = { ...RECORD_ALONE, omitted: undefined }
    reportConflicts(form, conflicts, choices && (await settle(input, [choices], () => submission.bindBeside(input))))
    return true
  }
}

const RECORD_ALONE: FormInput = { purpose: 'display', post: undefined, prefill: undefined }
