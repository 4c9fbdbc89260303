import type { FastifyRequest } from 'fastify'
import type { AccessRule } from '../../schemas/model/restrict.js'
import { restrict } from '../../schemas/model/restrict.js'
import { typosInChecks } from '../../schemas/model/typos.js'
import { FormsError } from '../../schemas/support/errors.js'
import { type Data, isFunction, isPlainRecord } from '../../schemas/support/values.js'
import { findChecksFault } from '../options/checks.js'
import { findStepFault, isStepList } from '../options/steps.js'
import type { RouteFormOptions, StepOptions } from '../options/types.js'
import { defineChecks, planSteps } from '../routes/definition.js'
import type { LoadedForm } from './loaded-form.js'

/** Resolves the request's definition: its schema, then its steps and checks, then the fields that `access` locks. */
export async function loadDefinition(form: LoadedForm): Promise<void> {
  const { route, context } = form
  const { options } = route
  const ask = (option: unknown): Promise<unknown> | undefined =>
    isFunction(option) ? form.call(option as (request: FastifyRequest) => unknown) : undefined
  const sources = [options.schema, options.steps, options.checks, options.access]
  const [schema, steps, checks, access] = await Promise.all(sources.map(ask))
  let { definition } = form
  route.namingRoute(() => {
    if (options.schema) definition = route.fromData.get(schema)
    if (isFunction(options.steps))
      definition = { ...definition, steps: planSteps(definition.model, stepsIn(steps, options), options) }
    if (isFunction(options.checks))
      definition = { ...definition, ...defineChecks(definition.model, checksIn(checks), false) }
    if (options.access) definition = { ...definition, model: restrict(definition.model, rulesIn(access)) }
  })
  form.definition = definition
  if (options.schema || isFunction(options.steps))
    route.checkDefinition(definition, context.options.sealKeys.length > 0)
  if (options.schema && !context.registration.engine.production) warnOfMistakes(form)
}

function warnOfMistakes({ route, context, definition }: LoadedForm): void {
  for (const typo of typosInChecks(definition.model.root.kind, Object.keys(definition.checkEntries)))
    context.warn({ form: route.title }, typo)
  if (route.fromData.isRebuilding) {
    const remedy = 'Keep each one and return the same object again, or return plain JSON Schema.'
    context.warn(
      { form: route.title },
      `"form.schema" builds a new schema for each request, so none is cached. ${remedy}`,
    )
  }
}

function checksIn(checks: unknown): Data {
  const fault = isPlainRecord(checks)
    ? findChecksFault(checks)
    : '"checks" must give { path: check }. For none, return {}.'
  if (fault) throw new FormsError('FST_FORMS_CHECK', fault)
  return checks as Data
}

function stepsIn(steps: unknown, options: RouteFormOptions): StepOptions[] {
  const fault = isStepList(steps)
    ? findStepFault({ ...options, steps })
    : '"steps" must give a list of { name, title, fields }.'
  if (fault) throw new FormsError('FST_FORMS_ROUTE', fault)
  return steps as StepOptions[]
}

/** A function that forgot its `return` must not open every field. */
function rulesIn(accessByPath: unknown): AccessRule[] {
  if (!isPlainRecord(accessByPath)) {
    const remedy = 'For a user who may change everything, return {}.'
    throw new FormsError('FST_FORMS_ACCESS', `"access" must give { path: 'readOnly' | 'hidden' }. ${remedy}`)
  }
  return Object.entries(accessByPath).flatMap(([path, access]): AccessRule[] => {
    if (access === 'readOnly' || access === 'hidden' || access === 'fixed') return [[path, access]]
    if (access === undefined) return []
    const got = JSON.stringify(access)
    throw new FormsError(
      'FST_FORMS_ACCESS',
      `"access" gives ${got} for "${path}". Give 'readOnly', 'hidden' or 'fixed'.`,
    )
  })
}
