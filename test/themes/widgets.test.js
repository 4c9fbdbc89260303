import { readFileSync } from 'node:fs'
import t from 'tap'
import { ValueField } from '../../dist/schemas/form/value-field.js'
import { object } from '../support/app.js'
import { Page } from '../support/page.js'
import { EVERYTHING, GOVUK_FOLDER, LOOKS, makeThemedApp, RECORD, rejectEverything, THEMES, WIDGETS } from './support.js'

const text = { type: 'string' }
const HIDDEN = ['HiddenInput', 'MultipleHiddenInput']
const SECTIONS = ['Fieldset', 'Rows', 'Table', 'Switch', 'Pairs', 'Pair']
const WITH_CHOICES = [
  'Select',
  'NullBooleanSelect',
  'SelectMultiple',
  'RadioSelect',
  'CheckboxSelectMultiple',
  'Chooser',
  'Lookup',
]

const tag = (call) => `<%~ ${call} %>`
const inForm = (...calls) => `<%~ renderForm(it.form, () => { %>${calls.map(tag).join('')}<% }) %>`
const lone = (name, props) => tag(`widget('form:${name}', ${JSON.stringify(props)})`)

async function draw(t, theme, page, schema = object({}), options = {}) {
  const app = await makeThemedApp(t, theme, schema, { page, ...options })
  const drawn = await Page.open(app)
  if (drawn.status !== 200) throw new Error(drawn.html)
  return drawn
}

async function rejected(t, theme, options) {
  const app = await makeThemedApp(t, theme, EVERYTHING, { initial: RECORD, handler: rejectEverything, ...options })
  return (await Page.open(app)).submit()
}

function danglingIds(page) {
  const named = page.all('[aria-describedby]').flatMap((one) => one.getAttribute('aria-describedby').split(' '))
  return named.filter((id) => !page.dom.getElementById(id))
}

