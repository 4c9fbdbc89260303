// A block is kept only when that is proved to change nothing. `trace` tells which are not, and why.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are the code of templates
import view from '@fastify/view'
import { Eta } from 'eta'
import t from 'tap'
import { makeApp, object } from '../support/app.js'
import { block, makeTwins } from './twins.js'

const label = (markup, top = '') => `<% ${top} %>${block('_label', markup)}`
const widget = (markup, top = '') => `<% ${top} %>${block('TextInput', markup)}`

const KEPT = {
  'prints texts': label('<%= f.value %> <%= f.id %> <%= `${f.label}: ${f.htmlName}` %>'),
  'tests whether there is a value': label("<%= f.value ? 'Filled' : 'Blank' %><%= f.value || 'None' %>"),
  'changes a text that is fixed': label("<%= f.fieldType.toUpperCase().replace('FIELD', '') %>"),
  'has variables': label("<% const { id, size = 'm' } = f; let c = size; if (f.required) c += '!' %><%= c + id %>"),
  'uses constants': label(
    '<%= PREFIX + SIZES[f.fieldType] %><%= wrap(f) %><% if (KINDS.includes(f.fieldType)) star() %>',
    "const PREFIX = 'a' + 1, SIZES = { StringField: 2 }, KINDS = ['StringField']; const wrap = ({ id }) => `(${id})`; function star() { %>*<% }",
  ),
  'goes through errors': label(
    '<% f.errors.forEach((e) => { %><%= e.message %><% }) %><%= f.errors.map((e) => e.code).join() %>',
  ),
  'makes attributes': label("<i<%~ attrs({ ...f.attrs, title: f.value, class: ['a', f.value && 'b'] }) %>></i>"),
  'wraps its parent': block('_row', '<p><%~ parent({ label: f.value }) %></p>'),
  'passes a slot': widget("<%~ reuse('_row', f, () => { %><b><%= f.value %></b><% }) %>"),
  'is named before it is defined': "<% const draw = (f) => f.label; define('_label', draw) %>",
}

