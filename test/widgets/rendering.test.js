import { setImmediate as nextTurn } from 'node:timers/promises'
import view from '@fastify/view'
import { Eta } from 'eta'
import forms from 'fastify-schema-forms'
import t from 'tap'
import { makeApp, makeFastify, makeFormApp, makeViews, object, post } from '../support/app.js'
import { Page } from '../support/page.js'
import { EXTEND, inBothModes, inForm, squeeze, TEXT, visibleNames } from './support.js'

const named = (name) =>
  `${EXTEND}<% define('who', () => '${name}') %><% define('TextInput', (f, parent) => { %><i><%= '${name}' %></i><%~ parent() %><% }) %>`
const LIBRARIES = Object.fromEntries(
  ['plugin', 'route', 'reply', 'page', 'a', 'b'].map((name) => [name === 'page' ? 'loaded' : name, named(name)]),
)

/** An app that sets up Eta and @fastify/view itself. */
async function ownApp(t, templates, { settings, viewOptions, plugin, production = false } = {}) {
  const app = makeFastify(t)
  const eta = new Eta(settings)
  const views = makeViews(t, templates)
  await app.register(view, { engine: { eta }, root: views, production, ...viewOptions })
  await app.register(forms, { eta, views, ...plugin })
  return app
}

function addForm(app, schema, show) {
  app.get('/', show)
  app.post('/', { schema: { body: schema }, form: { view: show } }, () => 'Saved')
}

const showPage = async (_request, reply) => reply.view('page', { form: await reply.form() })

const UI = `<% define('card', (p) => { %>
  <section><%= p.title %>|<%= p.missing %><%~ p.missing %>|<%= p.content %>|<%= p.cells[0]('<') %>|<%~ include('part', { user: it.user }) %></section>
<% }) %>
<% define('broken', (p) => { const list = [
    1,
  ] %>

  <%= p.no.such %>
<% }) %>`
const PAGE = `<% loadWidgets({ ui: 'ui' }) %><%~ renderForm(it.form, () => { %>
  <%~ widget('ui:card', { title: '<', cells: [(text) => { %><u><%= text %></u><% }] }, () => { %><%= it.user %><% }) %>
  <%~ formField('a') %>
<% }) %>`

const SETTINGS = {
  defaults: [{}],
  useWith: [{ useWith: true }, (text) => text.replaceAll('it.', '')],
  varName: [{ varName: 'data' }, (text) => text.replaceAll('it.', 'data.')],
  tags: [{ tags: ['{{', '}}'] }, (text) => text.replaceAll('<%', '{{').replaceAll('%>', '}}')],
  parse: [
    { parse: { exec: '', interpolate: ':', raw: '!' } },
    (text) => text.replaceAll('<%=', '<%:').replaceAll('<%~', '<%!'),
  ],
  debug: [{ debug: true }],
  autoFilter: [{ autoFilter: true }],
  rmWhitespace: [{ rmWhitespace: true }],
  autoTrim: [{ autoTrim: false }],
  functionHeader: [
    { functionHeader: 'const w = (...args) => widget(...args)' },
    (text) => text.replaceAll('widget(', 'w('),
  ],
}

for (const [name, [settings, rewrite = (text) => text]] of Object.entries(SETTINGS)) {
  inBothModes(t, `an app's Eta with its own ${name}`, async (t, production) => {
    const sources = {
      ui: UI,
      page: PAGE,
      part: '<%= it.user %>',
      bad: `<% loadWidgets({ ui: 'ui' }) %><%~ widget('ui:broken') %>`,
    }
    const templates = Object.fromEntries(Object.entries(sources).map(([file, text]) => [file, rewrite(text)]))
    const app = await ownApp(t, templates, { settings, production, viewOptions: { defaultContext: { user: 'A&B' } } })
    addForm(app, object({ a: TEXT }), showPage)
    const page = await Page.open(app)
    t.match(squeeze(page.html), '<section>&lt;||A&amp;B|<u>&lt;</u>|A&amp;B</section>')
    t.same(visibleNames(page), ['a'])
    t.same(app.warnings(), [])
    await t.rejects(app.view('bad'), { message: /ui\.eta:8, block "broken"/ })
  })
}

t.test("with useWith, a page's data does not hide a helper from a library", async (t) => {
  const templates = {
    ui: `<% define('x', () => { %><%~ attrs({ id: user }) %><% }) %>`,
    page: `<%= attrs %><%~ widget('ui:x') %>`,
  }
  const app = await ownApp(t, templates, { settings: { useWith: true }, plugin: { widgets: { ui: 'ui' } } })
  t.equal(await app.view('page', { attrs: 'mine', user: 'ann' }), 'mine id="ann"')
})

