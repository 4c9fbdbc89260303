import t from 'tap'
import { object } from '../support/app.js'
import { EXTEND, inBothModes, inForm, openForm, render, squeeze, TEXT, visibleNames } from './support.js'

const PAIR = object({ a: TEXT, b: TEXT })
const marked = (name) =>
  `${EXTEND}<% define('TextInput', (f, parent) => { %><div class="${name}"><%~ parent() %></div><% }) %>`
const namesIn = (page, selector) => page.all(`${selector} input`).map((input) => input.getAttribute('name'))

inBothModes(t, 'props override the values of a field for one call alone', async (t, production) => {
  const page = await openForm(t, PAIR, {
    production,
    page: inForm(
      `<%~ formField('a', { type: 'email', label: 'Mine', placeholder: 'x', attrs: { 'data-a': 1 } }) %><%~ formField('b', { label: undefined }) %>`,
    ),
  })
  t.match(page.control('a').attributes, { type: 'email', placeholder: 'x', 'data-a': '1' })
  t.same(page.control('b').attributes, { type: 'text', name: 'b', id: 'form-b', value: '' })
  t.same(
    page.all('label').map(({ text }) => text),
    ['Mine', 'B'],
  )
  t.same(page.app.warnings(), [])
})

inBothModes(t, "a page's blocks, and bundled ones, never draw a field of the same name", async (t, production) => {
  const names = ['title', 'content', 'Select', '_row', '_mine', 'constructor']
  const page = await openForm(t, object(Object.fromEntries(names.map((name) => [name, TEXT]))), {
    production,
    library: `${EXTEND}<% define('_mine', () => 'wrong') %><% define('Select', () => 'wrong') %>`,
    page: `<% define('title', () => 'wrong'); define('content', () => 'wrong'); define('TextInput', () => 'wrong') %><%~ renderForm(it.form) %>`,
  })
  t.same(visibleNames(page), names)
  t.notMatch(page.html, 'wrong')
})

inBothModes(t, 'the automatic choice takes the first block that exists', async (t, production) => {
  const order = [
    'StringField_TextInput_a',
    'StringField_a',
    'TextInput_a',
    'StringField_TextInput',
    'a',
    'TextInput',
    'StringField',
  ]
  for (const [index, expected] of order.entries()) {
    const library = order.slice(index).map((name) => `<% define('${name}', () => '[${name}]') %>`)
    const page = await openForm(t, object({ a: TEXT }), {
      production,
      library: library.join(''),
      page: `<%~ formField('a') %>`,
    })
    t.match(page.html, `[${expected}]`)
  }
})

inBothModes(t, 'x-widget, widget and alias pick the block', async (t, production) => {
  const schema = object({
    a: { ...TEXT, 'x-widget': 'Textarea' },
    b: { ...TEXT, 'x-widget': 'ui:TextInput' },
    c: TEXT,
    d: TEXT,
    e: PAIR,
    f: TEXT,
    g: TEXT,
  })
  const page = await openForm(t, schema, {
    production,
    templates: { ui: marked('ui') },
    plugin: { widgets: { ui: 'ui' } },
    page: `<% define('own', (f) => { %><p class="own"><input name="<%= f.htmlName %>"></p><% }) %>${inForm(`
      <%~ formField('c', { widget: 'Textarea' }) %><%~ formField('d', { widget: 'ui:TextInput' }) %>
      <%~ formField(it.form.field('e'), { alias: 'ui' }) %><%~ formField('f', { widget: ':own' }) %><%~ formRest() %>`)}`,
  })
  t.same(
    page.all('textarea').map((area) => area.getAttribute('name')),
    ['c', 'a'],
  )
  t.same(namesIn(page, '.ui'), ['d', 'e.a', 'e.b', 'b'])
  t.same(namesIn(page, '.own'), ['f'])
  t.same(page.app.warnings(), [])
})

for (const widgets of ["'ui'", "'other'", "{ form: 'ui' }"]) {
  inBothModes(t, `renderForm's widgets: ${widgets} holds inside it alone, includes too`, async (t, production) => {
    const page = await openForm(t, object({ a: TEXT, b: TEXT, c: TEXT }), {
      production,
      templates: { ui: marked('ui'), part: `<%~ formField('b') %>` },
      form: { widgets: { other: 'ui' } },
      page: `${inForm(`<%~ formField('a') %><%~ include('part') %>`, `{ widgets: ${widgets} }`)}<%~ formField('c') %>`,
    })
    t.same(namesIn(page, '.ui'), ['a', 'b'])
    t.ok(page.control('c'))
  })
}

