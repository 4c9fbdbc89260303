const text = (title, more) => ({ type: 'string', title, maxLength: 100, ...more })
const choice = (value, title) => ({ const: value, title })

const attendee = {
  type: 'object',
  title: 'Attendee',
  required: ['name', 'ticket'],
  additionalProperties: false,
  properties: {
    name: text('Name on the badge'),
    ticket: {
      title: 'Ticket',
      oneOf: [choice('standard', 'Standard, €240'), choice('student', 'Student, €60'), choice('online', 'Online, €40')],
    },
  },
}

const paymentBy = (method, title, properties, required) => ({
  type: 'object',
  title,
  required: ['method', ...required],
  additionalProperties: false,
  properties: { method: { const: method }, ...properties },
})

export const registration = {
  type: 'object',
  required: ['name', 'email', 'attendees', 'payment', 'terms'],
  additionalProperties: false,
  properties: {
    name: text('Full name'),
    email: text('Email address', { format: 'email', description: 'We send the tickets here.' }),
    photo: {
      type: 'string',
      format: 'binary',
      contentMediaType: 'image/png, image/jpeg',
      maxLength: 2_000_000,
      title: 'Photo',
      description: 'Optional. PNG or JPEG, up to 2 MB.',
    },
    attendees: { type: 'array', title: 'Attendees', items: attendee, minItems: 1, maxItems: 5 },
    // The route's `choices` has the workshops, which are in the database.
    workshop: { type: 'integer', title: 'Workshop', description: 'Optional, and included in every ticket.' },
    payment: {
      title: 'Payment',
      oneOf: [
        paymentBy('door', 'At the door', {}, []),
        paymentBy('invoice', 'Invoice', { company: text('Company'), order: text('Order number') }, ['company']),
        paymentBy(
          'voucher',
          'Voucher',
          {
            code: text('Voucher code', {
              pattern: '^[A-Z]{4}-[0-9]{4}$',
              'x-messages': { pattern: 'Enter a code like FORM-2027' },
            }),
          },
          ['code'],
        ),
      ],
    },
    terms: { type: 'boolean', const: true, title: 'We will follow the code of conduct' },
  },
}

export const search = {
  type: 'object',
  properties: {
    q: text('Name or email', { 'x-widget': 'SearchInput' }),
    workshop: { type: 'integer', title: 'Workshop' },
  },
}

export const idParams = { type: 'object', properties: { id: { type: 'integer' } } }
