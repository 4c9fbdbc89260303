import { guardJson } from '../../schemas/check/json-body.js'
import { type DynamicField, dynamicFieldsOf } from '../../schemas/choices/dynamic-fields.js'
import { refusedChoices, settleChoices } from '../../schemas/choices/settle.js'
import type { Field } from '../../schemas/form/field.js'
import { isStandardSchema } from '../../schemas/json-schema/standard-schema.js'
import { NOTES } from '../../schemas/post/protocol.js'
import { copyValue, isRecord } from '../../schemas/support/values.js'
import type { FormPayload } from '../body/form-payload.js'
import type { JsonPayload } from '../body/payload.js'
import { validatedTypeOf } from '../internals/fastify-request.js'
import type { Submission } from '../request/submission.js'
import { formOfJson, notOffered } from './guard-json.js'
import type { Outcome } from './phase.js'

/** Loads the choices that depend on the post, and binds it within them. */
export function settlePostedChoices(submission: Submission<FormPayload>): Promise<undefined> | undefined {
  if (!submission.loaded.dynamicChoices) return undefined
  return settleChoices(submission.route.model.choicePlan, () => submission.bind()).then(() => undefined)
}

/** Shows the page while it has choices or matches that the user has yet to see. */
export function showNewChoices(submission: Submission<FormPayload>): Outcome {
  if (!submission.loaded.dynamicChoices) return undefined
  const { form, payload, intent } = submission
  const action = payload.action
  if (action?.name === 'liveSearch' || action?.name === 'liveUpdate') {
    form.withholdErrors()
    form.alone = { field: undefined }
    return 'field'
  }
  const fields = dynamicFieldsOf(form).filter(({ field }) => !form.progress?.isElsewhere(field))
  const stale = fields.find(({ offer }) => offer.isStale && !offer.isBlocked)
  if (action?.name === 'search') form.focus = fields.find(({ offer }) => offer.node?.action)?.field
  if (action?.name === 'update')
    form.focus = (fields.find(({ offer }) => offer.dependencies.includes(action.htmlName)) ?? stale)?.field
  if (action || intent?.validate === false) return undefined
  const isEnter = payload.post?.root.note(NOTES.enter) !== undefined
  const unseen = fields.find((dynamic) => isSearching(dynamic, isEnter)) ?? stale
  if (unseen) form.focus = unseen.field
  return unseen && 'round'
}

/** A post cannot say in which box Enter was pressed. It counts as a search until one of the matches is picked. */
function isSearching({ offer: { search } }: DynamicField, isEnter: boolean): boolean {
  return search !== undefined && search.text !== '' && (search.isNew || (isEnter && !search.isAnswered))
}

/** Refuses a JSON body with a value that `list` or `find` does not give. */
export function guardJsonChoices(submission: Submission<JsonPayload>): Promise<undefined> | undefined {
  const { route, payload, loaded } = submission
  if (!loaded.dynamicChoices) return undefined
  // Choices are in the terms of a schema library's input, so its read-only values have to be put back there too.
  const isTransformed = isStandardSchema(route.bodySchemas.get(validatedTypeOf(payload.request)))
  const body = copyValue(isTransformed ? payload.parsed : payload.data)
  if (!isRecord(body)) return undefined
  if (isTransformed) guardJson(formOfJson(submission, body).root, body, loaded.initial)
  const form = formOfJson(submission, body)
  const stored = new Map<Field, unknown>()
  guardJson(form.root, body, loaded.initial, stored)
  const recordAt = (field: Field): unknown => (field.readOnly ? field.recordValue : stored.get(field))
  return refusedChoices(route.model.choicePlan, form, recordAt).then((paths) => {
    if (paths.length > 0) throw notOffered(submission, paths)
    return undefined
  })
}