t.test("an app's own filter and escape function still see its text, but never markup", async (t) => {
  const settings = {
    autoFilter: true,
    filterFunction: (value) => String(value).toUpperCase(),
    escapeFunction: (text) => `[${text}]`,
  }
  const app = await ownApp(
    t,
    { page: `<% define('x', (p) => { %><b><%= p.text %></b><% }) %><%= reuse('x', { text: 'a' }) %>` },
    { settings },
  )
  t.equal(await app.view('page'), '<b>[A]</b>')
})

t.test('the bundled libraries escape even when the app has turned escaping off', async (t) => {
  const app = await ownApp(
    t,
    { page: `<%= widget('TextInput', { id: 'q', label: '<b>' }) %>` },
    { settings: { autoEscape: false } },
  )
  t.match(await app.view('page'), '&lt;b&gt;</label>')
})

const FRAMED = {
  ...LIBRARIES,
  page: `<% loadWidgets({ x: 'a' }) %><%~ formField('a') %>`,
  frame: `<form><%~ it.body %><%~ widget('x:who') %><%~ formField('b') %></form>`,
}

for (const isAsync of [false, true]) {
  inBothModes(
    t,
    `the layout option shares the render with its page${isAsync ? ', with async' : ''}`,
    async (t, production) => {
      const app = await ownApp(t, FRAMED, {
        production,
        viewOptions: { layout: 'frame.eta', options: { async: isAsync } },
      })
      addForm(app, object({ a: TEXT, b: TEXT, c: TEXT }), showPage)
      t.same(visibleNames(await Page.open(app)), ['a', 'b'])
      t.same(
        app.warnings().map((line) => line.unrendered),
        [['c']],
      )
    },
  )
}

inBothModes(t, 'viewAsync has the helpers, and each of its renders has its own libraries', async (t, production) => {
  const templates = {
    ...LIBRARIES,
    first: `<% loadWidgets({ x: 'a' }) %><%~ widget('x:who') %>`,
    second: `<%~ widget('x:who') %><%~ formField('a') %>`,
  }
  const app = await makeApp(t, { production, templates, plugin: { widgets: { x: 'plugin' } } })
  addForm(app, object({ a: TEXT, b: TEXT }), async (_request, reply) => {
    const form = await reply.form()
    reply.locals = { ...reply.locals }
    return (await reply.viewAsync('first')) + (await reply.viewAsync('second', { form }))
  })
  t.match((await Page.open(app)).html, /^aplugin</)
  t.same(
    app.warnings().map((line) => line.unrendered),
    [['b']],
  )
})

inBothModes(t, 'fastify.view() needs no request', async (t, production) => {
  const templates = {
    ...LIBRARIES,
    mail: `<% loadWidgets({ y: 'b' }) %><%~ widget('x:who') %><%~ include('part') %><%= formText('submit') %>`,
    part: `<%~ widget('y:who') %>`,
  }
  const app = await makeApp(t, { production, templates, plugin: { widgets: { x: 'a' }, locale: () => 'de' } })
  const data = Object.freeze({})
  t.equal(await app.view('mail', data), 'abSubmit')
  t.equal(await new Promise((resolve) => app.view('mail', (_error, html) => resolve(html))), 'abSubmit')
  t.equal(await app.view({ raw: `<%~ widget('x:who') %>` }), 'a')
  await t.rejects(app.view('part', data), { code: 'FST_FORMS_ALIAS' }, 'nothing that was loaded stays')
})

t.test('fastify.view() shares its render with the layout option', async (t) => {
  const templates = {
    ...LIBRARIES,
    mail: `<% loadWidgets({ x: 'a' }) %>Dear`,
    frame: `<%~ it.body %> <%~ widget('x:who') %>`,
  }
  const app = await ownApp(t, templates)
  t.equal(await app.view('mail', {}, { layout: 'frame.eta' }), 'Dear a')
  t.type(app.view.clearCache, 'function')
})

for (const [how, change] of Object.entries({
  replaces: (reply) => Object.assign(reply, { locals: { user: 'Ann' } }),
  spreads: (reply) => Object.assign(reply, { locals: { ...reply.locals, user: 'Ann' } }),
  'adds to': (reply) => Object.assign(reply.locals, { user: 'Ann' }),
})) {
  t.test(`an app that ${how} reply.locals, in a hook or in the handler`, async (t) => {
    const widgets = (request) => ({ x: request.query.library })
    const app = await makeApp(t, {
      templates: { ...LIBRARIES, page: `<%= it.user %> <%~ widget('x:who') %>` },
      plugin: { widgets },
    })
    app.get('/hook', { preHandler: async (_request, reply) => void change(reply) }, (_request, reply) =>
      reply.view('page'),
    )
    for (const method of ['view', 'viewAsync']) {
      app.get(`/${method}`, (_request, reply) => {
        change(reply)
        return reply[method]('page')
      })
    }
    for (const url of ['/hook', '/view', '/viewAsync']) t.equal((await app.inject(`${url}?library=b`)).body, 'Ann b')
  })
}