t.test("renderForm's other props are attributes, and submit is its button", async (t) => {
  const page = await openForm(t, PAIR, {
    page: `<%~ renderForm(it.form, { class: 'narrow', novalidate: true, action: undefined, submit: () => { %><b>Go</b><% } }) %>
      <%~ renderForm(it.form, { id: 'second', action: '/else', submit: false }) %>`,
  })
  const [first, second] = page.all('form')
  t.match(first.attributes, { class: /narrow/, novalidate: '', action: /^\/$/, method: 'post' })
  t.equal(first.querySelector('button').innerHTML, '<b>Go</b>')
  t.match(second.attributes, { id: 'second', action: '/else' })
  t.notOk(second.querySelector('button'))
  t.same(visibleNames(page), ['a', 'b', 'a', 'b'])
})

inBothModes(t, "a field's block receives every value", async (t, production) => {
  const names =
    'name htmlName id idForLabel label helpText required errors cssClasses attrs value rawValue initial choices display file fieldType widgetType'
  let seen
  const schema = object(
    { box: object({ age: { type: 'integer', minimum: 18, title: 'Your age', description: 'In years' } }, ['age']) },
    ['box'],
  )
  const page = await openForm(t, schema, {
    production,
    initial: { box: { age: 30 } },
    before: (app) =>
      app.decorateReply('locals', null).addHook('preHandler', async (_request, reply) => {
        reply.locals = {
          see: (values) => {
            seen = values
          },
        }
      }),
    library: `${EXTEND}<% define('NumberInput', (f, parent) => {
      f.context.see({ ...Object.fromEntries('${names}'.split(' ').map((name) => [name, f[name]])), field: f.field, isForm: f.form === f.context.form })
      return parent()
    }) %>`,
    page: inForm(`<%~ formField('box.age', { attrs: { 'data-x': 'y' } }) %>`),
  })
  await page.submit({ 'box.age': '7' })
  const { errors, attrs, field, ...rest } = seen
  t.strictSame(rest, {
    ...{ name: 'age', htmlName: 'box.age', id: 'form-box-age', idForLabel: 'form-box-age', label: 'Your age' },
    ...{ helpText: 'In years', required: true, cssClasses: 'required error', value: '7', rawValue: 7, initial: 30 },
    ...{
      choices: [],
      display: '7',
      file: undefined,
      fieldType: 'IntegerField',
      widgetType: 'NumberInput',
      isForm: true,
    },
  })
  t.match(errors, [{ message: /18/, code: 'minimum', params: { limit: 18 } }])
  t.match(attrs, {
    min: 18,
    required: true,
    'aria-invalid': 'true',
    'aria-describedby': /--help .*--error$/,
    'data-x': 'y',
  })
  t.match(field, { path: 'box.age', fieldType: 'IntegerField' })
})

const PLACES = [
  { value: 'de', label: 'Germany', group: 'Europe' },
  { value: 'jp', label: 'Japan', group: 'Asia' },
  { value: 'fr', label: 'France', group: 'Europe' },
]

inBothModes(t, 'choices have groups, and display is the label of the current one', async (t, production) => {
  const page = await openForm(t, object({ land: TEXT }), {
    production,
    initial: { land: 'jp' },
    form: { choices: { land: () => PLACES } },
    library: `${EXTEND}<% define('Select', (f, parent) => { %>
      <p><%= f.display %>|<%= f.choices.map((c) => [c.value, c.label, c.selected, c.group].join()).join(';') %></p><%~ parent() %>
    <% }) %>`,
  })
  t.equal(page.find('p').text, 'Japan|de,Germany,false,Europe;jp,Japan,true,Asia;fr,France,false,Europe')
  const groups = page
    .all('optgroup')
    .map((group) => [group.getAttribute('label'), ...group.querySelectorAll('option').map(({ text }) => text)])
  t.same(groups, [
    ['Europe', 'Germany', 'France'],
    ['Asia', 'Japan'],
  ])
})

