import t from 'tap'
import { inBothModes, render } from './support.js'

const CARD = `<% define('card', (p) => { %><section><h2><%= p.title %></h2><%= p.content %><%= p.footer %></section><% }) %>
<% define('badge', (p) => { %><b><%= p.text %></b><% }) %>`

/** Each case is a page, what it must print, and the options of `render`. None may warn. */
function prints(title, page, expected, options = { ui: CARD }) {
  inBothModes(t, title, async (t, production) => {
    const { html, message, warnings } = await render(t, page, { ...options, production })
    t.equal(html ?? message, expected)
    t.same(warnings, [])
  })
}

prints(
  'content and named slots are markup',
  `<%~ widget('ui:card', { title: () => { %><i>T</i><% }, footer: () => { %><hr><% } }, () => { %><p>C</p><% }) %>`,
  '<section><h2><i>T</i></h2><p>C</p><hr></section>',
)

prints(
  'a string is text, as a prop, as content and as the result of a slot or block',
  `<% define('bare', (p) => p.text) %>
  <%~ widget('ui:card', { title: it.text, footer: () => it.text }, it.text) %><%~ reuse('bare', { text: it.text }) %>`,
  '<section><h2>&lt;&quot;&amp;</h2>&lt;&quot;&amp;&lt;&quot;&amp;</section>&lt;&quot;&amp;',
  { ui: CARD, data: { text: '<"&' } },
)

prints(
  'an object from JSON cannot pass for markup',
  `<%~ widget('ui:badge', { text: JSON.parse('{"html":"<i>"}') }) %>`,
  '<b>[object Object]</b>',
)

prints(
  'props may be left out before content',
  `<%~ widget('ui:card', () => { %>C<% }) %>`,
  '<section><h2></h2>C</section>',
)

prints(
  'a result can be stored, passed on, listed and printed with either tag',
  `<% const badge = widget('ui:badge', { text: '&' }) %>
  <%= badge %>|<%~ badge %>|<%~ widget('ui:badge', { text: badge }) %>|<%= [badge, '<', null, false, [badge]] %>|<%~ [badge, badge] %>`,
  '<b>&amp;</b>|<b>&amp;</b>|<b><b>&amp;</b></b>|<b>&amp;</b>&lt;<b>&amp;</b>|<b>&amp;</b><b>&amp;</b>',
)

prints(
  'nested content also works with the escaping tag',
  `<%= widget('ui:card', { title: '{' }, () => { %><p><% }) %><%= ['<'].map((text) => { %><% return text }) %>`,
  '<section><h2>{</h2><p></section>&lt;',
)

prints(
  'null and undefined print nothing in a widget, and zero does',
  `<%~ widget('ui:all', { a: null, b: 0 }) %>`,
  '[][][][][0][0]',
  {
    ui: `<% define('all', (p) => { %>[<%= p.a %>][<%= p.z %>][<%~ p.a %>][<%~ p.z %>][<%= p.b %>][<%~ p.b %>]<% }) %>`,
  },
)

prints(
  'outside widgets, a page prints as Eta has it',
  `<%~ attrs({}) %><%= it.a %> <%~ it.a %> <%= String(null) %> <%= [1, 2] %>`,
  'undefined undefined null 1,2',
)

const TABLE = `<% define('list', (p) => { for (const item of p.items) { %><li><%= p.content(item) %></li><% } }) %>
<% define('table', (p) => { for (const row of p.rows) for (const column of p.columns) { %>
  <td><%= column.head %>:<%= column.cell(row) %>:<%~ column.cell(row) %></td>
<% } }) %>
<% define('tabs', (p) => { for (const tab of p.tabs) { %><%~ reuse('pane', { body: tab.body }) %><%~ tab.body %><% } }) %>
<% define('pane', (p) => { %><div><%= p.body %></div><% }) %>
<% define('filter', (p) => { %><%= p.items.filter(p.keep).map(p.name).join() %><% }) %>`

prints(
  'a slot takes arguments',
  `<%~ widget('ui:list', { items: ['a', '<'] }, (item) => { %><i><%= item %></i><% }) %>`,
  '<li><i>a</i></li><li><i>&lt;</i></li>',
  { ui: TABLE },
)

const COLUMNS = `{ rows: ['<'], columns: [{ head: () => { %><u>H</u><% }, cell: (row) => { %><i><%= row %></i><% } }] }`
const CELLS = 'A<td><u>H</u>:<i>&lt;</i>:<i>&lt;</i></td>Z'

prints('a slot deep inside a prop takes arguments too', `A<%~ widget('ui:table', ${COLUMNS}) %>Z`, CELLS, { ui: TABLE })

prints('likewise for a block of the same page', `${TABLE}A<%~ reuse('table', ${COLUMNS}) %>Z`, CELLS)