for (const theme of THEMES) {
  t.test(`${theme}: every widget works without a field, and shows its error`, async (t) => {
    const sections = WIDGETS.map((name) => {
      const choices = WITH_CHOICES.includes(name) ? { choices: ['w', 'x'] } : {}
      const props = { id: name, value: 'x', label: '<Label>', helpText: '<Help>', errors: ['<Wrong>'], ...choices }
      return `<section id="in-${name}">${lone(name, props)}</section>`
    })
    const page = await draw(t, theme, sections.join(''))
    const lacking = (wanted) => WIDGETS.filter((name) => !page.find(`#in-${name}`).innerHTML.includes(wanted))
    t.strictSame(lacking('&lt;Wrong&gt;'), [])
    t.strictSame(lacking('&lt;Label&gt;'), [])
    t.strictSame(lacking('&lt;Help&gt;'), HIDDEN)
    const valueless = [
      'PasswordInput',
      'CheckboxInput',
      'SelectDate',
      'SplitDateTime',
      'FileInput',
      'ClearableFileInput',
    ]
    // A browser would not post the "x" of a number or a date.
    const shownBy = (name) =>
      /^(?:Color|Number|Range|Date|Time)/.test(name) ? page.control(name).getAttribute('value') : page.value(name)
    t.strictSame(
      WIDGETS.filter((name) => shownBy(name) !== 'x'),
      [...valueless, ...SECTIONS],
    )
    t.strictSame(
      WIDGETS.filter((name) => !page.dom.getElementById(name)),
      [],
    )
    t.strictSame(danglingIds(page), [])
    t.notMatch(page.html, /undefined|\[object/)
    t.strictSame(page.app.warnings(), [])
  })

  t.test(`${theme}: without a field, a value is split, ticked or chosen as it would be with one`, async (t) => {
    const page = await draw(
      t,
      theme,
      [
        lone('SelectDate', { id: 'born', value: '1990-12-10', autocomplete: 'bday' }),
        lone('SplitDateTime', { id: 'at', value: '2026-03-27T09:30' }),
        lone('CheckboxInput', { id: 'on', value: true }),
        lone('CheckboxInput', { id: 'news', value: 'weekly', checked: true }),
        lone('NumberInput', { id: 'zero', value: 0 }),
        lone('Textarea', { id: 'none', value: null }),
        lone('CheckboxSelectMultiple', { id: 'some', choices: [0, 1, 2], value: [0, 2], required: true }),
        tag("widget('form:Fieldset', { label: 'Group' }, () => { %><i>Within</i><% })"),
      ].join(''),
    )
    t.strictSame(
      ['day', 'month', 'year'].map((part) => page.value(`born~dayMonthYear~${part}`)),
      ['10', '12', '1990'],
    )
    t.equal(page.control('born~dayMonthYear~month').getAttribute('autocomplete'), 'bday-month')
    t.equal(page.value('at~splitDateTime~time'), '09:30')
    t.strictSame(
      ['on', 'news', 'zero', 'none', 'some'].flatMap((name) => page.values(name)),
      ['true', 'weekly', '0', '', '0', '2'],
    )
    t.notOk(page.find('[required]'), 'no one box of several is demanded')
    t.equal(page.find('fieldset i').text, 'Within')
  })

  t.test(`${theme}: no documented prop is reported as unread, and a mistyped one is`, async (t) => {
    const props = `{ label: 'L', helpText: 'H', cssClasses: 'row-class', class: 'one', attrs: { class: 'two', title: 'T' },
      placeholder: 'P', type: 'text', required: false, 'data-x': 1, blankLabel: 'B', addLabel: 'A', removeLabel: 'R' }`
    const names = Object.keys(EVERYTHING.properties)
    const body = names.map((name) => `<section>${tag(`formField('${name}', ${props})`)}</section>`).join('')
    const page = await draw(t, theme, body, EVERYTHING, { initial: RECORD })
    t.strictSame(page.app.warnings(), [])
    const lacking = (selector) => names.filter((_, index) => !page.all('section')[index].querySelector(selector))
    t.strictSame(lacking('.one.two[title="T"][data-x="1"]'), [])
    t.strictSame(lacking('.row-class'), ['source', 'flags'])
    t.strictSame(
      page.all('select[placeholder], [type="checkbox"][placeholder], [type="hidden"][placeholder]').map(String),
      [],
    )
    t.strictSame(danglingIds(page), [])

    const mistyped = await draw(t, theme, tag("formField('name', { placehodler: 'P' })"), object({ name: text }))
    t.match(mistyped.app.warnings(), [{ msg: /placehodler/ }])
  })

  t.test(`${theme}: hidden inputs do not walk the choices`, async (t) => {
    const schema = object({ one: { enum: ['a', 'b'] }, many: EVERYTHING.properties.flags })
    const choices = Object.getOwnPropertyDescriptor(ValueField.prototype, 'choices')
    Object.defineProperty(ValueField.prototype, 'choices', {
      get() {
        throw new Error('walked')
      },
    })
    t.teardown(() => Object.defineProperty(ValueField.prototype, 'choices', choices))
    const options = { initial: { one: 'b', many: ['a', 'c'] } }
    const page = await draw(
      t,
      theme,
      inForm("formField('one', { widget: 'HiddenInput' })", 'formRest()'),
      schema,
      options,
    )
    t.strictSame([page.values('one'), page.values('many')], [['b'], ['a', 'c']])
    await t.rejects(draw(t, theme, inForm('formRest()'), schema, options), /walked/, 'a select does')
  })

  t.test(`${theme}: no choices make an empty control`, async (t) => {
    const page = await draw(
      t,
      theme,
      WITH_CHOICES.map((name) => lone(name, { id: name, label: name, choices: [] })).join(''),
    )
    t.equal(page.all('select').length, 4)
    t.equal(page.all('option, input').length, 0)
  })

  t.test(`${theme}: the blank choice can be named, and radios can offer one`, async (t) => {
    const sizes = { enum: ['S', 'L'] }
    const calls = [
      "formField('list', { blankLabel: 'Any' })",
      "formField('hinted', { placeholder: 'Pick' })",
      "formField('maybe', { blankLabel: 'Not sure' })",
      "formField('radios', { widget: 'RadioSelect', blankLabel: 'Neither' })",
    ]
    const schema = object({ list: sizes, hinted: sizes, maybe: { type: ['boolean', 'null'] }, radios: sizes })
    const page = await draw(t, theme, inForm(...calls), schema, { initial: { list: 'L', radios: 'S' } })
    t.strictSame(
      page.all('option[value=""]').map((option) => option.text),
      ['Any', 'Pick', 'Not sure'],
    )
    t.equal(page.find('label[for="form-radios"]').text, 'Neither')
    t.strictSame(page.values('radios'), ['S'])
    await page.submit({ radios: '' })
    t.strictSame(page.app.received, { list: 'L' })
  })

  t.test(`${theme}: a stored password is neither shown, demanded nor filled in by the browser`, async (t) => {
    const schema = object({ pin: text }, ['pin'])
    const body = inForm("formField('pin', { widget: 'PasswordInput' })")
    const editing = await draw(t, theme, body, schema, { initial: { pin: 'sesame' } })
    t.notMatch(editing.html, 'sesame')
    t.notOk(editing.control('pin').hasAttribute('required'))
    t.equal(editing.control('pin').getAttribute('autocomplete'), 'new-password')
    await editing.submit()
    t.strictSame(editing.app.received, { pin: 'sesame' })
    t.ok((await draw(t, theme, body, schema)).control('pin').hasAttribute('required'))
  })

  t.test(`${theme}: a field that the template makes read-only keeps its value`, async (t) => {
    const names = ['name', 'terms', 'born', 'ends', 'size', 'ticket', 'topics', 'volume', 'colour']
    const pick = (source) => Object.fromEntries(names.map((name) => [name, source[name]]))
    const body = inForm(...names.map((name) => `formField('${name}', { readOnly: true })`))
    const page = await draw(t, theme, body, object(pick(EVERYTHING.properties)), { initial: pick(RECORD) })
    const editable = page.all('input, select').filter((one) => !/readonly|disabled|"hidden"/.test(one.rawAttrs))
    t.strictSame(editable.map(String), [])
    await page.submit()
    t.strictSame(page.app.received, pick(RECORD))
  })

  t.test(`${theme}: a union's branch has no heading of its own`, async (t) => {
    const page = await draw(t, theme, undefined, object({ payment: EVERYTHING.properties.payment }, ['payment']))
    t.strictSame(
      page.all('legend').map((legend) => legend.text),
      ['Payment'],
    )
    t.ok(page.find('fieldset [name="payment.number"]'))
  })

  t.test(`${theme}: one error code gets markup of its own`, async (t) => {
    const library = `<% extend('@forms/${theme}') %>
      <% define('_error_required', (f) => { %><i><%= f.label %></i><% }) %>
      <% define('_error_b_required', (f) => { %><b><%= f.code %></b><% }) %>`
    const options = { templates: { library }, plugin: { widgets: { form: 'library' } } }
    const page = await (await draw(t, theme, undefined, object({ a: text, b: text }, ['a', 'b']), options)).submit()
    t.equal(page.find('#form-a--error i').text, 'A')
    t.equal(page.find('#form-b--error b').text, 'required')
  })

  t.test(`${theme}: overriding _row restyles every widget, and overriding a widget no other`, async (t) => {
    const library = `<% extend('@forms/${theme}') %>
      <% define('_row', (f, parent) => { %><section data-row="<%= f.path %>"><%~ parent() %></section><% }) %>
      <% for (const name of ['TextInput', 'Select', 'FileInput']) define(name, (f) => { %><u data-own="<%= f.widgetType %>"></u><% }) %>`
    const options = {
      initial: RECORD,
      templates: { library },
      plugin: { widgets: { form: 'library' }, unrendered: 'off' },
    }
    const page = await draw(t, theme, undefined, EVERYTHING, options)
    const rowless = Object.keys(EVERYTHING.properties).filter((name) => !page.find(`[data-row="${name}"]`))
    t.strictSame(rowless, ['name', 'source', 'parking', 'size', 'city', 'flags', 'slides', 'reference', 'status'])
    t.strictSame(
      new Set(page.all('u').map((one) => one.getAttribute('data-own'))),
      new Set(['TextInput', 'Select', 'FileInput']),
    )
  })

  t.test(`${theme}: the library holds no words of its own`, async (t) => {
    const source = readFileSync(new URL(`../../views/libraries/${theme}.eta`, import.meta.url), 'utf8')
    const markup = source.replace(/<%.*?%>/gs, '')
    t.notMatch(markup.replace(/<[^>]*>/g, ''), /\S/)
    t.notMatch(markup, /(?:aria-label|title|placeholder|alt|value)="[^"]/)
    const page = await rejected(t, theme, { plugin: { locale: 'de' } })
    t.equal(page.status, 422)
    t.notMatch(page.html, /\b(?:Submit|Remove|Add|Move|Change|Choose|Month|Error|Current file|Time zone|There is)\b/)
  })
}

