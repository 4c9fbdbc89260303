import Fastify from 'fastify'
import forms, { type Catalogue, englishMessages, type Messages } from 'fastify-schema-forms'

const polish: Catalogue = {
  ...englishMessages,
  required: 'To pole jest wymagane',
  minLength: { one: '{limit} znak', few: '{limit} znaki', other: '{limit} znaków' },
}
const begun: Partial<Catalogue> = { 'ui.submit': 'Wyślij' }
const own: Messages = { ...polish, email: { required: 'Podaj adres' } }

for (const messages of [englishMessages, polish, begun, own]) {
  Fastify().register(forms, { views: './views', messages })
  Fastify().register(forms, { views: './views', messages: (request) => (request.query ? messages : undefined) })
}

// @ts-expect-error: a catalogue has every key
export const lacking: Catalogue = { required: 'Wymagane' }
// @ts-expect-error: and no other
export const mistyped: Catalogue = { ...englishMessages, requierd: 'Wymagane' }
// @ts-expect-error: "several" is no plural category
export const plural: Catalogue = { ...englishMessages, minLength: { several: 'Znaki' } }
// @ts-expect-error: the English texts cannot be changed in place
englishMessages.required = 'This field is required'