inBothModes(t, 'the choices of a hidden field are not walked', async (t, production) => {
  const choices = Array.from({ length: 3000 }, (_, index) => ({ const: `v${index}`, title: `Choice ${index}` }))
  const labelsWorded = async (widget) => {
    let count = 0
    const translate = (text) => {
      if (text.startsWith('Choice')) count++
      return text
    }
    const page = await openForm(
      t,
      object({
        pick: { type: 'string', enum: choices.map((one) => one.const), enumNames: choices.map((one) => one.title) },
      }),
      {
        production,
        initial: { pick: 'v7' },
        plugin: { translate },
        page: inForm(`<%~ formField('pick', { widget: '${widget}' }) %>`),
      },
    )
    t.equal(page.value('pick'), 'v7')
    return count
  }
  t.equal(await labelsWorded('HiddenInput'), 0)
  t.ok((await labelsWorded('Select')) >= 3000)
})

t.test('an empty list of choices is an empty control', async (t) => {
  const page = await openForm(t, PAIR, {
    form: { choices: { a: () => [], b: () => [] } },
    page: inForm(`<%~ formField('a') %><%~ formField('b', { widget: 'RadioSelect' }) %>`),
  })
  t.equal(page.control('a').tagName, 'SELECT')
  t.same(
    page.all('option').filter((option) => option.getAttribute('value') !== ''),
    [],
  )
  t.same(page.controls('b'), [])
  t.same(page.app.warnings(), [])
})

inBothModes(t, 'a bundled widget works without a field', async (t, production) => {
  const { html, warnings } = await render(
    t,
    `<%~ widget('form:TextInput', { id: 'q', value: 'x', label: 'Find' }) %>`,
    { production },
  )
  t.match(html, '<label for="q">Find</label><input type="text" name="q" id="q" value="x">')
  t.same(warnings, [])
})

inBothModes(t, "a label may hold a link, and a field's block may take content", async (t, production) => {
  const page = await openForm(t, PAIR, {
    production,
    library: `${EXTEND}<% define('TextInput_b', (f) => { %><%~ reuse('TextInput', f) %><aside><%= f.content %></aside><% }) %>`,
    page: inForm(
      `<%~ formField('a', { label: () => { %>The <a href="/terms">terms</a><% }, helpText: '<b>' }) %><%~ formField('b', {}, () => { %><hr><% }) %>`,
    ),
  })
  t.equal(page.find('label').innerHTML, 'The <a href="/terms">terms</a>')
  t.equal(page.find('#form-a--help').innerHTML, '&lt;b&gt;')
  t.equal(page.find('aside').innerHTML, '<hr>')
})

inBothModes(
  t,
  'an error is drawn by the block for its field and code, else its code, else any',
  async (t, production) => {
    const blocks = ['_error_a_required', '_error_required', '_error'].map(
      (name) => `<% define('${name}', (f) => { %>${name} <%= f.name %> <%= f.error.code %><% }) %>`,
    )
    const page = await openForm(t, object({ a: TEXT, b: TEXT, c: { ...TEXT, minLength: 3 } }, ['a', 'b']), {
      production,
      library: EXTEND + blocks.join(''),
    })
    const again = await page.submit({ c: 'x' })
    t.same(
      ['a', 'b', 'c'].map((name) => again.error(name)),
      ['_error_a_required a required', '_error_required b required', '_error c minLength'],
    )
  },
)

inBothModes(t, 'overriding one part restyles every widget', async (t, production) => {
  const page = await openForm(t, object({ a: TEXT, b: { type: 'boolean' }, c: { enum: ['x', 'y'] } }), {
    production,
    library: `${EXTEND}<% define('_label', (f, parent) => { %><em><%~ parent() %></em><% }) %>`,
  })
  t.same(
    page.all('em label').map(({ text }) => text),
    ['A', 'B', 'C'],
  )
})

for (const call of [
  `reuse('Textarea', { ...f, helpText: 'Help' })`,
  `reuse('Textarea', f, { helpText: 'Help' })`,
  `widget('form:Textarea', { ...f, helpText: 'Help' })`,
  `formField(f, { widget: 'Textarea', helpText: 'Help' })`,
]) {
  inBothModes(t, `${call} keeps the field and what its caller chose`, async (t, production) => {
    const page = await openForm(t, object({ a: { ...TEXT, maxLength: 9 } }, ['a']), {
      production,
      initial: { a: 'kept' },
      library: `${EXTEND}<% define('TextInput', (f) => ${call}) %>`,
      page: inForm(`<%~ formField('a', { label: 'Mine', placeholder: 'P', attrs: { 'data-x': 1 } }) %>`),
    })
    t.match(page.find('textarea').attributes, {
      name: 'a',
      id: 'form-a',
      required: '',
      placeholder: 'P',
      'data-x': '1',
    })
    t.same([page.value('a'), page.find('label').text, page.find('#form-a--help').text], ['kept', 'Mine', 'Help'])
    t.same(page.app.warnings(), [])
  })
}

