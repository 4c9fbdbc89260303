import { type Static, Type } from 'typebox'
import { choice, EUROS, longText, text } from '../fields.js'

export const LEVELS = { gold: 'Gold', silver: 'Silver', bronze: 'Bronze' }

const level = Type.Union(
  [choice('gold', LEVELS.gold), choice('silver', LEVELS.silver), choice('bronze', LEVELS.bronze)],
  { title: 'Level' },
)

// The route's `choices` has the organisations, countries and regions, which are in the database.
export const sponsor = Type.Object(
  {
    organisation: Type.Integer({ title: 'Organisation' }),
    contact: text('Contact address', { format: 'email' }),
    country: Type.String({ title: 'Country' }),
    region: Type.Integer({ title: 'Region' }),
    level,
    fee: Type.Optional(Type.Integer({ title: 'Fee', ...EUROS, maximum: 1_000_000 })),
    notes: Type.Optional(longText('Private notes', { description: 'Only the chair sees these.' })),
    version: Type.Optional(Type.Integer({ readOnly: true, 'x-widget': 'HiddenInput' })),
  },
  { additionalProperties: false },
)

export const sponsorSearch = Type.Object({
  q: Type.Optional(text('Organisation', { 'x-widget': 'SearchInput' })),
  level: Type.Optional(level),
  page: Type.Optional(Type.Integer({ default: 1 })),
})

export type Sponsor = Static<typeof sponsor>
export type SponsorSearch = Static<typeof sponsorSearch>
