import type { Field } from '../form/field.js'
import type { Baseline } from '../form/form.js'
import type { Post } from '../post/post.js'
import { Alignment, forgetFirstIndices } from './align.js'
import { PageBaseline } from './baseline.js'
import type { Conflict, Standing } from './conflict.js'
import { ENTRY, Entries } from './entries.js'
import { Merge } from './merge.js'
import { TheirChanges } from './their-changes.js'

/*
 * Two people, one record. The server keeps no state, so a page carries marks of what it first showed (baseline.ts).
 * Comparing those with the present record gives what someone else has changed (their-changes.ts), and comparing them
 * with the post gives what this user has (own-edits.ts). The post is then rewritten to say only the latter (merge.ts).
 *
 * A round that is no submission passes the marks on. A submission deals with every change, by letting it stand or by
 * reporting it, so any page that answers it starts from the present record. That is why submitting it again saves.
 */

/** `later` is for a round that saves nothing, such as that of a row's button. */
export type ConflictMode = 'merge' | 'refuse' | 'later'

export interface Reconciled {
  /** For the page that may answer the post. */
  baseline: Baseline
  conflicts: readonly Conflict[]
  standing: readonly Standing[]
  /** Nothing was merged, and the marks are passed on. */
  isPutOff?: boolean
  /** The post no longer reads as it did. */
  isRewritten: boolean
}

/** The roots of two forms over the present record. Each is bound only if it is needed. */
export interface LazyRoots {
  record(): Field
  post(): Field
}

/** Rewrites `post` for the present record. Undefined if it has no marks, and so is taken as it is. */
export function reconcile(post: Post, mode: ConflictMode, bind: LazyRoots): Reconciled | undefined {
  const firstShown = Entries.postedIn(post.root)
  if (!firstShown) return undefined
  const now = bind.record()
  const theirs = new TheirChanges(firstShown)
  const alignment = new Alignment(firstShown, theirs)
  alignment.align('', post.root, now)
  if (mode === 'later')
    return {
      baseline: new PageBaseline(() => ({ repeated: firstShown })),
      conflicts: [],
      standing: [],
      isPutOff: true,
      isRewritten: alignment.hasMoved,
    }
  const merge = new Merge(firstShown, theirs, mode === 'refuse')
  const isDeleted = Boolean(firstShown.get(ENTRY.record, '')) && !now.isStored
  const isChanged = isDeleted || theirs.within('', now).length > 0
  if (isDeleted) merge.conflicts.push({ path: [], variant: 'deleted' })
  else if (isChanged) merge.merge({ place: '', own: bind.post(), now, path: [] })
  forgetFirstIndices(post.root)
  const agreed = merge.agreed.flatMap((path) => (path.length > 0 ? path.join('.') : []))
  return {
    baseline: new PageBaseline(() => theirs.startingAfresh(now), agreed),
    conflicts: merge.conflicts,
    standing: merge.standing,
    isRewritten: alignment.hasMoved || isChanged,
  }
}