inBothModes(t, "a block that changes a field's props changes them for itself alone", async (t, production) => {
  const page = await openForm(t, object({ a: TEXT }), {
    production,
    library: `${EXTEND}<% define('meddle', (f) => { f.label = 'Changed' }) %><% define('TextInput', (f, parent) => [reuse('meddle', f), parent()]) %>`,
  })
  t.equal(page.find('label').text, 'A')
})

const SEVERAL = {
  'through formField': `<% for (const one of f.fields) { %><%~ formField(one) %><% } %>`,
  'through formRest': `<%~ formRest(f) %>`,
  'through a block': `<% for (const one of f.fields) { %><%~ reuse(one.widgetType, one) %><% } %>`,
  'by hand': `<% const [on, a] = f.fields %><input<%~ attrs(on.control('checkbox')) %>><input name="<%= a.htmlName %>"<%~ attrs(a.attrs) %>>`,
}

for (const [how, body] of Object.entries(SEVERAL)) {
  inBothModes(t, `several fields go to one widget, which draws them ${how}`, async (t, production) => {
    const page = await openForm(t, object({ a: TEXT, b: TEXT, on: { type: 'boolean' } }), {
      production,
      initial: { on: true },
      library: `${EXTEND}<% define('pair', (f) => { %><p class="pair"><%= f.label %>${body}</p><% }) %>`,
      page: inForm(`<%~ formField(['on', it.form.field('a')], { widget: 'pair', label: 'Both' }) %><%~ formRest() %>`),
    })
    t.same(visibleNames(page), ['on', 'a', 'b'])
    await page.submit({ on: null, a: 'x' })
    t.same(page.app.received, { a: 'x', on: false })
    t.same(page.app.warnings(), [])
  })
}

t.test('several fields count as rendered when their widget only shows them, and keep their values', async (t) => {
  const initial = { a: 'x', on: true }
  const page = await openForm(t, object({ a: TEXT, on: { type: 'boolean' } }), {
    initial,
    library: `${EXTEND}<% define('shown', (f) => { %><p><%= f.fields.map((one) => one.display).join() %></p><% }) %>`,
    page: inForm(`<%~ formField(['a', 'on'], { widget: 'shown' }) %><%~ formRest() %>`),
  })
  t.equal(page.find('p').text, 'x,Yes')
  t.same(visibleNames(page), [])
  await page.submit()
  t.same(page.app.received, initial)
  t.same(page.app.warnings(), [])
})

t.test('the bundled Fieldset groups a list of fields', async (t) => {
  const page = await openForm(t, PAIR, {
    page: inForm(`<%~ formField(['b', 'a'], { widget: 'Fieldset', label: 'Both' }) %>`),
  })
  t.equal(squeeze(page.find('legend').text), 'Both')
  t.same(namesIn(page, 'fieldset'), ['b', 'a'])
  t.same(page.app.warnings(), [])
})

t.test('formRest leaves out what is drawn, skipped or written by hand, at any depth', async (t) => {
  const page = await openForm(t, object({ a: TEXT, b: TEXT, c: TEXT, some: PAIR, less: PAIR, none: PAIR }), {
    page: inForm(
      `<% skipFields('a', ['less.a', 'none.a', 'none.b']) %><input name="c"><%~ formField('some.b') %><%~ formRest() %><%~ formRest() %>`,
    ),
  })
  t.same(visibleNames(page), ['c', 'some.b', 'b', 'some.a', 'less.b'])
  t.same(
    page.all('legend').map(({ text }) => text),
    ['Less'],
  )
  t.same(page.app.warnings(), [])
})

t.test(
  'a falsy widget or alias leaves the choice to the library, and props may be left out before content',
  async (t) => {
    const page = await openForm(t, PAIR, {
      library: `${EXTEND}<% define('b', (f) => [reuse('TextInput'), f.content]) %>`,
      page: inForm(`<%~ formField('a', { widget: false, alias: null }) %><%~ formField('b', () => { %><hr><% }) %>`),
    })
    t.same(visibleNames(page), ['a', 'b'])
    t.ok(page.find('hr'))
  },
)
