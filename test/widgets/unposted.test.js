// What a browser posts, and what Enter does, depend on the markup around a control. So Chromium is the judge here.
import t from 'tap'
import { htmlPage, makeApp, object } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { sample } from '../support/effort.js'
import { EXTEND, inBothModes, inForm, TEXT } from './support.js'

const schema = object({
  name: TEXT,
  ok: { type: 'boolean' },
  tags: { type: 'array', uniqueItems: true, items: { enum: ['a', 'b', 'c'] } },
  size: { enum: ['s', 'm', null], 'x-widget': 'RadioSelect' },
  hue: { ...TEXT, format: 'color' },
  lines: { type: 'array', items: object({ id: { type: 'integer', readOnly: true }, done: { type: 'boolean' } }) },
})
const RECORD = { name: 'Ann', ok: true, tags: ['c', 'a'], size: 'm', hue: '#AA0000', lines: [{ id: 7, done: true }] }
const ALL = ['ok', 'tags', 'size', 'hue', 'lines'].map((name) => `<%~ formField('${name}') %>`).join('')
const NAME = "<%~ formField('name') %>"
const SAVE = '<button id="save">Save</button>'
const REST = `<%~ formRest() %>${SAVE}`
const ownForm = (content) => `<form method="post" action="<%= it.form.action %>">${content}</form>`
const themed = (blocks) => ({ page: inForm(REST, '{ widgets: it.library }'), library: EXTEND + blocks })
const box = (value, more) => `<input type="checkbox" name="tags" value="${value}" ${more}>`

const HIDERS = {
  'a disabled fieldset': (html) => `<fieldset disabled>${html}</fieldset>`,
  'odd spelling': (html) =>
    `<FIELDSET title='a>b' data-x="</fieldset>"\nDisabled=false><fieldset></fieldset>${html}</FIELDSET>`,
  'a second legend': (html) => `<fieldset disabled><legend>1</legend><legend>${html}</legend></fieldset>`,
  'a legend that is no child': (html) => `<fieldset disabled><div><legend>${html}</legend></div></fieldset>`,
  'the legend of an inner fieldset': (html) =>
    `<fieldset disabled><fieldset disabled><legend>${html}</legend></fieldset></fieldset>`,
  'a template': (html) => `<template><template></template>${html}</template>`,
  'a comment': (html) => `<!-- ${html} -->`,
  'a textarea': (html) => `<textarea>${html}</textarea>`,
  'a script': (html) => `<script type="text/plain">${html}</script>`,
  'a noscript': (html) => `<noscript>${html}</noscript>`,
}
const KEPT = {
  ...Object.fromEntries(
    Object.entries(HIDERS).flatMap(([title, hide]) => [
      [title, inForm(NAME + hide(ALL) + SAVE)],
      [`${title}, in the page's own form`, ownForm(hide(ALL + NAME) + SAVE)],
    ]),
  ),
  'another form': `${inForm(`<%~ formField('ok', { attrs: { form: 'x' } }) %>${REST}`)}<form id="x"></form>`,
  "another form, from the page's own": `${ownForm(`<%~ formField('ok', { attrs: { form: 'x' } }) %>${SAVE}`)}<form id="x"></form>`,
  'a box by hand': inForm(`<fieldset disabled><input type="checkbox" name="ok" checked></fieldset>${REST}`),
  'one box of several': inForm(box('a', 'checked') + box('b', '') + box('c', 'checked disabled') + REST),
  'options of a multiple select': inForm(
    `<select name="tags" multiple><option value="a" selected disabled>a<optgroup disabled><option value="c" selected>c</optgroup><option value="b">b</select>${REST}`,
  ),
  'the picked radio button': inForm(
    `<input type="radio" name="size" value="s"><input type="radio" name="size" value="m" checked disabled>${REST}`,
  ),
  'the attributes of a section': inForm(`<%~ formField('lines', { attrs: { disabled: true } }) %>${REST}`),
  "the app's _row": themed(
    "<% define('_row', (f, parent) => { %><fieldset disabled><%~ parent() %></fieldset><% }) %>",
  ),
  "the app's _form": {
    page: '<%~ renderForm(it.form, { widgets: it.library, submit: false }) %>',
    library: `${EXTEND}<% define('_form', (p) => { %><form<%~ attrs(p.attrs) %>><fieldset disabled><%= p.content %></fieldset>${SAVE}</form><% }) %>`,
  },
}

const OK = "<%~ formField('ok') %>"
const USABLE = {
  'the first legend': inForm(`<fieldset disabled><input name="z"><legend><b>${OK}</b></legend></fieldset>${REST}`),
  "the first legend, in the page's own form": ownForm(`<fieldset disabled><legend>${OK}</legend></fieldset>${SAVE}`),
  'after a disabled fieldset': inForm(`<fieldset disabled><p>a<fieldset></fieldset></fieldset>${REST}`),
  'after tags that are only text': inForm(
    `<!--><!-- <fieldset disabled> --><p title="<template>"></p><script>'<fieldset disabled><!--'</script>${REST}`,
  ),
  'after a commented box of the same name': inForm(`<!-- <input type="checkbox" name="ok" disabled> -->${REST}`),
  'naming its own form': inForm(`<%~ formField('ok', { attrs: { form: 'mine' } }) %>${REST}`, "{ id: 'mine' }"),
  'outside its form': `${inForm(NAME + SAVE)}<%~ formField('ok', { attrs: { form: 'form' } }) %>`,
}

