import type { CurrentFile, UploadedFile } from 'fastify-schema-forms'
import { type Static, Type } from 'typebox'
import { branch, choice, EUROS, longText, text } from '../fields.js'

const format = Type.Union(
  [
    branch('Talk', {
      kind: Type.Literal('talk'),
      length: Type.Union([choice('short', '20 minutes'), choice('long', '45 minutes')], { title: 'Length' }),
    }),
    branch('Workshop', {
      kind: Type.Literal('workshop'),
      places: Type.Integer({ title: 'Places', minimum: 5, maximum: 40 }),
    }),
  ],
  { title: 'Format' },
)

const slides = Type.Unsafe<UploadedFile | CurrentFile>({
  type: 'string',
  format: 'binary',
  contentMediaType: 'application/pdf',
  maxLength: 5_000_000,
  title: 'Slides or outline',
  description: 'Optional. PDF, up to 5 MB.',
})

const always = Type.Object({
  name: text('Full name'),
  email: text('Email address', { format: 'email' }),
  needsTravel: Type.Boolean({ title: 'I need help with travel costs' }),
  title: text('Title'),
  summary: longText('Summary', { minLength: 20, description: 'What will people learn?' }),
  format,
  slides: Type.Optional(slides),
})

const travel = Type.Object({
  city: text('Travelling from'),
  cost: Type.Number({ title: 'Likely cost', ...EUROS, maximum: 2000 }),
})

/** The step for travel needs no `when`: it is skipped while this condition rules out its fields. */
export const proposal = Type.Unsafe<Static<typeof always> & Partial<Static<typeof travel>>>({
  ...always,
  if: { properties: { needsTravel: { const: true } }, required: ['needsTravel'] },
  // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
  then: travel,
})

export const proposalParams = Type.Object({ id: Type.String({ format: 'uuid' }) })

export type Proposal = Static<typeof proposal>