prints('likewise from one library to another', `<%~ widget('ui:outer') %>`, CELLS, {
  ui: `<% loadWidgets({ t: 'table' }) %><% define('outer', () => { %>A<%~ widget('t:table', ${COLUMNS}) %>Z<% }) %>`,
  templates: { table: TABLE },
})

prints('likewise through an include', `A<%~ include('part', { props: ${COLUMNS} }) %>Z`, CELLS, {
  ui: TABLE,
  templates: { part: `<%~ widget('ui:table', it.props) %>` },
})

prints(
  'a deep slot can be passed on, and can call helpers of its own template',
  `<% define('own', () => { %>own<% }) %>A<%~ widget('ui:tabs', { tabs: [{ body: () => { %>(<%~ reuse('own') %>)<% } }] }) %>Z`,
  'A<div>(own)</div>(own)Z',
  { ui: TABLE },
)

prints(
  'a function that writes nothing is an ordinary callback',
  `<%~ widget('ui:filter', { items: [{ n: 'a', on: 1 }, { n: 'b' }], keep: (item) => item.on, name: (item) => item.n }) %>`,
  'a',
  { ui: TABLE },
)

const LEVELS = {
  base: `<% define('x', (p) => { %>base(<%= p.a %>,<%= p.b %>,<%~ reuse('hook') %>)<% }) %><% define('hook', () => 'old') %>`,
  middle: `<% extend('base') %><% define('x', (p, parent) => { %>middle(<%= p.a %>,<%~ parent({ b: 'B' }) %>,<%= p.b %>)<% }) %>`,
  silent: `<% extend('middle') %>`,
}

prints(
  'parent() reaches any depth, with overrides, and inherited blocks call the overriding ones',
  `<%~ widget('ui:x', { a: 1, b: 2 }) %> <% loadWidgets({ base: 'base' }) %><%~ widget('base:hook') %>`,
  'top(1,middle(1,base(1,B,new),2)) old',
  {
    ui: `<% define('x', (p, parent) => { %>top(<%= p.a %>,<%~ parent() %>)<% }) %><% define('hook', () => 'new') %><% extend('silent') %>`,
    templates: LEVELS,
  },
)

prints(
  'parent() works within a slot, and takes slots',
  `<%~ widget('ui:card', { title: 'T' }) %>`,
  '<b><section><h2><i>T</i></h2></section></b>',
  {
    ui: `<% extend('base') %><% define('card', (p, parent) => { %>
      <%~ reuse('badge', { text: () => { %><%~ parent({ title: () => { %><i><%= p.title %></i><% } }) %><% } }) %>
    <% }) %>`,
    templates: { base: CARD },
  },
)

prints(
  'blocks that call each other draw a whole tree',
  `<%~ widget('ui:list', { nodes: it.tree }) %>`,
  '<ul><li>a<ul><li>b<ul><li>c</li></ul></li></ul></li><li>d</li></ul>',
  {
    ui: `<% define('list', (p) => { %><ul><% for (const node of p.nodes) { %><%~ reuse('item', node) %><% } %></ul><% }) %>
    <% define('item', (p) => { %><li><%= p.name %><% if (p.within) { %><%~ reuse('list', { nodes: p.within }) %><% } %></li><% }) %>`,
    data: { tree: [{ id: 1, name: 'a', within: [{ name: 'b', within: [{ name: 'c' }] }] }, { name: 'd' }] },
  },
)

prints(
  'reuse takes the first of a list that exists, and passes on the props by default',
  `<%~ widget('ui:pick', { kind: 'a', n: 1 }) %><%~ widget('ui:pick', { kind: 'z', n: 2 }) %>`,
  'a1any2',
  {
    ui: `<% define('pick', (p) => reuse(['of_' + p.kind, 'of'])) %><% define('of_a', (p) => 'a' + p.n) %><% define('of', (p) => 'any' + p.n) %>`,
  },
)

prints(
  'a page has blocks of its own, and can extend a library',
  `<% extend('ui') %><% define('badge', (p, parent) => { %>[<%~ parent() %>]<% }) %>
  <%~ widget(':badge', { text: 1 }) %><%~ reuse('badge', { text: 2 }) %><%~ widget('ui:badge', { text: 3 }) %>
  <%~ widget('ui:card', () => { %><%~ widget(':badge', { text: 4 }) %><% }) %>`,
  '[<b>1</b>][<b>2</b>]<b>3</b><section><h2></h2>[<b>4</b>]</section>',
)

prints(
  'props never outlive their call, nor reach a block that was not given them',
  `<% const props = { n: 1 } %><%~ widget('ui:outer', props) %><%= props.n %><%~ widget('ui:inner') %>`,
  '()(2)21()',
  {
    ui: `<% define('outer', (p) => { p.n++ %><%~ widget('ui:inner') %><%~ reuse('inner') %><%= p.n %><% }) %>
    <% define('inner', (p) => { %>(<%= p.n %>)<% p.n = 9 }) %>`,
  },
)

