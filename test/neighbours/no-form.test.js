// A template that uses no helper gives the same output and the same errors with the plugin as without it.
import { deepStrictEqual } from 'node:assert'
import { basename } from 'node:path'
import view from '@fastify/view'
import { Eta } from 'eta'
import fc from 'fast-check'
import Fastify from 'fastify'
import forms from 'fastify-schema-forms'
import t from 'tap'
import { HELPERS } from '../../dist/views/draw/helpers.js'
import { makeApp, makeViews } from '../support/app.js'
import { seeded } from '../support/effort.js'

const NAMES = Object.keys(HELPERS)

/** Parts of a page. NAME stands for a helper's name. */
const PARTS = [
  "NAME() isn't <b>code</b>\n",
  `<%= 'NAME()' + "NAME(" + \`NAME(\${1}) {\` %>`,
  "<%= 'a{NAME}<'.replace(/{NAME(.)/, '}') %><%~ '{'.replace(/{/, '<') %>",
  '<% /* NAME(it) */ %><% // NAME(it)\n%>',
  '<%= it.NAME %><%= it?.NAME?.(1) %>',
  '<%= JSON.stringify({ NAME: 1 }) %><%= ({ NAME() { return 2 } }).NAME() %>',
  "<% const NAME = () => '<own>' %><%= NAME() %>",
  "<% function NAME() { %>own<% return 'result' } %><% NAME() %><%~ NAME() %><%= NAME() %>",
  '<% var { NAME = 3 } = it %><%= String(NAME) %>',
  '<% for (const NAME of [1, 2]) { %><%= JSON.stringify({ NAME }) %><% } %>',
  '<% [1].forEach((NAME) => { %><%= 1 + NAME %><% }) %>',
  '<%= typeof NAME %>',
  '<%= NAME %>',
  '<%= NAME.length %>',
  "<%= 'eval(NAME())' %>",
  "<%~ include('part', { text: '<' }) %>",
  "<%~ include('calls', { write: () => { %>written<% } }) %>",
  "<%~ await includeAsync('part') %>",
  "<%~ include('fails') %>",
  "<%~ include('broken') %>",
  "<%~ include('missing') %>",
  "<% layout('frame', { text: 'framed' }) %>",
  "<%~ block('side', () => { %>side<% }) %>",
  '<%= capture(() => { %><i><% }) %>',
  "<%~ (output('early'), 'late') %>",
  "<%~ 'a', 'b' %><%= 'c', 'd' %>",
  "<%~ 'semicolon'; %>",
  '<%= arguments.length %><%= arguments[0] === it %><%= this.config.varName %>',
  '<%= (function () { return typeof this })() %>',
  "<% 'use strict' %><% it.added = 1 %><%= it.added %>",
  '<% Object.freeze(it) %><%= Object.isFrozen(it) %>',
  '<%= Object.keys(it) %><%= Object.keys(options) %><% for (const key in it) { %><%= key %><% } %>',
  '<%= JSON.stringify(it) %>',
  '<%= it.text %><%~ it.text %><%= it.nothing %><%~ it.nothing %><%~ null %>',
  '<%= it.list %><%~ it.list %><%= it.run %><%~ it.run %><%~ it.amount %><%= it.amount %>',
  '<%= it.secret %><%= it.count %><%= it.count %><%= it.constructor?.name %>',
  '<% const loop = [1]; loop.push(loop) %><%= loop %><%~ loop %>',
  '<%= String(() => { return 1 }) %><%~ Symbol.iterator.description %>',
  '<%~ Symbol() %>',
  '<%= it.no.such %>',
  "<% throw Object.assign(new RangeError('Mine'), { code: 'MINE' }) %>",
  "<% return 'early' %>",
  '<% var options = { ...options } %>',
  '<% const options = 1 %>',
  '<%= 1 +* 2 %>',
  '<% if (it) { %>',
  '<% } %>',
  '<% }); (function () { %>',
  '<%= [1].map(() => { %>half<% }) %>',
  "<%= 'unclosed %>",
]

