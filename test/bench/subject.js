// The form that is measured: its schema, its records, and its markup written out in full.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const COUNTRIES = ['Austria', 'Belgium', 'Canada', 'Denmark', 'Estonia', 'France', 'Germany', 'Hungary']
const SIZES = ['S', 'M', 'L', 'XL']
const text = (name, title, required) => ({ name, title, required, type: 'text', sample: (n) => `${title} & co ${n}` })

export const FIELDS = [
  text('first', 'First name', true),
  text('last', 'Last name', true),
  {
    name: 'email',
    title: 'Email',
    required: true,
    type: 'email',
    help: 'We send the ticket here',
    sample: (n) => `user${n}@example.com`,
  },
  { name: 'backup', title: 'Second email', type: 'email', sample: (n) => `other${n}@example.org` },
  { name: 'site', title: 'Web site', type: 'url', sample: (n) => `https://example.com/~${n}` },
  { ...text('company', 'Company'), sample: (n) => `Company ${n}` },
  { ...text('role', 'Role'), sample: (n) => `Role ${n}` },
  { ...text('street', 'Street', true), sample: (n) => `${n} High Street` },
  { ...text('city', 'City', true), sample: (n) => `City ${n}` },
  { ...text('postcode', 'Postcode'), sample: (n) => `AB${n}` },
  { ...text('phone', 'Phone'), sample: (n) => `+44 20 ${n}` },
  {
    name: 'country',
    title: 'Country',
    required: true,
    type: 'select',
    options: COUNTRIES,
    sample: (n) => COUNTRIES[n % 8],
  },
  { name: 'size', title: 'Shirt size', type: 'select', options: SIZES, sample: (n) => SIZES[n % 4] },
  { name: 'age', title: 'Age', required: true, type: 'integer', sample: (n) => 18 + (n % 60) },
  { name: 'guests', title: 'Guests', type: 'integer', sample: (n) => n % 5 },
  { name: 'budget', title: 'Budget', type: 'number', sample: (n) => n + 0.5 },
  { name: 'arrives', title: 'Arrives', type: 'date', sample: (n) => `2027-03-${10 + (n % 19)}` },
  {
    name: 'bio',
    title: 'About you',
    type: 'textarea',
    help: 'A line or two',
    sample: (n) => `Speaker number ${n}, who likes forms.`,
  },
  { name: 'news', title: 'Newsletter', type: 'checkbox', sample: (n) => n % 2 === 0 },
  { name: 'dinner', title: 'Dinner', type: 'checkbox', sample: (n) => n % 3 === 0 },
]

const SCHEMAS = {
  text: { type: 'string' },
  textarea: { type: 'string', 'x-widget': 'Textarea' },
  email: { type: 'string', format: 'email' },
  url: { type: 'string', format: 'uri' },
  date: { type: 'string', format: 'date' },
  select: { type: 'string' },
  integer: { type: 'integer', minimum: 0 },
  number: { type: 'number' },
  checkbox: { type: 'boolean' },
}

/** `plain` leaves out the one keyword that Fastify alone would refuse. */
export function makeSchema({ plain = false, suffix = '' } = {}) {
  const properties = FIELDS.map(({ name, title, type, help, options }) => {
    const { 'x-widget': widget, ...schema } = SCHEMAS[type]
    const optional = { description: help, enum: options, 'x-widget': plain ? undefined : widget }
    return [name + suffix, JSON.parse(JSON.stringify({ ...schema, title, ...optional }))]
  })
  const required = FIELDS.filter((field) => field.required).map(({ name }) => name + suffix)
  return { type: 'object', properties: Object.fromEntries(properties), required }
}

export const RECORDS = Array.from({ length: 1024 }, (_, n) =>
  Object.fromEntries(FIELDS.map(({ name, sample }) => [name, sample(n)])),
)

/** What a browser posts for a record. A rejected one has three mistakes. */
export function postOf(record, rejected) {
  const values = rejected ? { ...record, first: '', email: `no ${record.age}`, age: -1 } : record
  return new URLSearchParams([
    ['~shown', 'news~dinner'],
    ...Object.entries(values).filter(([, value]) => value !== false),
  ]).toString()
}

function writtenOut({ name, title, required, type, help, options }) {
  const common = `name="${name}" id="form-${name}"`
  const rest = `${required ? ' required' : ''}${help ? ` aria-describedby="form-${name}--help"` : ''}`
  const value = `<%= it.record.${name} %>`
  const option = (one) =>
    `<option value="${one}"<% if (it.record.${name} === '${one}') { %> selected<% } %>>${one}</option>\n`
  const controls = {
    textarea: () => `<textarea rows="4" ${common}${rest}>${value}</textarea>\n`,
    select: () =>
      `<select ${common}${rest}>\n<option value="">Choose…</option>\n${options.map(option).join('')}</select>\n`,
    checkbox: () => `<input type="checkbox" ${common} value="true"<% if (it.record.${name}) { %> checked<% } %>>\n`,
    integer: () => `<input type="number" ${common} value="${value}" step="1" min="0"${rest}>\n`,
    number: () => `<input type="number" ${common} value="${value}" step="any"${rest}>\n`,
  }
  const control = controls[type]?.() ?? `<input type="${type}" ${common} value="${value}"${rest}>\n`
  const label = `<label for="form-${name}">${title}</label>\n`
  if (type === 'checkbox') return `<div class="sf-field sf-check">\n${control}${label}</div>\n`
  const helpText = help ? `<div class="sf-help" id="form-${name}--help">${help}</div>\n` : ''
  return `<div class="sf-field${required ? ' required' : ''}">\n${label}${helpText}${control}</div>\n`
}

const TEMPLATES = {
  written: `<form class="sf-form" id="form" method="post" action="/">\n<input type="hidden" name="~shown" value="news~dinner">${FIELDS.map(writtenOut).join('')}<button type="submit" class="sf-submit">Submit</button>\n</form>\n`,
  form: '<%~ renderForm(it.form) %>',
  placed: `<%~ renderForm(it.form, () => { %>${FIELDS.map(({ name }) => `<%~ formField('${name}', { autocomplete: 'off' }) %>`).join('')}<% }) %>`,
  own: "<%~ renderForm(it.form, { widgets: 'restyled' }) %>",
  restyled: "<% extend('@forms/plain') %><% define('_row', (f, parent) => { %><div><%~ parent() %></div><% }) %>",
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
