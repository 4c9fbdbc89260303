import { z } from 'zod'
import { COUNTRIES, mapValues, TAG } from './schemas.js'

/** What a transform adds to a text. Were it applied twice, the text would show it. */
export const TRANSFORMED = '+'

const parseText = (value) => (typeof value === 'string' && value.startsWith('{') ? JSON.parse(value) : value)
const trim = (value) => (typeof value === 'string' ? value.trim() : value)
const isAllowed = (text) => !text.includes('!')

/** The Zod schema of a form that `withAnswers` has made. */
export function zodOf(node, isRoot = true) {
  const inner = (child) => zodOf(child, false)
  const inOrder = (options) => (node.isReversed ? options.toReversed() : options)
  // Zod would demand a required key that nobody can give, such as a new row's id.
  const member = (field) =>
    'default' in field || (field.required && field.trait !== 'readOnly') ? inner(field) : inner(field).optional()
  const objectOf = (fields, tag) => z.object({ ...tag, ...mapValues(fields, member) })
  const schemas = {
    text: () =>
      node.isTransformed
        ? z
            .preprocess(
              trim,
              z.string().refine(async (text) => isAllowed(text)),
            )
            .transform((text) => text + TRANSFORMED)
        : z.string().regex(/^[^!]*$/),
    boolean: () => z.boolean(),
    choice: () => z.enum(Array.from({ length: node.options }, (_, index) => `option${index}`)),
    amount: () =>
      node.isTransformed
        ? z
            .number()
            .min(0)
            .transform((amount) => amount * 8)
        : z.number().min(0),
    starts: () => z.iso.datetime({ offset: true }),
    age: () => z.int().min(0),
    team: () => z.int(),
    country: () => z.enum(inOrder(COUNTRIES)),
    city: () => z.string(),
    object() {
      const object = node.takesText && !isRoot ? z.preprocess(parseText, objectOf(node.fields)) : objectOf(node.fields)
      return node.nullable ? object.nullable() : object
    },
    union: () =>
      z.discriminatedUnion(
        TAG,
        inOrder(node.variants.map((fields, index) => objectOf(fields, { [TAG]: z.literal(`k${index}`) }))),
      ),
    list: () => (node.maxItems ? z.array(inner(node.item)).max(node.maxItems) : z.array(inner(node.item))),
  }
  const schema = schemas[node.type]()
  // After a transform, `default` is an output, and `prefault` is the input that a form can show.
  const filled = 'default' in node ? schema[node.isTransformed ? 'prefault' : 'default'](node.default) : schema
  return node.trait === 'readOnly' ? filled.meta({ readOnly: true }) : filled
}