const FILES = {
  part: '[<%= it.text %>]',
  'de/part': '[de <%= it.text %>]',
  calls: '(<%~ it.write() %>)',
  fails: '\n<%= it.widget.no.such %>',
  broken: "\n<%= it.attrs +* include('part') %>",
  frame: "<main><%~ it.body %></main><%~ include('part') %><%~ block('side') %>",
  outer: '<html><%~ it.body %><%= it.text %></html>',
}

class Account {
  #secret = 'private'
  text = 'instance'
  get secret() {
    return this.#secret
  }
}

const values = () => ({ text: '<&>', list: [1, ['<', null], false], run: () => 1, amount: { valueOf: () => 5 } })

const DATA = {
  values,
  none: () => undefined,
  frozen: () => Object.freeze(values()),
  instance: () => new Account(),
  bare: () => Object.assign(Object.create(null), values()),
  list: () => [1, 2],
  parsed: () => JSON.parse('{ "__proto__": { "text": "inherited" } }'),
  helperNames: () => Object.fromEntries(NAMES.map((name) => [name, () => `data ${name}`])),
  getters() {
    let count = 0
    const counter = { enumerable: true, get: () => ++count }
    return Object.defineProperties({}, { form: counter, count: counter })
  },
  failingGetter: () => ({
    get text() {
      throw new Error('Not loaded')
    },
  }),
}

/** What an app may do with Eta and @fastify/view. */
const SET_UPS = {
  plain: {},
  useWith: { eta: { useWith: true } },
  debug: { eta: { debug: true, rmWhitespace: true } },
  unescaped: { eta: { autoEscape: false, autoTrim: false }, view: { defaultContext: { text: 'default' } } },
  strict: { eta: { functionHeader: "'use strict'; const extend = Object.assign" } },
  filters: {
    eta: {
      autoFilter: true,
      filterFunction: (value, more) => `f(${typeof value} ${String(value)} ${more})`,
      escapeFunction: (value, more) => `e(${String(value)} ${more})`,
    },
  },
  async: { view: { options: { async: true }, layout: 'outer.eta' } },
  plugins: { eta: { plugins: [{ processTemplate: (text) => `${text}!`, processFnString: (code) => `;${code}` }] } },
  byLanguage: {
    change(eta) {
      const { resolvePath } = eta
      let calls = 0
      eta.resolvePath = (name, options) =>
        resolvePath.call(eta, name === 'part' && calls++ % 2 ? 'de/part' : name, options)
    },
  },
}

/** Each gives a page's output. */
const WAYS = {
  'reply.view': (site, page, data) => site.ask((reply) => reply.view(page, data)),
  'reply.viewAsync': (site, page, data) => site.ask((reply) => reply.viewAsync(page, data).catch(String)),
  'fastify.view': ({ app }, page, data) => app.view(page, data),
  raw: ({ app, pages }, page, data) => app.view({ raw: pages.get(page) }, data),
  'eta.render': ({ eta }, page, data) => eta.render(page, data),
  'eta.renderAsync': ({ eta }, page, data) => eta.renderAsync(page, data),
}

const describe = (error) => ({ name: error.name, message: error.message, code: error.code })

async function makeSite(t, root, setUp, production, hasPlugin) {
  const app = Fastify()
  t.teardown(() => app.close())
  const eta = new Eta({ views: root, cache: production, ...setUp.eta })
  const pages = new Map()
  const { readFile } = eta
  eta.readFile = (path) => pages.get(basename(path, '.eta')) ?? readFile.call(eta, path)
  setUp.change?.(eta)
  await app.register(view, { engine: { eta }, root, production, ...setUp.view })
  if (hasPlugin) await app.register(forms, { eta })
  let answer
  app.setErrorHandler((error, _request, reply) => reply.code(500).type('application/json').send(describe(error)))
  app.get('/', (_request, reply) => answer(reply))
  await app.ready()
  async function ask(given) {
    answer = given
    const { statusCode, headers, body } = await app.inject('/')
    return { statusCode, type: headers['content-type'], body }
  }
  return { app, eta, pages, ask }
}

