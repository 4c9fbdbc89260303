import type { FormInput } from '../../schemas/form/form.js'
import { type AccessRule, restrict } from '../../schemas/model/restrict.js'
import { FormsError } from '../../schemas/support/errors.js'
import { isPlainRecord } from '../../schemas/support/values.js'
import type { FormSource } from './route-calls.js'

/** Runs the route's `access`, and gives the model in which its fields are locked. */
export async function loadAccess({ route, calls, params }: FormSource): Promise<FormInput> {
  const { access } = route.options
  const given = access && (await calls.once(access, params, access))
  try {
    return { model: restrict(route.model, rulesIn(given)) }
  } catch (error) {
    if (error instanceof FormsError) error.message = `${route.method} ${route.url}: ${error.message}`
    throw error
  }
}

/** A function that forgot its `return` must not open every field. */
function rulesIn(given: unknown): AccessRule[] {
  if (!isPlainRecord(given)) {
    const remedy = 'For a user who may change everything, return {}.'
    throw new FormsError('FST_FORMS_ACCESS', `"access" must give { path: 'readOnly' | 'hidden' }. ${remedy}`)
  }
  return Object.entries(given).flatMap(([path, access]): AccessRule[] => {
    if (access === 'readOnly' || access === 'hidden') return [[path, access]]
    if (access === undefined) return []
    const got = JSON.stringify(access)
    throw new FormsError('FST_FORMS_ACCESS', `"access" gives ${got} for "${path}". Give 'readOnly' or 'hidden'.`)
  })
}
