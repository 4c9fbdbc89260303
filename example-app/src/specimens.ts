const string = (more?: object) => ({ type: 'string', ...more })
const object = (properties: object, more?: object) => ({ type: 'object', properties, ...more })
const size = { enum: ['Small', 'Medium', 'Large'] }
const topics = { type: 'array', uniqueItems: true, items: { enum: ['Schemas', 'Templates', 'Testing'] } }
const file = string({ format: 'binary' })
const moment = '2027-05-13T09:30:00Z'

export type Specimen = [label: string, schema: object, value: unknown]

/** For each bundled widget, a field that it can draw. */
export const SPECIMENS: Record<string, Specimen> = {
  TextInput: ['Name', string({ description: 'As it should appear on the badge.' }), 'Ada Lovelace'],
  EmailInput: ['Email address', string({ format: 'email' }), 'ada@example.com'],
  UrlInput: ['Website', string({ format: 'uri' }), 'https://example.com'],
  TelInput: ['Telephone', string(), '020 7946 0000'],
  SearchInput: ['Search', string(), 'engines'],
  PasswordInput: ['Password', string({ description: 'Never sent back to the page.' }), 'not shown'],
  NumberInput: ['Seats', { type: 'integer', minimum: 1 }, 2],
  MoneyInput: ['Donation', { type: 'number', minimum: 0, 'x-currency': 'EUR' }, 19.9],
  RangeInput: ['Experience', { type: 'integer', minimum: 0, maximum: 10 }, 7],
  ColorInput: ['Lanyard', string(), '#2b59c3'],
  DateInput: ['Arrival', string({ format: 'date' }), '2027-05-12'],
  TimeInput: ['Wake-up call', string({ format: 'time' }), '07:30:00Z'],
  DateTimeInput: ['Talk starts', string({ format: 'date-time' }), moment],
  SelectDate: ['Date of birth', string({ format: 'date' }), '1815-12-10'],
  SplitDateTime: ['Rehearsal', string({ format: 'date-time' }), moment],
  CheckboxInput: ['Send me the slides', { type: 'boolean' }, true],
  NullBooleanSelect: ['Staying for dinner', { type: ['boolean', 'null'] }, false],
  Select: ['T-shirt', size, 'Medium'],
  FileInput: ['Slides', file, undefined],
  RadioSelect: ['Hoodie', size, 'Large'],
  CheckboxSelectMultiple: ['Interests', topics, ['Schemas', 'Testing']],
  SelectMultiple: ['Can speak about', topics, ['Templates']],
  Lookup: ['Organisation', { type: 'integer' }, 1],
  Textarea: ['Biography', string(), 'Mathematician.\nWrote notes on the Analytical Engine.'],
  JsonInput: ['Settings', {}, { captions: true }],
  ClearableFileInput: ['Logo', file, { url: '/public/icon.svg' }],
  Fieldset: ['Address', object({ street: string(), city: string() }), { street: 'St James’s Square', city: 'London' }],
  Rows: ['Guests', { type: 'array', items: string({ title: 'Guest' }) }, ['Charles', 'Mary']],
  Table: [
    'Equipment',
    { type: 'array', items: object({ device: string() }, { title: 'Item' }) },
    [{ device: 'Projector' }],
  ],
  TagsInput: ['Keywords', { type: 'array', items: string() }, ['engines', 'poetry']],
  Pairs: ['Links', { type: 'object', additionalProperties: string() }, { blog: 'example.com' }],
  Switch: [
    'Travel',
    {
      oneOf: [
        object({ station: string() }, { title: 'By train', required: ['station'] }),
        object({ airport: string() }, { title: 'By air', required: ['airport'] }),
      ],
    },
    { station: 'Paddington' },
  ],
  HiddenInput: ['Referrer', string(), 'newsletter'],
  MultipleHiddenInput: ['Tags', topics, ['Schemas']],
}
