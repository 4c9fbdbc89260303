// The pages and libraries of the benchmark. Those that are written out give exactly the HTML that the plugin does.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { FIELDS, rulesOf } from './form.js'

function writtenField({ name, title, required, type, help, options }, say, ifComma) {
  const common = `name="${name}" id="form-${name}"`
  const rest = `${required ? ' required' : ''}${help ? ` aria-describedby="form-${name}--help"` : ''}`
  const direction = type === 'email' || type === 'url' ? ' dir="ltr"' : ''
  const value = `<%= it.record.${name} %>`
  const option = (one) =>
    `<option value="${one}"<% if (it.record.${name} === '${one}') { %> selected<% } %>>${say(one)}</option>\n`
  const numberBox = (keypad, text) =>
    `<input type="text" ${common} value="${text}" inputmode="${keypad}" data-sf-number dir="ltr"${rest}>\n`
  const controls = {
    textarea: () => `<textarea rows="4" ${common}${rest}>${value}</textarea>\n`,
    select: () =>
      `<select ${common}${rest}>\n<option value="">${say('Choose…')}</option>\n${options.map(option).join('')}</select>\n`,
    checkbox: () => `<input type="checkbox" ${common} value="true"<% if (it.record.${name}) { %> checked<% } %>>\n`,
    integer: () =>
      ifComma(
        numberBox('numeric', value),
        `<input type="number" ${common} value="${value}" dir="ltr" step="1" min="0"${rest}>\n`,
      ),
    number: () =>
      ifComma(
        numberBox('decimal', `<%= String(it.record.${name}).replace('.', ',') %>`),
        `<input type="number" ${common} value="${value}" dir="ltr" step="any"${rest}>\n`,
      ),
  }
  const control = controls[type]?.() ?? `<input type="${type}" ${common} value="${value}"${direction}${rest}>\n`
  const label = `<label for="form-${name}">${say(title)}</label>\n`
  if (type === 'checkbox') return `<div class="sf-field sf-check">\n${control}${label}</div>\n`
  const helpText = help ? `<div class="sf-help" id="form-${name}--help">${say(help)}</div>\n` : ''
  return `<div class="sf-field${required ? ' required' : ''}">\n${label}${helpText}${control}</div>\n`
}

function writtenForm(say, wrap, locale) {
  // German and French write a decimal comma, so their numbers get text boxes.
  const ifComma = (markup, otherwise) =>
    locale === 'en' ? otherwise : `<% if (it.locale !== 'en') { %>${markup}<% } else { %>${otherwise}<% } %>`
  const fields = FIELDS.map((field) => wrap(writtenField(field, say, ifComma))).join('')
  const parsers = ['age', 'guests', 'budget'].map(
    (name) => `<input type="hidden" name="${name}~parser" value="commaNumber">`,
  )
  const hidden = `<input type="hidden" name="~rules" value="${rulesOf(locale)}"><input type="hidden" name="~shown" value="news~dinner">`
  const submit = `<button type="submit" class="sf-submit">${say('Submit')}</button>\n`
  return `<form class="sf-form" id="form" method="post" action="/">\n${ifComma(parsers.join(''), '')}${hidden}${fields}${submit}</form>\n`
}

const same = (text) => text
export const inRow = (html) => `<div class="row">${html}</div>`
const define = (name, markup) => `<% define('${name}', (f, parent) => { %>${markup}<% }) %>`

const LABEL = '<label for="<%= f.idForLabel %>"><%= f.label %></label>\n'
const ERRORS = '<% for (const error of f.errors) { %><p class="error"><%= error.message %></p><% } %>'
const HELP = '<% if (f.helpText) { %><div class="sf-help" id="<%= f.helpId %>"><%= f.helpText %></div>\n<% } %>'
const OPTIONS = `<% for (const choice of f.choices) { %><option value="<%= choice.value %>"<% if (choice.selected) { %> selected<% } %>><%= choice.label %></option>\n<% } %>`
const input = (type) => `<input<%~ attrs(f.control('${type}')) %>>\n`
const widget = (name, control) =>
  define(
    name,
    inRow(`<div class="sf-field<%= f.required ? ' required' : '' %>">\n${LABEL}${HELP}${ERRORS}${control}</div>\n`),
  )

/** A library that extends no other, with one block for each widget. */
const OWN_THEME = [
  define('_form', '<form class="sf-form"<%~ attrs(f.attrs) %>>\n<%= f.content %></form>\n'),
  define('_submit', '<button type="submit" class="sf-submit"><%= f.label %></button>\n'),
  ...['Text', 'Email', 'Url', 'Number', 'Date'].map((name) => widget(`${name}Input`, input(name.toLowerCase()))),
  widget('Textarea', `<textarea rows="4"<%~ attrs(f.control('textarea')) %>><%= f.value %></textarea>\n`),
  widget(
    'Select',
    `<select<%~ attrs(f.control('select')) %>>\n<option value=""><%= formText('choose') %></option>\n${OPTIONS}</select>\n`,
  ),
  define('CheckboxInput', inRow(`<div class="sf-field sf-check">\n${input('checkbox')}${LABEL}${ERRORS}</div>\n`)),
].join('\n')

const TEMPLATES = {
  'written-stock': writtenForm(same, same, 'en'),
  'written-real': writtenForm((text) => `<%= it.t('${text}') %>`, inRow, '<%= it.locale %>'),
  form: '<%~ renderForm(it.form) %>',
  placed: `<%~ renderForm(it.form, () => { %>${FIELDS.map(({ name }) => `<%~ formField('${name}', { autocomplete: 'off' }) %>`).join('')}<% }) %>`,
  restyled: `<% extend('@forms/plain') %>${define('_row', inRow('<%~ parent() %>'))}`,
  'own-theme': OWN_THEME,
  'live-theme': OWN_THEME.replaceAll('(f, parent) => { %>', '(f, parent) => { %><%= it.flash %>'),
  peer: '<form method="post" action="/"><%~ it.html %><button>Submit</button></form>',
  hello: '<h1>Hello, <%= it.name %></h1>',
}

/** A folder of the templates, which goes when the process does. */
export function makeViews() {
  const folder = mkdtempSync(join(tmpdir(), 'forms-bench-'))
  for (const [name, source] of Object.entries(TEMPLATES)) writeFileSync(join(folder, `${name}.eta`), source)
  process.on('exit', () => rmSync(folder, { recursive: true }))
  return folder
}
