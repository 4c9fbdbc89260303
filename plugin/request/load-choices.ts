import { ChoiceList, defaultLabel, type Option } from '../../schemas/form/choice-list.js'
import type { FormInput } from '../../schemas/form/form.js'
import { FormsError } from '../../schemas/support/errors.js'
import { isRecord } from '../../schemas/support/values.js'
import type { FormRoute } from '../routes/form-route.js'
import type { FormSource } from './route-calls.js'

/** Runs the route's `choices`. */
export async function loadChoices({ route, calls, params }: FormSource): Promise<FormInput> {
  const lists = Object.entries(route.options.choices ?? {}).map(
    async ([path, offer]): Promise<[string, ChoiceList]> => {
      const list = await calls.once(offer, params, async (request) => toChoiceList(await offer?.(request), route, path))
      return [path, list as ChoiceList]
    },
  )
  return { choices: new Map(await Promise.all(lists)) }
}

function toChoiceList(offered: unknown, route: FormRoute, path: string): ChoiceList {
  const refuse = (): never => {
    throw new FormsError(
      'FST_FORMS_CHOICES',
      `${route.method} ${route.url}: choices["${path}"] must give a list of { value, label }.`,
    )
  }
  if (!Array.isArray(offered)) return refuse()
  return new ChoiceList(
    offered.map((choice): Option => {
      const { value, label, group } = isRecord(choice) ? choice : { value: choice, label: undefined, group: undefined }
      if (value === undefined) refuse()
      return {
        member: value,
        label: label == null ? defaultLabel(value) : String(label),
        group: group == null ? undefined : String(group),
      }
    }),
  )
}
