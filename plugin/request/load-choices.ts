import type { FastifyRequest } from 'fastify'
import type { FormInput } from '../../schemas/form/form.js'
import { typosInChoices } from '../../schemas/model/typos.js'
import { ChoiceList, defaultLabel, type Option } from '../../schemas/offers/choice-list.js'
import type { ChoiceProvider } from '../../schemas/offers/dynamic-choices.js'
import { FormsError } from '../../schemas/support/errors.js'
import { copyValue, type Data, isRecord } from '../../schemas/support/values.js'
import type { LoadedForm } from './loaded-form.js'

type Call = (request: FastifyRequest, details?: unknown) => unknown

/** Runs the route's `choices` that are bare functions. The others have to wait until the form is bound. */
export async function loadChoices(form: LoadedForm): Promise<FormInput> {
  const { definition } = form
  const lists = Object.entries(definition.choices).flatMap(([path, offer]) => {
    if (typeof offer !== 'function') return []
    const load = async (request: FastifyRequest): Promise<ChoiceList> =>
      new ChoiceList(toOptions(await offer(request), form, path))
    return form.call(load, offer).then((list): [string, ChoiceList] => [path, list as ChoiceList])
  })
  return { choices: new Map(await Promise.all(lists)) }
}

/** The app's functions for dependent choices and lookups. */
export function providerFor(form: LoadedForm): ChoiceProvider {
  const call = async (path: string, name: keyof ChoiceProvider, details: Data): Promise<Option[]> => {
    const functions = form.definition.choices[path] as unknown as Record<typeof name, Call>
    // A copy, so that a function which sorts or empties its arguments changes nothing in the form.
    const offered = await form.call((request) => functions[name](request, copyValue(details)))
    return toOptions(offered, form, path, `.${name}`)
  }
  return {
    list: (path, answers) => call(path, 'list', { answers }),
    find: (path, answers, values) => call(path, 'find', { values, answers }),
    search: (path, answers, text, limit) => call(path, 'search', { text, limit, answers }),
  }
}

function toOptions(offered: unknown, { context, route, definition }: LoadedForm, path: string, member = ''): Option[] {
  const refuse = (): never => {
    throw new FormsError(
      'FST_FORMS_CHOICES',
      `${route.method} ${route.url}: choices["${path}"]${member} must give a list of { value, label }.`,
    )
  }
  if (!Array.isArray(offered)) return refuse()
  const options = offered.map((choice): Option => {
    const { value, label, group, disabled, hint, data }: Data = isRecord(choice) ? choice : { value: choice }
    if (value === undefined) refuse()
    return {
      member: value,
      label: label == null ? defaultLabel(value) : String(label),
      group: group == null ? undefined : String(group),
      // SQLite and MySQL give 0 and 1.
      disabled: Boolean(disabled),
      hint: hint == null ? undefined : String(hint),
      data,
    }
  })
  if (context.registration.engine.production) return options
  for (const typo of typosInChoices(definition.model.root.kind, path, options))
    context.warn({ form: route.title }, typo)
  return options
}