t.test('locals that requests share are never written to', async (t) => {
  const shared = Object.freeze({ user: 'Ann' })
  const app = await makeApp(t, { templates: { ...LIBRARIES, page: `<%= it.user %> <%~ widget('x:who') %>` } })
  app.addHook('onRequest', async (_request, reply) => {
    reply.locals = shared
  })
  app.setNotFoundHandler((_request, reply) => reply.widgets({ x: 'a' }).view('page'))
  t.equal((await app.inject('/')).body, 'Ann a')
})

t.test('not-found and error pages reach their request after a hook replaced the locals', async (t) => {
  const widgets = (request) => ({ x: request.query.library })
  const app = await makeApp(t, { templates: { ...LIBRARIES, page: `<%~ widget('x:who') %>` }, plugin: { widgets } })
  app.addHook('onRequest', async (request, reply) => {
    reply.locals = {}
    if (request.url.startsWith('/refused')) throw new Error('Refused')
  })
  app.setNotFoundHandler((_request, reply) => reply.view('page'))
  app.setErrorHandler((_error, _request, reply) => reply.view('page'))
  t.equal((await app.inject('/missing?library=a')).body, 'a')
  t.equal((await app.inject('/refused?library=b')).body, 'b')
})

inBothModes(t, 'the page beats the reply, the reply the route, and the route the plugin', async (t, production) => {
  const app = await makeFormApp(t, object({ a: TEXT }), {
    production,
    templates: LIBRARIES,
    page: `<% if (it.load) loadWidgets({ form: 'loaded' }) %><%~ renderForm(it.form) %>`,
    plugin: { widgets: { form: 'plugin' } },
    form: { widgets: ({ query }) => ('route' in query ? { form: 'route' } : undefined) },
  })
  app.addHook('preHandler', async ({ query }, reply) => {
    if ('reply' in query) reply.widgets({ form: 'reply' })
    reply.locals.load = 'page' in query
  })
  const drawnBy = []
  for (const query of ['route&reply&page', 'route&reply', 'route', ''])
    drawnBy.push((await Page.open(app, `/?${query}`)).find('i').text)
  t.same(drawnBy, ['page', 'reply', 'route', 'plugin'])
})

inBothModes(t, "interleaved requests never see each other's libraries, values or errors", async (t, production) => {
  const templates = {
    ...LIBRARIES,
    ui: `<% define('card', (p) => { %><p><%= it.id %>,<%= p.context.id %>,<%= p.content %></p><% }) %>`,
    page: `<% layout('frame') %><% await it.pause(); loadWidgets({ ui: 'ui', mine: it.library }); await it.pause() %>
      <%~ await includeAsync('part', it) %><% await it.pause() %>${inForm(`<%~ formField('a') %><%~ formField('n') %>`)}`,
    part: `<% await it.pause() %><%~ widget('ui:card', () => { %><%= it.id %>,<%~ widget('mine:who') %><% }) %>`,
    frame: `<% await it.pause() %><%~ it.body %><footer><%~ widget('mine:who') %></footer>`,
  }
  const app = await ownApp(t, templates, { production, viewOptions: { options: { async: true } } })
  const turns = []
  addForm(
    app,
    object({ a: { ...TEXT, maxLength: 1 }, n: { type: 'integer' } }),
    async ({ query: { id, library } }, reply) => {
      const pause = async () => {
        turns.push(id)
        for (let wait = (Number(id) * turns.length) % 5; wait >= 0; wait--) await nextTurn()
      }
      return reply.widgets({ form: library }).view('page', { form: await reply.form(), id, library, pause })
    },
  )
  const visitors = Array.from({ length: 30 }, (_, id) => ({ id, library: id % 2 ? 'a' : 'b', n: id % 3 ? '1' : 'x' }))
  const responses = await Promise.all(
    visitors.map(({ id, library, n }) => post(app, { a: `text ${id}`, n }, { url: `/?id=${id}&library=${library}` })),
  )
  const pages = responses.map((response) => new Page(app, response))
  t.same(
    pages.map((page) => [
      page.find('p').text,
      page.find('i').text,
      page.find('footer').text,
      page.value('a'),
      page.summary.length,
    ]),
    visitors.map(({ id, library, n }) => [
      `${id},${id},${id},${library}`,
      library,
      library,
      `text ${id}`,
      n === 'x' ? 2 : 1,
    ]),
  )
  t.ok(turns.filter((id, index) => id !== turns[index - 1]).length > 2 * visitors.length, 'the renders did interleave')
})
