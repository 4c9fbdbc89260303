import { makeFormApp, object } from '../support/app.js'

export const text = { type: 'string' }

const REGIONS = { de: ['Bavaria', 'Hesse', 'Other'], fr: ['Brittany', 'Corsica', 'Other'] }
const CITIES = {
  Bavaria: ['Munich', 'Passau'],
  Hesse: ['Kassel'],
  Brittany: ['Rennes'],
  Corsica: ['Bastia'],
  Other: [],
}

export const PLACE = { country: { enum: ['de', 'fr'] }, region: text, city: text }
export const ADDRESS = object({ ...PLACE, note: text }, ['country', 'region'])
export const MUNICH = { country: 'de', region: 'Bavaria', city: 'Munich' }

/** Choices for the fields of `PLACE` under a prefix. Each call is added to `calls`. */
export function placeChoices(calls, prefix = '') {
  const following = (name, table) => ({
    dependsOn: [prefix + name],
    list: async (_request, { answers }) => {
      calls.push(answers)
      return table[answers[prefix + name]]
    },
  })
  return { [`${prefix}city`]: following('region', CITIES), [`${prefix}region`]: following('country', REGIONS) }
}

const NAMES = ['Ada', 'Alan', 'Grace <b>']
export const CUSTOMERS = Array.from({ length: 90 }, (_, index) => ({
  value: index + 1,
  label: `${NAMES[index % 3]} ${index + 1}`,
  country: index % 2 === 0 ? 'de' : 'fr',
}))

/** A lookup of `CUSTOMERS`, within a country if `dependsOn` names one. */
export function customerLookup(calls, dependsOn) {
  const within = (answers) => CUSTOMERS.filter(({ country }) => country === (Object.values(answers)[0] ?? country))
  return {
    dependsOn,
    async search(_request, details) {
      calls.push(['search', details])
      const matches = within(details.answers).filter(({ label }) => label.includes(details.text))
      return matches.slice(0, details.limit)
    },
    async find(_request, details) {
      calls.push(['find', details])
      return within(details.answers).filter(({ value }) => details.values.includes(value))
    },
  }
}

/** `choicesFor` gets the list in which calls are kept. `app.takeCalls()` gives those since it was last asked. */
export async function makeChoicesApp(t, schema, choicesFor, { form, plugin, ...options } = {}) {
  const calls = []
  const app = await makeFormApp(t, schema, {
    form: { choices: choicesFor(calls), ...form },
    plugin: { unrendered: 'error', ...plugin },
    ...options,
  })
  app.takeCalls = () => calls.splice(0)
  return app
}

/** The values that a field offers, less the blank one. */
export function offered(page, name) {
  const options = page
    .controls(name)
    .flatMap((one) => (one.tagName === 'SELECT' ? one.querySelectorAll('option') : one))
  return options.map((option) => option.getAttribute('value')).filter(Boolean)
}

export function postJson(app, payload) {
  return app.inject({ method: 'POST', url: '/', payload })
}

/** What the handler got for this answer; undefined if it did not run. */
export function saved(app, answer) {
  return (answer.html ?? answer.body) === 'Saved' ? app.received : undefined
}
