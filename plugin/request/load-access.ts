import type { FormInput } from '../../schemas/form/form.js'
import { type AccessRule, restrict } from '../../schemas/model/restrict.js'
import { FormsError } from '../../schemas/support/errors.js'
import { isPlainRecord } from '../../schemas/support/values.js'
import type { FormSource } from './route-calls.js'

/** Runs the route's `access`, and gives the model in which its fields are locked. */
export async function loadAccess({ route, calls, params }: FormSource): Promise<FormInput> {
  const { access } = route.options
  const accessByPath = access && (await calls.once(access, params, access))
  const { model } = route
  return { model: route.namingRoute(() => restrict(model, rulesIn(accessByPath))) }
}

/** A function that forgot its `return` must not open every field. */
function rulesIn(accessByPath: unknown): AccessRule[] {
  if (!isPlainRecord(accessByPath)) {
    const remedy = 'For a user who may change everything, return {}.'
    throw new FormsError('FST_FORMS_ACCESS', `"access" must give { path: 'readOnly' | 'hidden' }. ${remedy}`)
  }
  return Object.entries(accessByPath).flatMap(([path, access]): AccessRule[] => {
    if (access === 'readOnly' || access === 'hidden') return [[path, access]]
    if (access === undefined) return []
    const got = JSON.stringify(access)
    throw new FormsError('FST_FORMS_ACCESS', `"access" gives ${got} for "${path}". Give 'readOnly' or 'hidden'.`)
  })
}
