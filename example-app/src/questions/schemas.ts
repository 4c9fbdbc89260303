// The form in which the chair edits the extra questions, and the schema that those questions come to.
import { type Static, Type } from 'typebox'
import { choice, longText, text } from '../fields.js'
import { registration } from '../schemas.js'

const question = Type.Object(
  {
    id: Type.Optional(Type.Integer({ readOnly: true, 'x-widget': 'HiddenInput' })),
    title: text('Wording'),
    kind: Type.Union(
      [choice('text', 'Text'), choice('number', 'Number'), choice('choice', 'Choice'), choice('yesNo', 'Yes or no')],
      { title: 'Kind of answer' },
    ),
    options: Type.Optional(longText('Options', { description: 'For a choice: one on each line.' })),
    required: Type.Boolean({ title: 'Must be answered' }),
  },
  { title: 'Question', additionalProperties: false },
)

export const questionList = Type.Object(
  { questions: Type.Array(question, { title: 'Questions', maxItems: 20 }) },
  { additionalProperties: false },
)

export type Question = Static<typeof question>

export function optionsIn(lines = ''): string[] {
  return [...new Set(lines.split('\n').map((line) => line.trim()))].filter(Boolean)
}

function schemaOf({ title, kind, options }: Question): object {
  if (kind === 'text') return { title, type: 'string', maxLength: 500 }
  if (kind === 'number') return { title, type: 'number' }
  if (kind === 'choice') return { title, type: 'string', enum: optionsIn(options) }
  return { title, type: 'boolean', 'x-widget': 'RadioSelect' }
}

/** The sign-up's schema. Answers are named by their question's id, so they outlast rewording and reordering. */
export function registrationWith(questions: readonly Question[]): object {
  if (questions.length === 0) return registration
  const extras = {
    type: 'object',
    properties: Object.fromEntries(questions.map((one) => [`q${one.id}`, schemaOf(one)])),
    required: questions.filter(({ required }) => required).map(({ id }) => `q${id}`),
    additionalProperties: false,
  }
  return {
    ...registration,
    properties: { ...registration.properties, extras: { ...extras, title: 'A few more questions' } },
    required: [...registration.required, 'extras'],
  }
}