for (const theme of ['bootstrap', 'govuk']) {
  t.test(`${theme}: every class is one that its stylesheet knows`, async (t) => {
    const css = LOOKS[theme].css().replaceAll('\\', '')
    const page = await rejected(t, theme)
    const used = new Set(page.all('form [class]').flatMap((element) => element.getAttribute('class').split(' ')))
    const unknown = [...used].filter((name) => !new RegExp(`\\.${name}(?![\\w-])`).test(css))
    // The first two are a field's `cssClasses`; govuk-frontend writes the others itself, and has no rule for them.
    const unstyled = ['required', 'error', 'govuk-checkboxes', 'govuk-radios', 'govuk-file-upload--error']
    t.ok(used.size > 30)
    t.strictSame(
      unknown.filter((name) => !unstyled.includes(name)),
      [],
    )
  })
}

/** The nesting, tags, classes, roles and modules of some markup. */
function outline(element, depth = 0) {
  return element.children.flatMap((child) => {
    // A field's errors stand in one element, so that one id names them all.
    if (child.id.endsWith('--error')) return outline(child, depth)
    const classes = child.classList.value.filter((name) => name.startsWith('govuk-')).sort()
    const line = [child.rawTagName, ...classes, child.getAttribute('role'), child.getAttribute('data-module')]
    return ['  '.repeat(depth) + line.filter(Boolean).join(' '), ...outline(child, depth + 1)]
  })
}