const LIST = `${NAME}<%~ it.list ? formField('lines') : '' %>`
const BUTTONS = {
  'a name and value': '<button name="intent" value="a&amp;b">Save</button><button name="intent" value="no">No</button>',
  'an input': '<input type="submit" name="intent" value="Go">',
  'an image': '<input type="image" name="at" alt="Go">',
  'its own address': '<button formaction="/other" formmethod="get" class="x" style="display: block">Save</button>',
  'other buttons first':
    '<button type="button" name="a">A</button><!-- <button name="b"> --><button name="c">C</button>',
  'a disabled one': '<button disabled name="a">A</button><button name="b">B</button>',
  'a disabled fieldset': '<fieldset disabled><button name="a">A</button></fieldset><button name="b">B</button>',
  'one of another form': '<button form="x" name="a">A</button><button name="b">B</button>',
}
const ENTER = {
  ...Object.fromEntries(
    Object.entries(BUTTONS).flatMap(([title, buttons]) => [
      [title, inForm(LIST + buttons)],
      [`${title}, in the page's own form`, ownForm(LIST + buttons)],
    ]),
  ),
  'one outside the form': `${inForm(LIST)}<button form="form" name="a">A</button>`,
  'a list that is disabled': ownForm(
    `<fieldset disabled><%~ it.list ? formField('lines') : '' %></fieldset>${NAME}${SAVE}`,
  ),
  "the app's _form": {
    page: inForm(LIST, '{ widgets: it.library }'),
    library: `${EXTEND}<% define('_form', (p) => { %><form<%~ attrs(p.attrs) %>><%= p.content %><button name="a">A</button></form><% }) %>`,
  },
  "the app's _submit": {
    page: "<% if (!it.list) skipFields('lines') %><%~ renderForm(it.form, { widgets: it.library }) %>",
    library: `${EXTEND}<% define('_submit', () => { %><button name="a" value="1">A</button><% }) %>`,
  },
}

const openPage = await useBrowser(t)

/** Serves each case at its number, and gives a function that opens one. */
async function serve(t, production, cases) {
  const templates = {}
  for (const [index, one] of Object.values(cases).entries()) {
    templates[`page${index}`] = htmlPage(one.page ?? one)
    if (one.library) templates[`library${index}`] = one.library
  }
  const app = await makeApp(t, { templates, production })
  const view = async ({ params: { index }, query }, reply) =>
    reply.view(`page${index}`, { form: await reply.form(), library: `library${index}`, list: query.list })
  app.get('/:index', view)
  app.post('/:index', { schema: { body: schema }, form: { view, initial: () => RECORD } }, ({ body }) => body)
  const tab = await openPage(t, app, '/0', { javaScriptEnabled: true })
  return async (index, query = '') => {
    await tab.goto(`/${index}${query}`)
    return tab
  }
}

/** Posts what the browser would, without the cost of a navigation. */
function submit(tab) {
  return tab.evaluate(async () => {
    const [form] = document.forms
    const response = await fetch(form.action, { method: 'POST', body: new URLSearchParams(new FormData(form)) })
    return response.ok ? response.json() : response.text()
  })
}

inBothModes(t, 'a control that the browser does not post was not on the page', async (t, production) => {
  const open = await serve(t, production, KEPT)
  for (const [index, title] of sample([...Object.keys(KEPT).entries()], production ? 2 : 3))
    t.strictSame(await submit(await open(index)), RECORD, title)
})

t.test('a box that the browser does post can be unticked', async (t) => {
  const open = await serve(t, true, USABLE)
  for (const [index, title] of sample([...Object.keys(USABLE).entries()], 2)) {
    const tab = await open(index)
    await tab.uncheck('[name=ok]')
    t.strictSame(await submit(tab), { ...RECORD, ok: false }, title)
  }
})

t.test('Enter does what it would without the list', async (t) => {
  const open = await serve(t, true, ENTER)
  const pressEnter = async (tab) => {
    await tab.evaluate(() =>
      addEventListener('submit', (event) => {
        event.preventDefault()
        const { target, submitter } = event
        const without = new FormData(target)
        const added = [...new FormData(target, submitter)].filter(([name]) => !without.has(name))
        window.sent = [added, submitter.getAttribute('formaction'), submitter.formMethod]
      }),
    )
    await tab.press('[name=name]', 'Enter')
    return tab.evaluate(() => [window.sent, [...document.querySelectorAll('[hidden]')].some((one) => one.offsetWidth)])
  }
  for (const [index, title] of sample([...Object.keys(ENTER).entries()], 3)) {
    const expected = await pressEnter(await open(index))
    const tab = await open(index, '?list=1')
    t.ok(await tab.$('[name="~action"]'))
    t.strictSame(await pressEnter(tab), expected, title)
    t.equal(expected[0] === undefined, /^a disabled/.test(title), 'only a disabled button stops Enter')
  }
})
