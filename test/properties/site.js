import multipart from '@fastify/multipart'
import { validatorCompiler } from 'fastify-type-provider-zod'
import { makeFormApp } from '../support/app.js'
import { locked, nodesWithin, restrict } from './access.js'
import { makeRandom } from './random.js'
import { mapValues, NAME, places, schemaOf } from './schemas.js'
import { Store } from './store.js'
import { zodOf } from './zod.js'

/** Hours ahead of UTC. None has daylight saving, so that a test can convert a time by adding. */
export const ZONES = { UTC: 0, 'Asia/Tokyo': 9, 'America/Bogota': -5 }
const DEFAULTS = { text: 'usual', boolean: true, choice: 'option1', amount: 2.125, team: 1 }

export const plain = (type, more) => ({ type, trait: 'plain', ...more })

/**
 * The same form as a business would have it: with typed answers, choices from data, and a name in each object. What
 * a `User` cannot fill in becomes the nearest thing that it can.
 */
export function withAnswers(node, random, options) {
  const inner = (child) => withAnswers(child, random, options)
  const added = Object.fromEntries(
    [['amount'], ['starts'], ['team'], ['country', 'city']]
      .filter(() => random.chance(0.35))
      .flat()
      .map((type) => [type, plain(type, { required: type !== 'city' && random.chance(0.2) })]),
  )
  // The variants of a node start from one seed, so that they go on sharing their shapes.
  const seed = random.below(1_000_000)
  const filled = ({ id, ...fields }) => {
    const own = makeRandom(seed)
    const members = mapValues({ ...added, ...fields }, (field) => withAnswers(field, own, options))
    return { ...(id && { id }), [NAME]: plain('text', { required: true }), ...members }
  }
  const asRow = (item) =>
    inner(item.fields || item.variants?.[0].a ? { ...item, nullable: false } : plain('object', { fields: { a: item } }))
  switch (node.type) {
    case 'object':
      return { ...node, fields: filled(node.fields), takesText: random.chance(0.4) }
    // Fastify's Ajv strips a JSON body by every closed branch that it tries, and not only by the one that fits.
    case 'union':
      return { ...node, closed: false, variants: node.variants.map(filled) }
    // The page does not come back for a field that only changes its type, so `own` is a question of `then` alone.
    case 'condition': {
      const [then, { own, ...otherwise }] = node.variants
      return { ...node, type: options.isZod ? 'union' : 'condition', variants: [filled(then), filled(otherwise)] }
    }
    case 'list':
    case 'map':
      return { ...node, type: 'list', variants: undefined, item: asRow(node.item ?? node.variants[0]) }
    case 'tuple':
      return inner(plain('object', { fields: { a: node.positions[0], b: node.positions[1] } }))
    case 'either':
      return inner(node.variants[1])
    case 'json':
      return inner(plain('text'))
    default: {
      const hasDefault = options.hasDefaults && node.type in DEFAULTS && random.chance(node.type === 'team' ? 0.6 : 0.2)
      return { ...node, ...(hasDefault && { default: DEFAULTS[node.type] }), isTransformed: random.chance(0.3) }
    }
  }
}

/** The paths of all fields of one type, as `choices` takes them. */
export function pathsOf(type, node, keys = []) {
  if (node.type === type) return [keys.join('.')]
  const members = node.item ? [['*', node.item]] : [node.fields ?? node.variants ?? {}].flat().flatMap(Object.entries)
  return members.flatMap(([key, member]) => (member?.type ? pathsOf(type, member, [...keys, key]) : []))
}

/** The app of a scenario, with its record and all the rules that may change while a page is open. */
export class Site {
  zone = 'UTC'
  locale = 'en'
  /** The numbers of the teams, and of each country's cities, that are on offer. */
  offered = [2, 3, 4]

  /** `textKeywords` is as for `schemaOf`, and `app` holds options of `makeFormApp`. */
  constructor(scenario, { textKeywords, app }) {
    Object.assign(this, { scenario, textKeywords, options: app, form: scenario.root })
    const { root, rules } = scenario.hasAccess ? restrict(scenario.root, makeRandom(scenario.seed)) : scenario
    this.rules = rules
    this.store = new Store(root, scenario.seed)
  }