t.test("govuk: the markup is that of govuk-frontend's own fixtures", async (t) => {
  const full = { id: 'x', label: 'Label', helpText: 'Hint', errors: ['Wrong'] }
  const summary = { id: 'x', errors: [{ message: 'One' }, { message: 'Two', href: '#x' }] }
  const cases = [
    ['input', 'with error and hint', 'TextInput', full],
    ['textarea', 'with error message', 'Textarea', { ...full, helpText: '' }],
    ['select', 'with hint text and error message', 'Select', { ...full, choices: ['', 1, 2] }],
    ['radios', 'with hint and error message', 'RadioSelect', { ...full, choices: [1, 2] }],
    ['checkboxes', 'with error message and hint', 'CheckboxSelectMultiple', { ...full, choices: [1, 2] }],
    ['checkboxes', 'with error and idPrefix', 'CheckboxInput', { ...full, helpText: '' }],
    ['date-input', 'with error message and hint', 'SelectDate', full],
    ['file-upload', 'with error message and hint', 'FileInput', full],
    ['error-summary', 'mixed with and without links', '_summary', summary],
    ['button', 'default', '_submit', { label: 'Save' }],
  ]
  const page = await draw(
    t,
    'govuk',
    cases.map(([, , name, props]) => `<section>${lone(name, props)}</section>`).join(''),
  )
  for (const [index, [component, example, name]] of cases.entries()) {
    const { fixtures } = JSON.parse(readFileSync(`${GOVUK_FOLDER}/components/${component}/fixtures.json`, 'utf8'))
    const theirs = new Page(undefined, { body: fixtures.find((fixture) => fixture.name === example).html })
    t.strictSame(outline(page.all('section')[index]), outline(theirs.dom), name)
  }
})