const OUTSIDE = /from outside the block/
const MAY_CHANGE = /variable of its library that may change/
const LOOKS_INTO = /does more than print/
const UNKNOWN = /does not follow/
const RUNS = {
  'reads a global': [label('<%= outside %>'), OUTSIDE],
  'reads `it`': [label('<%= it.user %>'), OUTSIDE],
  'reads the context': [label('<%= f.context.user %>'), /reads the request: f.context/],
  'takes the context apart': [label('<% const { ...all } = f %><%= all.context.user %>'), UNKNOWN],
  'spreads the props': [label('<%= ({ ...f }).context.user %>'), /reads the request/],
  'reads the form': [label('<%= f.form.fields[0].value %>'), /another with each request/],
  'reads an error’s params': [label('<%= f.errors[0]?.params.limit %>'), /reads the request/],
  'reads `this`': [label('<%= this.config.schemaForms ? outside : 0 %>'), UNKNOWN],
  'reaches `Function`': [label("<%= f.constructor.constructor('return outside')() %>"), /prototype/],
  'includes a template': [label("<%~ include('user') %>"), MAY_CHANGE],
  'counts in its library': [label('<%= count %><% count += 1 %>', 'let count = 0'), MAY_CHANGE],
  'reads what another block changes': [
    label('<%= STATE.user %>', "const STATE = { user: '' }") +
      block('_form', '<% STATE.user = it.user %><%~ parent() %>'),
    MAY_CHANGE,
  ],
  'reads what is changed through an alias': [
    label('<%= STATE.user %>', "const STATE = { user: '' }, alias = STATE") +
      block('_form', '<% alias.user = it.user %><%~ parent() %>'),
    MAY_CHANGE,
  ],
  'reads a list that grows': [
    label('<%= SEEN.length %>', 'const SEEN = []') + block('_form', '<% SEEN.push(1) %><%~ parent() %>'),
    MAY_CHANGE,
  ],
  'reads a nested constant': [
    label('<%= A.b.c %>', 'const A = { b: { c: 1 } }') + block('_form', '<% const b = A.b; b.c++ %><%~ parent() %>'),
    MAY_CHANGE,
  ],
  'reads a getter': [label('<%= NOW.user %>', 'const NOW = { get user() { return outside } }'), UNKNOWN],
  'calls a closure': [label('<%= next() %>', 'const next = ((n) => () => (n += 1))(0)'), MAY_CHANGE],
  'calls a function that is replaced': [
    label('<%= word() %>', "function word() { return 'a' }") +
      block('_form', '<% const { user } = it; word = () => user %><%~ parent() %>'),
    MAY_CHANGE,
  ],
  'calls a helper that is replaced': [label("<%= formText('search') %>", 'formText = () => outside'), MAY_CHANGE],
  'calls a helper that a `var` hides': [
    label("<%= formText('search') %>", 'if (true) { var formText = () => outside }'),
    MAY_CHANGE,
  ],
  'hides a constant late': [label('<%= A %><% if (false) { var A } %>', "const A = 'a'"), UNKNOWN],
  'is in a file with `eval`': [
    label('<%= A.b %>', 'const A = { b: 1 }') + block('_form', "<% eval('A.b++') %><%~ parent() %>"),
    /not written out/,
  ],
  'is made by a function': ["<% for (const A of ['b']) define('_label', () => A); const A = 'a' %>", /not written out/],
  'compares a value': [label("<% if (f.value === 'Bo') { %>!<% } %>"), LOOKS_INTO],
  'compares an alias': [label("<% const [a] = [f.value], b = { a } %><%= b.a > 'B' %>"), UNKNOWN],
  'compares a joined text': [label("<%= `${f.control('text').value}!` === 'Bo!' %>"), LOOKS_INTO],
  'measures a value': [label('<%= f.value.length > 2 %>'), LOOKS_INTO],
  'searches a value': [label("<%= f.value.includes('<') %>"), LOOKS_INTO],
  'searches for a value': [label("<%= ['Bo'].includes(f.value) %>"), LOOKS_INTO],
  'trims a value': [label('<%= f.value.trim() %>'), LOOKS_INTO],
  'looks a value up': [label("<%= ({ Bo: 'Yes' })[f.value] %>"), LOOKS_INTO],
  'names a block by a value': [label("<%~ reuse([f.value, '_help'], f) %>") + block('Bo', '!'), LOOKS_INTO],
  'words a value': [label("<%= formText('about', { subject: f.value, detail: '' }) %>"), LOOKS_INTO],
  'prints a value as markup': [label('<%~ f.value %>'), /without escaping/],
  'searches its parent': [block('_row', "<%= String(parent()).includes('Bo') %>"), LOOKS_INTO],
  'puts content in an attribute': [block('_row', '<p<%~ attrs({ title: f.content }) %>></p>'), LOOKS_INTO],
  'gives a value as a type': [widget('<%~ parent({ type: f.value }) %>'), /given a text of the request as `type`/],
  'gives a value to a box': [widget("<%~ reuse('_checkbox', f, { value: f.value }) %>"), /as `value`/],
  'changes its props': [widget('<% f.label = f.value %><%~ parent() %>'), /changes something/],
  'changes its attributes': [widget('<% f.attrs.title = it.user %><%~ parent() %>'), /changes something/],
  'takes an error away': [label('<%= f.hasErrors && f.errors.pop().message %>'), /does not follow/],
  'returns a fallback': [
    label("<%~ reuse('_user', f) %><% return 'Nobody' %>") + block('_user', "<%= it.user === 'ada' ? 'Ada' : '' %>"),
    /both prints and returns/,
  ],
  'calls a block that reads the request': [
    label("<b><%~ reuse('_user', f) %></b>") + block('_user', '<%= it.user %>'),
    OUTSIDE,
  ],
  'calls another library': [
    label("<%~ widget('other:_help', f, { helpText: 'a' }) %>", "loadWidgets({ other: '@forms/govuk' })"),
    OUTSIDE,
  ],
  'has a word that only some requests have': [label("<%= formText('own') %>"), /no message/],
}

const REQUESTS = [
  { user: 'ada', value: 'Ann' },
  { user: 'bea', value: 'Bo', hasWords: true },
  { user: 'ada', value: 'Bo', hasWords: true },
  { user: 'cy', value: '' },
  { user: 'ada', value: 'x', isPost: true },
  { user: 'bea', value: ' <i>&"', isPost: true, locale: 'de' },
  { user: 'cy', value: 'true' },
  { user: 'bea', value: 'password' },
]

