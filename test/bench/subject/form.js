// The form that is measured: its schema, its records and its posts.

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

/** The note of a page's rules. Its two marks are digests, so what is written out has noughts in their place. */
export const rulesOf = (locale) => `00000000 00000000 UTC ${locale}`
export const withoutMarks = (html) => html.replace(/(?<=name="~rules" value=")\S{8} \S{8}/, '00000000 00000000')

/** What a browser posts for a record. A rejected one has three mistakes. */
export function postOf(record, rejected, locale = 'en') {
  const values = rejected ? { ...record, first: '', email: `no ${record.age}`, age: -1 } : record
  return new URLSearchParams([
    ['~rules', rulesOf(locale)],
    ['~shown', 'news~dinner'],
    ...Object.entries(values).filter(([, value]) => value !== false),
  ]).toString()
}
