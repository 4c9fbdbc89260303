import type { FastifyRequest } from 'fastify'
import { type AccessRule, restrict } from '../../schemas/model/restrict.js'
import { FormsError } from '../../schemas/support/errors.js'
import { isPlainRecord } from '../../schemas/support/values.js'
import type { LoadedForm } from './loaded-form.js'

/** Runs the route's `access`, and gives the request a definition in which those fields are locked. */
export async function applyAccess(form: LoadedForm): Promise<void> {
  const { route, definition } = form
  const accessByPath = await form.call(route.options.access as (request: FastifyRequest) => unknown)
  form.definition = { ...definition, model: route.namingRoute(() => restrict(definition.model, rulesIn(accessByPath))) }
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