prints('a block reads the page data as context, or as it', `<%~ widget('ui:outer') %>`, 'AnnAnn', {
  ui: `<% define('outer', () => reuse('inner', {})) %><% define('inner', (p) => { %><%= p.context.user %><%= it.user %><% }) %>`,
  data: { user: 'Ann' },
})

const named = (name) => `<% define('who', () => '${name}') %><% define('TextInput', () => '${name}') %>`
const NAMED = { a: named('a'), b: named('b') }

prints(
  'soft loading leaves an alias alone, and a plain load replaces it',
  `<% loadWidgets({ ui: 'a', x: 'a', form: 'a' }, { soft: true }) %><%~ widget('ui:who') %> <%~ widget('x:who') %> <%~ widget('who') %>
  <% loadWidgets({ x: 'b' }, { soft: true }) %>,<%~ widget('x:who') %><% loadWidgets({ ui: 'b' }) %> <%~ widget('ui:who') %>`,
  'ui a a,a b',
  { ui: named('ui'), templates: NAMED },
)

prints(
  "a library keeps its own aliases, unless it loaded them softly, and they are not the page's",
  `<%~ widget('ui:both') %><% loadWidgets({ hard: 'b', soft: 'b' }) %> <%~ widget('ui:both') %> <%~ widget('hard:who') %>`,
  'aa ab b',
  {
    ui: `<% loadWidgets({ hard: 'a' }); loadWidgets({ soft: 'a' }, { soft: true }) %>
    <% define('both', () => [widget('hard:who'), widget('soft:who')]) %>`,
    templates: NAMED,
  },
)

prints(
  'attrs escapes, and leaves out what is false or missing',
  `<a<%~ attrs({ a: true, b: false, c: null, d: undefined, e: 0, f: '', g: '"<&', 'h i>': 1, class: ['x', false, 'y'] }) %>>
  <a<%= attrs({ class: 'x', id: 1, hidden: true }, null, { class: 'y', id: 2, hidden: false }) %>>
  <a<%~ attrs({ title: widget('ui:badge', { text: 'A & "B"' }) }) %>>`,
  '<a a e="0" f="" g="&quot;&lt;&amp;" h%20i%3E="1" class="x y"><a class="x y" id="2"><a title="A &amp; &quot;B&quot;">',
)

prints(
  "a template's own variable or function may have the name of a helper, or of one of Eta's",
  `<% const widget = 1; let attrs = 2; var reuse = 3, layout = 4, block = 5; class define {} %>
  <%= [widget, attrs, reuse, layout, block, define.name, formField()] %><% function formField() { return 6 } %>`,
  '1,2,3,4,5,define,6',
)

prints(
  'helpers, includes and layout blocks work inside and after nested content',
  `<% layout('frame') %><% loadWidgets({ late: 'a' }) %>
  <%~ widget('ui:card', () => { %>
    1<%~ include('part') %><% block('aside', () => { %><%~ widget('ui:badge', { text: 'aside' }) %><% }) %>
    <%~ widget('ui:card', () => { %>2<% }) %><%~ capture(() => { %>3<% }) %>
  <% }) %><%~ include('part') %><% block('foot', () => { %>foot<% }) %>`,
  '<section><h2><b>aside</b></h2><section><h2></h2>1a<section><h2></h2>2</section>3</section>a</section>footb',
  {
    ui: CARD,
    templates: {
      ...NAMED,
      part: `<%~ widget('late:who') %><% loadWidgets({ later: 'b' }) %>`,
      frame: `<%~ widget('ui:card', { title: () => { %><%~ block('aside') %><% } }, () => { %><%~ it.body %><% }) %><%~ block('foot') %><%~ widget('later:who') %>`,
    },
  },
)

prints(
  "a library's include is found beside it, and has the page's data, the helpers and slots",
  `<% loadWidgets({ w: 'widgets/w' }) %><%~ widget('w:box', () => { %><hr><% }) %>`,
  '(Ann<b>1</b><hr>)',
  {
    ui: CARD,
    data: { user: 'Ann' },
    templates: {
      'widgets/w': `<% define('box', (p) => { %>(<%~ include('./part', { inner: p.content }) %>)<% }) %>`,
      'widgets/part': `<%= it.user %><%~ widget('ui:badge', { text: 1 }) %><%= it.inner %><%= it.missing %>`,
    },
  },
)

prints(
  'a class, and a function with members, reach a block as they are',
  `<% class Money { cents = 5 }; const format = Object.assign((n) => n + format.unit, { unit: 'c' }) %>
  <% define('x', (p) => p.format(new p.Money().cents) + p.format.unit) %><%~ reuse('x', { Money, format }) %>`,
  '5cc',
)

prints(
  "a theme's submit button is a widget",
  `<%~ widget('_submit', { label: 'Save' }) %>`,
  '<button type="submit" class="sf-submit">Save</button>',
)