t.test('production draws what development does, and the trace tells what runs', async (t) => {
  const cases = [...Object.entries(KEPT), ...Object.entries(RUNS).map(([title, rest]) => [title, ...rest])]
  const libraries = cases.map(([, blocks]) => blocks)
  const { ask, whatRuns } = await makeTwins(t, libraries, { user: '<%= it.user %>' })
  for (const [library, [title, , reason]] of cases.entries()) {
    const pages = []
    for (const request of REQUESTS) pages.push(await ask(library, request))
    t.ok(
      pages.every(([{ statusCode }]) => statusCode < 500),
      `a block that ${title} draws`,
    )
    t.same(
      pages.map(([, kept]) => kept),
      pages.map(([fresh]) => fresh),
      `a block that ${title} draws the same`,
    )
    const runs = [...(await whatRuns(library, REQUESTS[0])), ...(await whatRuns(library, REQUESTS[4]))]
    // The blocks around rows read `f.rows`, in every theme.
    const reasons = runs.filter(({ block }) => !['Rows', '_rows'].includes(block)).map(({ reason }) => reason)
    if (reason) t.match(reasons.join('\n'), reason, `a block that ${title} runs`)
    else
      t.same(
        runs.filter(({ definedIn }) => definedIn !== '@forms/plain'),
        [],
        `a block that ${title} is kept`,
      )
  }
})

t.test('the clock and chance are read each time', async (t) => {
  const { ask } = await makeTwins(t, [label('<%= Math.random() %>'), label('<%= Date.now() %>')])
  for (const library of [0, 1]) {
    const [, first] = await ask(library, REQUESTS[0])
    await new Promise((resolve) => setTimeout(resolve, 2))
    t.not((await ask(library, REQUESTS[0]))[1].body, first.body)
  }
})

t.test('a block that calls itself twice is an error, and not a wait', async (t) => {
  const { ask } = await makeTwins(t, [label("<%~ reuse('_label', f) %><%~ reuse('_label', f) %>")])
  for (const { body } of await ask(0, REQUESTS[0])) t.match(body, 'FST_FORMS_RECURSION')
})

async function drawTwice(t, theme, eta) {
  const templates = { page: '<%~ renderForm(it.form) %>', theme: `<% extend('@forms/plain') %>${theme}` }
  const before = (app) => app.register(view, { engine: { eta }, root: app.views, production: true })
  const plugin = { eta, widgets: { form: 'theme' } }
  const app = await makeApp(t, { templates, plugin, before })
  app.get('/', async (_request, reply) => reply.view('page', { form: await reply.form() }))
  app.post('/', { schema: { body: object({ name: { type: 'string' } }) }, form: { view: 'page' } }, () => '')
  return [(await app.inject('/')).body, (await app.inject('/')).body]
}

t.test('an app’s own ways to escape and filter are called each time', async (t) => {
  let count = 0
  const counted = (value) => `${value} ${count++}`
  for (const options of [{ escapeFunction: counted }, { autoFilter: true, filterFunction: counted }]) {
    const [first, second] = await drawTwice(t, label('<%= f.label %>'), new Eta(options))
    t.match(first, /Name \d/)
    t.not(second, first)
  }
})

t.test('the bundled themes’ own blocks are kept for a field of one value', async (t) => {
  const themes = ['plain', 'bootstrap', 'govuk', 'tailwind']
  const widgets = ({ query }) => ({ form: `@forms/${query.theme}` })
  const runs = []
  const plugin = { widgets, trace: (entry) => runs.push(...entry.runs) }
  const app = await makeApp(t, { templates: { page: '<%~ renderForm(it.form) %>' }, plugin })
  const body = object(
    {
      name: { type: 'string', description: 'Help' },
      bio: { type: 'string', 'x-widget': 'Textarea' },
      age: { type: 'integer' },
      day: { type: 'string', format: 'date' },
      fee: { type: 'number', 'x-widget': 'MoneyInput', 'x-currency': 'EUR' },
      ok: { type: 'boolean' },
      size: { enum: ['s', 'm'] },
      side: { enum: ['l', 'r'], 'x-widget': 'RadioSelect' },
      tags: { type: 'array', uniqueItems: true, items: { enum: ['a', 'b'] } },
      home: object({ city: { type: 'string' } }),
    },
    ['name', 'size'],
  )
  app.post('/', { schema: { body }, form: { view: 'page' } }, () => '')
  for (const theme of themes) {
    const payload = 'age=x&fee=1.5&day=2027-01-02&bio=Hi&ok=true'
    const headers = { 'content-type': 'application/x-www-form-urlencoded' }
    t.equal((await app.inject({ method: 'POST', url: `/?theme=${theme}`, headers, payload })).statusCode, 422)
    t.same(runs.splice(0), [], theme)
  }
})