  describe() {
    const { isZod, conflicts } = this.scenario
    const { steps, review } = this.options?.form ?? {}
    const schema = isZod ? `Zod, from ${JSON.stringify(this.form)}` : JSON.stringify(schemaOf(this.form))
    return [`schema: ${schema}`, `options: ${JSON.stringify({ access: this.rules, conflicts, steps, review })}`]
  }

  /** Starts the app with the present `form`, as a new release of it would. Its page is at /edit. One in four
   * scenarios gives its schema through `form.schema`. */
  async start(scope = this.scope) {
    this.scope = scope
    const { production, carried, conflicts, isZod, hasAccess } = this.scenario
    const { formats, form, plugin, takesMultipart, ...options } = this.options ?? {}
    const initial = () => structuredClone(this.store.record)
    const schema = isZod ? zodOf(this.form) : schemaOf(this.form, this.textKeywords)
    const app = await makeFormApp(scope, schema, {
      production,
      fastify: { ajv: { customOptions: { strict: false, formats } } },
      async before(instance) {
        if (isZod) instance.setValidatorCompiler(validatorCompiler)
        if (takesMultipart) await instance.register(multipart)
      },
      plugin: { timeZone: () => this.zone, locale: () => this.locale, ...plugin },
      form: {
        ...(!carried && { initial }),
        ...(hasAccess && { access: () => this.rules }),
        ...(this.scenario.seed % 4 === 1 && { schema: () => schema }),
        conflicts,
        choices: this.#choices(),
        ...form,
      },
      ...options,
    })
    app.get('/edit', async (_request, reply) =>
      reply.view('page', { form: await reply.form('/', carried ? { initial: initial() } : {}) }),
    )
    return app
  }

  citiesOf(country) {
    return country ? this.offered.map((number) => `${country}${number}`) : []
  }

  #choices() {
    const teams = pathsOf('team', this.form).map((path) => [path, () => this.offered])
    const cities = pathsOf('city', this.form).map((path) => {
      const country = path.replace(/city$/, 'country')
      return [path, { dependsOn: [country], list: (_request, { answers }) => this.citiesOf(answers[country]) }]
    })
    return Object.fromEntries([...teams, ...cities])
  }
}

/** Changes the form as a new release might, and says how. The record follows, as after a migration. */
function changeForm({ form, store, rules }, random) {
  const nodes = [['', form], ...nodesWithin(form)]
  const how = random.pick(['add', 'remove', 'reverse'])
  if (how === 'reverse') {
    for (const [, node] of nodes) node.isReversed = !node.isReversed
    return 'branches and countries are in the other order'
  }
  const [path, { fields }] = random.pick(
    nodes.filter(([path, node]) => node.fields && (path === '' || random.chance(0.5))),
  )
  if (how === 'add') {
    const name = `new${Object.keys(fields).length}`
    fields[name] ??= plain('text', { isNew: true, required: random.chance(0.3) })
    return `"${path}" has ${name}`
  }
  const name = random.pick(['b', 'c', 'amount', 'starts'].filter((one) => fields[one]))
  for (const { node, holder, keys } of [...places(form, store.record)])
    if (name && node === fields[name]) delete holder[keys.at(-1)]
  delete fields[name]
  delete rules?.[path ? `${path}.${name}` : name]
  return `"${path}" has lost ${name}`
}

const setting =
  (name, choose) =>
  ({ site, random, note }) => {
    site[name] = choose(site, random)
    note(`${name}: ${JSON.stringify(site[name])}`)
  }

/** Moves that happen on the server, while a page is open. */
export const CHANGES = {
  changeRecord: ({ store, random, note }) =>
    note(`stored: ${store.change(random)}; now ${JSON.stringify(store.record)}`),
  changeZone: setting('zone', ({ zone }, random) => random.pick(Object.keys(ZONES).filter((one) => one !== zone))),
  changeLocale: setting('locale', ({ locale }) => (locale === 'en' ? 'de' : 'en')),
  changeChoices: setting('offered', (_site, random) => [4, 3, 2, 1].toSpliced(random.below(4), 1)),
  changeAccess: setting('rules', ({ form, store }, random) => {
    const { root, rules } = random.chance(0.3) ? { root: form, rules: {} } : restrict(form, random)
    store.root = root
    return rules
  }),
  async changeSchema({ editor, site, store, random, note }) {
    site.form = structuredClone(site.form)
    note(`schema: ${changeForm(site, random)}`)
    store.root = locked(site.form, site.rules)
    editor.app = await site.start()
  },
}
