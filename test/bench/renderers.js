// Each of these makes a function that gives the page for request number `n`.
import { Eta } from 'eta'
import { FIRST_PAGE } from '../../dist/schemas/conflicts/baseline.js'
import { restrict } from '../../dist/schemas/model/restrict.js'
import { ChoiceList } from '../../dist/schemas/offers/choice-list.js'
import { makeDrawer } from './drawing.js'
import { FIELDS, makeSchema, RECORDS } from './subject/form.js'
import { formsPackage, rjsfRenderer } from './subject/peers.js'
import { LOCALES, localeOf, OWN_SITE, REAL_SITE, translate, writtenData } from './subject/site.js'
import { makeViews } from './subject/templates.js'

const views = makeViews()
const REQUESTS = LOCALES.map((locale) => ({ headers: { 'accept-language': locale } }))
const recordOf = (n) => RECORDS[n % RECORDS.length]
const requestOf = (n) => REQUESTS[n % REQUESTS.length]

function written(page, dataOf) {
  const eta = new Eta({ views, cache: true })
  return (n) => eta.render(page, dataOf(recordOf(n), requestOf(n)))
}

/** `load` adds to a form's input what the route's loaders would. */
function ours({ schema = makeSchema(), load, keyOf, ...setUp } = {}) {
  const draw = makeDrawer(views, schema, setUp)
  return (n) => {
    const input = { initial: recordOf(n), purpose: 'display' }
    load?.(input, draw.model)
    return draw(input, requestOf(n), keyOf?.(n)).html
  }
}

async function peer(site) {
  const { formFor, toHtml } = await formsPackage(site)
  return (n) => toHtml(formFor(localeOf(requestOf(n))).bind(recordOf(n)))
}

function withRouteChoices() {
  const schema = makeSchema()
  const selects = FIELDS.filter(({ options }) => options)
  for (const { name } of selects) delete schema.properties[name].enum
  const listOf = ({ name, options }) => [name, new ChoiceList(options.map((member) => ({ member, label: member })))]
  const load = (input) => {
    input.choices = new Map(selects.map(listOf))
  }
  return ours({ schema, choices: selects.map(({ name }) => name), load })
}

function loadAccess(input, model) {
  input.model = restrict(model, Object.entries({ budget: 'readOnly', role: 'hidden' }))
}

export const RENDERERS = {
  real: () => ours({ plugin: REAL_SITE }),
  'own theme': () => ours({ plugin: OWN_SITE }),
  'live theme': () => ours({ plugin: { ...REAL_SITE, widgets: { form: 'live-theme' } } }),
  'real, written out': () => written('written-real', writtenData),
  'real, forms': () => peer('real'),
  stock: () => ours(),
  placed: () => ours({ page: 'placed' }),
  'stock, written out': () => written('written-stock', (record) => ({ record })),
  'stock, forms': () => peer('stock'),
  'stock, react-jsonschema-form': async () => {
    const render = await rjsfRenderer()
    return (n) => render(recordOf(n))
  },
  translate: () => ours({ plugin: { translate } }),
  key: () => ours({ keyOf: String }),
  'ui.* messages': () => ours({ plugin: { messages: { 'ui.submit': 'Save', 'ui.choose': 'Pick one…' } } }),
  choices: withRouteChoices,
  access: () => ours({ load: loadAccess }),
  conflicts: () => ours({ load: (input) => Object.assign(input, { baseline: FIRST_PAGE }) }),
}
