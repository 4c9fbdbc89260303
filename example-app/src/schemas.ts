// Each schema is a form, its validation, and the type of its handler's body.
import type { CurrentFile, UploadedFile } from 'fastify-schema-forms'
import { type Static, Type } from 'typebox'
import { branch, choice, text } from './fields.js'

const attendee = Type.Object(
  {
    name: text('Name on the badge'),
    ticket: Type.Union(
      [choice('standard', 'Standard, €240'), choice('student', 'Student, €60'), choice('online', 'Online, €40')],
      { title: 'Ticket' },
    ),
  },
  { title: 'Attendee', additionalProperties: false },
)

const payment = Type.Union(
  [
    branch('At the door', { method: Type.Literal('door') }),
    branch('Invoice', {
      method: Type.Literal('invoice'),
      company: text('Company'),
      order: Type.Optional(text('Order number')),
    }),
    branch('Voucher', {
      method: Type.Literal('voucher'),
      code: text('Voucher code', {
        pattern: '^[A-Z]{4}-[0-9]{4}$',
        'x-messages': { pattern: 'Enter a code like FORM-2027' },
      }),
    }),
  ],
  { title: 'Payment' },
)

/** The handler gets a new upload, or the current file if the user left it alone. */
const photo = Type.Unsafe<UploadedFile | CurrentFile>({
  type: 'string',
  format: 'binary',
  contentMediaType: 'image/png, image/jpeg',
  maxLength: 2_000_000,
  title: 'Photo',
  description: 'Optional. PNG or JPEG, up to 2 MB.',
})

export const registration = Type.Object(
  {
    name: text('Full name'),
    email: text('Email address', { format: 'email', description: 'We send the tickets here.' }),
    photo: Type.Optional(photo),
    attendees: Type.Array(attendee, { title: 'Attendees', minItems: 1, maxItems: 5 }),
    // The route's `choices` has the workshops, which are in the database.
    workshop: Type.Optional(
      Type.Integer({ title: 'Workshop', description: 'Optional, and included in every ticket.' }),
    ),
    payment,
    terms: Type.Literal(true, { title: 'We will follow the code of conduct' }),
  },
  { additionalProperties: false },
)

export const search = Type.Object({
  q: Type.Optional(text('Name or email', { 'x-widget': 'SearchInput' })),
  workshop: Type.Optional(Type.Integer({ title: 'Workshop' })),
})

export const idParams = Type.Object({ id: Type.Integer() })

/** `extras` answers the chair's questions (questions/schemas.ts). */
export type Registration = Static<typeof registration> & { extras?: Record<string, unknown> }
export type Search = Static<typeof search>
