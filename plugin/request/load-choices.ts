import type { FastifyRequest } from 'fastify'
import { settleChoices } from '../../schemas/choices/settle.js'
import type { BoundForm, FormInput } from '../../schemas/form/form.js'
import { ChoiceList, defaultLabel, type Option } from '../../schemas/offers/choice-list.js'
import { type ChoiceProvider, DynamicChoices } from '../../schemas/offers/dynamic-choices.js'
import { FormsError } from '../../schemas/support/errors.js'
import { copyValue, type Data, isRecord } from '../../schemas/support/values.js'
import type { FormRoute } from '../routes/form-route.js'
import type { FormSource } from './route-calls.js'

type Call = (request: FastifyRequest, details?: unknown) => unknown

/** Runs the route's `choices` that are bare functions. The others have to wait until the form is bound. */
export async function loadChoices(source: FormSource): Promise<FormInput> {
  const { route, calls, params } = source
  const lists = Object.entries(route.options.choices ?? {}).flatMap(([path, offer]) => {
    if (typeof offer !== 'function') return []
    const load = async (request: FastifyRequest): Promise<ChoiceList> =>
      new ChoiceList(toOptions(await offer(request), route, `choices["${path}"]`))
    return calls.once(offer, params, load).then((list): [string, ChoiceList] => [path, list as ChoiceList])
  })
  const dynamicChoices = route.model.choicePlan.size > 0 ? new DynamicChoices(providerFor(source)) : undefined
  return { choices: new Map(await Promise.all(lists)), dynamicChoices }
}

/**
 * Binds a form that is only to be shown, with its dependent choices and the labels of its looked-up values.
 * `input` has what the route has loaded. Each form gets offers of its own.
 */
export function bindWithChoices<Bound extends BoundForm>(
  route: FormRoute,
  input: FormInput,
  bind: (input: FormInput) => Bound,
): Bound | Promise<Bound> {
  if (!input.dynamicChoices) return bind(input)
  const own = { ...input, dynamicChoices: input.dynamicChoices.fresh() }
  return settleChoices(route.model.choicePlan, () => bind(own))
}

function providerFor({ route, calls, params }: FormSource): ChoiceProvider {
  const call = async (path: string, name: keyof ChoiceProvider, details: Data): Promise<Option[]> => {
    const functions = route.options.choices?.[path] as unknown as Record<typeof name, Call>
    // A copy, so that a function which sorts or empties its arguments changes nothing in the form.
    const run = (request: FastifyRequest): unknown => functions[name](request, copyValue(details))
    return toOptions(await calls.once(run, params, run), route, `choices["${path}"].${name}`)
  }
  return {
    list: (path, answers) => call(path, 'list', { answers }),
    find: (path, answers, values) => call(path, 'find', { values, answers }),
    search: (path, answers, text, limit) => call(path, 'search', { text, limit, answers }),
  }
}

function toOptions(offered: unknown, route: FormRoute, source: string): Option[] {
  const refuse = (): never => {
    throw new FormsError(
      'FST_FORMS_CHOICES',
      `${route.method} ${route.url}: ${source} must give a list of { value, label }.`,
    )
  }
  if (!Array.isArray(offered)) return refuse()
  return offered.map((choice): Option => {
    const { value, label, group } = isRecord(choice) ? choice : { value: choice, label: undefined, group: undefined }
    if (value === undefined) refuse()
    return {
      member: value,
      label: label == null ? defaultLabel(value) : String(label),
      group: group == null ? undefined : String(group),
    }
  })
}
