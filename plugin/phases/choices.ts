import { type DynamicField, dynamicFieldsOf } from '../../schemas/choices/dynamic-fields.js'
import { NOTES } from '../../schemas/post/protocol.js'
import type { Submission } from '../request/submission.js'
import type { Outcome } from './outcome.js'

/** Shows the page while it has choices or matches that the user has yet to see. */
export function showNewChoices(submission: Submission): Outcome {
  if (!submission.choices) return undefined
  const { form, payload } = submission
  const action = payload.action
  if (action?.name === 'liveSearch' || action?.name === 'liveUpdate') {
    form.withholdErrors()
    form.page.fragments.askForPart()
    return 'field'
  }
  const fields = dynamicFieldsOf(form).filter(({ field }) => !form.progress?.isElsewhere(field))
  const stale = fields.find(({ offer }) => offer.isStale && !offer.isBlocked)
  if (action?.name === 'search') form.page.focus.moveTo(fields.find(({ offer }) => offer.node?.action)?.field)
  if (action?.name === 'update')
    form.page.focus.moveTo((fields.find(({ offer }) => offer.dependencies.includes(action.htmlName)) ?? stale)?.field)
  if (action) return undefined
  const isEnter = payload.post?.root.note(NOTES.enter) !== undefined
  const unseen = fields.find((dynamic) => isSearching(dynamic, isEnter)) ?? stale
  if (unseen) form.page.focus.moveTo(unseen.field)
  // Enter in a search box is meant as a search, so it needs no notice.
  return unseen && (isEnter && isSearching(unseen, isEnter) ? 'round' : 'unseen')
}

/** A post cannot say in which box Enter was pressed. It counts as a search until one of the matches is picked. */
function isSearching({ offer: { search } }: DynamicField, isEnter: boolean): boolean {
  return search !== undefined && search.text !== '' && (search.isNew || (isEnter && !search.isAnswered))
}
