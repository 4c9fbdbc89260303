import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { makeApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { EXTEND, inBothModes, inForm, openForm, render, TEXT } from './support.js'

const BADGE = `<% define('badge', (p) => { %><b class="<%= p.colour %>"><%= p.text %></b><% }) %>`

function fails(title, page, options, code, ...parts) {
  inBothModes(t, title, async (t, production) => {
    const error = await render(t, page, { ...options, production })
    t.equal(error.code, code)
    for (const part of parts) t.match(error.message, part)
  })
}

const load = (name) => `\n<% loadWidgets({ x: '${name}' }) %>`

fails(
  'an unknown alias',
  `\n<%~ widget('iu:badge') %>`,
  { ui: BADGE },
  'FST_FORMS_ALIAS',
  '"iu"',
  'Did you mean "ui"',
  '(in page.eta:2)',
)
fails(
  'an unknown block',
  `<%~ widget('ui:bagde') %>`,
  { ui: BADGE },
  'FST_FORMS_BLOCK',
  'ui.eta has no',
  'Tried "bagde"',
  'Did you mean "badge"',
  'page.eta:1',
)
fails(
  'an unknown library',
  load('@forms/govk'),
  {},
  'FST_FORMS_LIBRARY',
  '"@forms/govk"',
  'Did you mean "@forms/govuk"',
  'page.eta:2',
)
fails(
  'an unknown library to extend',
  load('a'),
  { templates: { a: `<% extend('b') %>` } },
  'FST_FORMS_LIBRARY',
  '"b", which a.eta extends',
  'Tried b.eta',
)
fails("reuse('')", `${BADGE}<%~ reuse('') %>`, {}, 'FST_FORMS_BLOCK', 'Tried ""', 'badge', 'page.eta:1')
fails('a list with no match', `<%~ reuse(['a', 'b']) %>`, {}, 'FST_FORMS_BLOCK', 'Tried "a", "b"')
fails('a library outside the views', load('../x'), {}, 'FST_FORMS_LIBRARY', 'outside the views folder')
fails(
  'parent() with nothing to replace',
  `<%~ widget('ui:x') %>`,
  { ui: `<% define('x', (p, parent) => parent()) %>` },
  'FST_FORMS_BLOCK',
  'extend() missing',
  'ui.eta:1, block "x"',
)
fails('props that are no object', `<%~ widget('ui:badge', [1]) %>`, { ui: BADGE }, 'FST_FORMS_TEMPLATE', 'not a list')
fails(
  'async content',
  `<%~ widget('ui:badge', { text: async () => {} }) %>`,
  { ui: BADGE },
  'FST_FORMS_TEMPLATE',
  'cannot be async',
)
fails('a field with no form', `<%~ formField('a') %>`, {}, 'FST_FORMS_NO_FORM', 'await reply.form()')
fails(
  'a form that was not awaited',
  '<%~ renderForm(it.form) %>',
  { data: { form: Promise.resolve() } },
  'FST_FORMS_NO_FORM',
  '"await"',
)
fails(
  'a block defined twice',
  load('a'),
  { templates: { a: `${BADGE}\n${BADGE}` } },
  'FST_FORMS_LIBRARY',
  'a.eta:2',
  '"badge" is defined twice',
)
fails(
  "define within a library's block",
  `<%~ widget('ui:x') %>`,
  { ui: `<% define('x', () => define('y', () => '')) %>` },
  'FST_FORMS_TEMPLATE',
  'outside its blocks',
)
fails(
  'drawing while a library loads',
  load('a'),
  { templates: { a: `\n<%~ widget('x') %>` } },
  'FST_FORMS_LIBRARY',
  'a.eta:2',
  'can only call',
)
fails(
  'a syntax error in a library',
  load('a'),
  { templates: { a: `${BADGE}\n\n<%= 1 +* 2 %>\n<%= 3 %>` } },
  'FST_FORMS_LIBRARY',
  /^The library a\.eta:3 cannot be loaded: Unexpected token '\*' \(in page/,
)
fails(
  'an async "widgets" option',
  `<%~ widget('x:y') %>`,
  { plugin: { widgets: async () => ({}) } },
  'FST_FORMS_OPTION',
  'cannot be async',
)

fails(
  'an inheritance cycle',
  load('a'),
  { templates: { a: `<% extend('b') %>`, b: `<% extend('c') %>`, c: `<% extend('./a.eta') %>` } },
  'FST_FORMS_CYCLE',
  'a.eta -> b.eta -> c.eta -> a.eta',
)

fails(
  'endless recursion names the block',
  `<%~ widget('ui:list') %>`,
  { ui: `<% define('list', () => reuse('item')) %><% define('item', () => reuse('list')) %>` },
  'FST_FORMS_RECURSION',
  /The block "(list|item)" calls itself/,
  'called from page.eta:1',
)

fails(
  'an error in a block gives file, line and block, and the page that called it',
  `\n\n<%~ widget('ui:outer') %>`,
  {
    ui: `<% extend('widgets/base') %><% define('outer', () => reuse('inner')) %>`,
    templates: {
      'widgets/base': `<% /* one\ntwo */ %>\n<% define('inner', (p) => { %>\n<p>\n<%= p.a %><% const b = [\n1,\np.no.such] %>\n<% }) %>`,
    },
  },
  'FST_FORMS_TEMPLATE',
  `(reading 'such') (in widgets/base.eta:7, block "inner", called from page.eta:3)`,
)

fails(
  'an error in a slot gives the line of the page',
  `<%~ widget('ui:badge', { text: () => { %>\n\n<%= it.no.such %><% } }) %>`,
  { ui: BADGE },
  'FST_FORMS_TEMPLATE',
  /\(in page\.eta:3\)$/,
)

fails('attrs() with text', `<% define('x', () => attrs('a')) %><%~ reuse('x') %>`, {}, 'FST_FORMS_TEMPLATE', 'not text')

fails(
  "an include that a block cannot find gives the block's line",
  `<%~ widget('ui:x') %>`,
  { ui: `<% define('x', () => { %>\n\n\n<%~ include('nowhere') %><% }) %>` },
  'FST_FORMS_TEMPLATE',
  'nowhere',
  'ui.eta:4, block "x"',
)

t.test('an unknown key of formText is logged', async (t) => {
  t.match((await render(t, `<%= formText('sumbit') %>`)).warnings, [{ code: 'ui.sumbit' }])
})

inBothModes(t, 'a mistyped path, and a field that no block matches', async (t, production) => {
  const schema = object({ email: { ...TEXT, 'x-widget': 'Textaera' } })
  const messageOf = async (page) => JSON.parse((await openForm(t, schema, { production, page })).html).message
  t.match(
    await messageOf(inForm(`\n<%~ formField('emial') %>`)),
    /no field "emial"\. Did you mean "email"\?.*\(in page\.eta:2\)$/,
  )
  t.match(
    await messageOf('\n<%~ renderForm(it.form) %>'),
    /"email"\. Tried "StringField_Textaera_email", .*"StringField"\. Did you mean "Textarea"\?.*page\.eta:2\)$/,
  )
})

t.test("an error with a status is the app's own answer, and the next request is unharmed", async (t) => {
  const app = await makeApp(t, {
    templates: { ui: BADGE, page: `A<%~ widget('ui:badge', { text: () => { %>B<%= it.check() %><% } }) %>` },
    plugin: { widgets: { ui: 'ui' } },
  })
  const refuse = () => {
    throw Object.assign(new Error('Not yours'), { statusCode: 403 })
  }
  await t.rejects(app.view('page', { check: refuse }), { message: /^Not yours$/, statusCode: 403 })
  t.equal(await app.view('page', { check: () => 'C' }), 'A<b class="">BC</b>')
})

inBothModes(
  t,
  'an edited library or ancestor shows on the next request, in development alone',
  async (t, production) => {
    const block = (text) => `<% define('x', () => '${text}') %>`
    const child = (text) => `<% extend('base') %><% define('x', (p, parent) => ['${text}', parent()]) %>`
    const app = await makeApp(t, {
      production,
      templates: { base: block('1'), ui: child('a'), page: `<%~ widget('ui:x') %>` },
      plugin: { widgets: { ui: 'ui' } },
    })
    const after = (name, text) => {
      writeFileSync(join(app.views, `${name}.eta`), text)
      return app.view('page').catch(({ code }) => code)
    }
    const seen = [
      await app.view('page'),
      await after('ui', child('b')),
      await after('base', block('2')),
      await after('base', '<% ( %>'),
      await after('base', block('3')),
    ]
    t.same(seen, production ? Array(5).fill('a1') : ['a1', 'b1', 'b2', 'FST_FORMS_LIBRARY', 'b3'])
    if (!production) return
    rmSync(join(app.views, 'ui.eta'))
    t.equal(await app.view('page'), 'a1', 'production reads no file again')
  },
)

t.test('a block added for a field is chosen on the next request', async (t) => {
  const { app } = await openForm(t, object({ a: TEXT }), { library: EXTEND })
  writeFileSync(join(app.views, 'library.eta'), `${EXTEND}<% define('a', () => 'Added') %>`)
  t.match((await Page.open(app)).html, 'Added')
})

inBothModes(t, 'a library runs once', async (t, production) => {
  const ui = `<% const id = Math.random() %><% define('x', () => id) %>`
  const app = await makeApp(t, {
    production,
    templates: { ui, page: `<%~ widget('ui:x') %>` },
    plugin: { widgets: { ui: 'ui' } },
  })
  t.equal(await app.view('page'), await app.view('page'))
})

inBothModes(t, 'a prop that is never read is one warning, in development alone', async (t, production) => {
  const page = `<% for (const text of 'abc') { %><%~ widget('ui:badge', { colur: 'red', text }, () => { %>Lost<% }) %><% } %>`
  const { warnings } = await render(t, page, { ui: BADGE, production })
  const details = warnings.map(({ block, library, props, template }) => ({ block, library, props, template }))
  t.same(
    details,
    production ? [] : [{ block: 'badge', library: 'ui.eta', props: ['colur', 'content'], template: 'page.eta' }],
  )
})

t.test('so is a mistyped prop of a field, or of parent()', async (t) => {
  const library = `${EXTEND}<% define('TextInput', (f, parent) => parent({ lable: 'x' })) %>`
  const page = await openForm(t, object({ a: TEXT }), {
    library,
    page: inForm(`<%~ formField('a', { placehodler: 'x', placeholder: 'y' }) %>`),
  })
  t.same(
    page.app.warnings().map(({ props }) => props),
    [['lable'], ['placehodler']],
  )
})

t.test('a prop is not reported if some branch, ancestor or other block reads it', async (t) => {
  const ui = `<% extend('base') %><% define('badge', (p, parent) => parent()) %>
    <% define('maybe', (p) => { if (p.open) { %><%= p.body %><%~ reuse('badge') %><% } }) %>
    <% define('picked', ({ a, ...rest }) => { %><%= a %><%~ attrs(rest) %><% }) %>
    <% define('spread', (p) => reuse('badge', { ...p, colour: 'red' })) %>`
  const page = `<%~ widget('ui:badge', { text: 1, colour: undefined }) %><%~ widget('ui:maybe', { open: false, body: 1, text: 2 }) %>
    <%~ widget('ui:picked', { a: 1, id: 2 }) %><%~ widget('ui:spread', { text: 1 }) %>
    <%~ widget('ui:badge', it.record) %><%~ widget('ui:badge', { ...it.record, colour: 1 }) %>`
  const { html, warnings } = await render(t, page, {
    ui,
    templates: { base: BADGE },
    data: { record: { text: 1, created: 2 } },
  })
  t.type(html, 'string')
  t.same(warnings, [])
})

inBothModes(t, 'the trace tells which block drew each field, in development alone', async (t, production) => {
  const entries = []
  await openForm(t, object({ a: TEXT, secret: TEXT }), {
    production,
    initial: { a: 'x', secret: 'hush' },
    library: `${EXTEND}<% define('TextInput_a', (f) => reuse('TextInput')) %>`,
    plugin: { trace: (entry) => entries.push(entry) },
    page: inForm(`<%~ formField('a', { label: 'L' }) %><%~ formField('secret', { widget: 'PasswordInput' }) %>`),
  })
  const tried = ['StringField_TextInput_a', 'StringField_a', 'TextInput_a']
  const expected = [
    {
      field: 'a',
      library: 'library.eta',
      definedIn: 'library.eta',
      block: 'TextInput_a',
      tried,
      value: 'x',
      props: ['label'],
      runs: [],
    },
    {
      field: 'secret',
      library: 'library.eta',
      definedIn: '@forms/plain',
      block: 'PasswordInput',
      tried: ['PasswordInput'],
      value: '',
      props: ['widget'],
      runs: [],
    },
  ]
  t.same(entries, production ? [] : expected)
})

t.test("trace: true writes to the request's log, and there is no trace without it", async (t) => {
  const traced = async (plugin) =>
    (await openForm(t, object({ a: TEXT }), { plugin })).app.logs.filter(({ trace }) => trace)
  t.match(await traced({ trace: true }), [{ reqId: String, msg: 'a is drawn by TextInput of @forms/plain' }])
  t.same(await traced({}), [])
})

t.test('the trace never holds what a template drew as a password', async (t) => {
  const { app } = await openForm(t, object({ pin: TEXT, box: object({ pin: TEXT }) }), {
    initial: { pin: 'hush', box: { pin: 'hush' } },
    plugin: { trace: true },
    library: `${EXTEND}<% define('pin', (f) => { %><input type="password" name="<%= f.htmlName %>"><% }) %>`,
    page: inForm(`<%~ formField('pin', { widget: 'TextInput', type: 'password' }) %><%~ formRest() %>`),
  })
  t.equal(app.logs.filter(({ trace }) => trace).length, 3)
  t.notMatch(JSON.stringify(app.logs), 'hush')
})