async function outcomeOf(site, page, { way, data }) {
  const given = DATA[data]()
  const keys = () => Reflect.ownKeys(given ?? {})
  try {
    return { output: await WAYS[way](site, page, given), keys: keys() }
  } catch (error) {
    return { error: describe(error), keys: keys() }
  }
}

const oneOf = (items) => fc.constantFrom(...items)
const cases = fc.record({
  parts: fc.array(oneOf(PARTS), { minLength: 1, maxLength: 3 }),
  name: oneOf(NAMES),
  // A template that calls another is compiled differently.
  opening: oneOf(['', "<%~ include('part') %>"]),
  data: oneOf(Object.keys(DATA)),
  way: oneOf(Object.keys(WAYS)),
  setUp: oneOf(Object.keys(SET_UPS)),
  production: fc.boolean(),
})

t.test('a page with no form is the same with and without the plugin', async (t) => {
  const root = makeViews(t, FILES)
  const sites = new Map()
  const seen = { output: 0, error: 0 }
  let count = 0
  const property = fc.asyncProperty(cases, async (given) => {
    const { setUp, production, opening, parts, name } = given
    const key = `${setUp} ${production}`
    if (!sites.has(key)) {
      const make = (hasPlugin) => makeSite(t, root, SET_UPS[setUp], production, hasPlugin)
      sites.set(key, [await make(false), await make(true)])
    }
    const page = `page${count++}`
    const outcomes = []
    for (const site of sites.get(key)) {
      site.pages.set(page, opening + parts.join('').replaceAll('NAME', name))
      // In production the second comes from Eta's cache.
      outcomes.push([await outcomeOf(site, page, given), await outcomeOf(site, page, given)])
    }
    const [[first]] = outcomes
    seen[first.error || first.output.statusCode === 500 ? 'error' : 'output']++
    deepStrictEqual(outcomes[1], outcomes[0])
  })
  await fc.assert(property, { ...seeded({ quick: 250, long: 2_500 }), includeErrorInReport: true })
  t.ok(Math.min(seen.output, seen.error) > count / 5, 'many pages were drawn, and many failed')
})

t.test('a helper is found however a page uses it', async (t) => {
  const app = await makeApp(t, { templates: { given: '<%~ it.attrs({ id: 1 }) %>' } })
  for (const raw of [
    '<%~ [{ id: 1 }].map((one) => attrs(one)) %>',
    '<%~ attrs?.({ id: 1 }) %>',
    '<%~ attrs.call(null, { id: 1 }) %>',
    "<%~ eval('attrs({ id: 1 })') %>",
    "<% const code = 'attrs' %><%~ eval(code)({ id: 1 }) %>",
    '<% const write = attrs %><%~ write({ id: 1 }) %>',
    '<% const write = it.no ? String : attrs %><%~ write({ id: 1 }) %>',
    "<%~ include('given', { attrs }) %>",
    `<%~ \`\${attrs({ id: 1 })}\` %>`,
    '<% [1].forEach((attrs) => attrs) %><%~ attrs({ id: 1 }) %>',
    "<% if (typeof attrs === 'function') { %><%= attrs({ id: '1{'.replace(/{/, '') }) %><% } %>",
  ]) {
    t.equal((await app.view({ raw })).trim(), 'id="1"', raw)
  }
})

t.test("a page with no helper hands its render and its slots on, also in the app's own eta.render()", async (t) => {
  const root = makeViews(t, {
    ui: "<% define('box', (p) => { %>[<%= p.content %>]<% }) %>",
    load: "<% loadWidgets({ ui: 'ui' }) %>",
    box: "<%~ widget('ui:box', it.content) %>",
    escaping: "a<%~ include('load') %>b<%= include('box', { content: () => { %><i><% } }) %>c",
    page: "a<%~ include('load') %>b<%~ include('box', { content: () => { %><i><% } }) %>c",
  })
  const site = await makeSite(t, root, {}, false, true)
  t.equal(site.eta.render('page', Object.freeze({})), 'ab[<i>]c')
  t.equal(await site.app.view('page'), 'ab[<i>]c')
  t.equal(await site.app.view('escaping'), 'ab[&lt;i&gt;]c')
})
