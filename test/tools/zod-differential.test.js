import fc from 'fast-check'
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { press, useBrowser } from '../support/browser.js'
import { sample, seeded } from '../support/effort.js'
import { makeForms } from './support.js'

/*
 * Whatever a route accepts as JSON can be typed into its form in Chromium, and the handler gets the same result.
 * Each round takes a value for every field, from those that the field's own schema accepts.
 * Blank texts are left out, since a form reads them as no answer.
 */

const of = fc.constantFrom
const filled = (texts) => texts.filter((text) => text.trim() !== '')
const WORDS = of(...['ABC', 'abc', 'Ab', '   abc        ', ' Abc', 'a b', 'a-b_c', '12', 'é', 'ß', 'ＡＢ', '😀', 'a😀'])
const texts = filled(fc.oneof(WORDS, fc.string({ maxLength: 5 }), fc.string({ unit: 'grapheme', maxLength: 3 })))
const numbers = fc.oneof(
  fc.integer({ min: -20, max: 20 }),
  fc.integer({ min: -2000, max: 2000 }).map((cents) => cents / 100),
  of(1e21, 1e-7, 2 ** 31, Number.MAX_SAFE_INTEGER, 0.1 + 0.2),
)
const instants = fc.date({ min: new Date('1900-01-01'), max: new Date('2200-01-01'), noInvalidDate: true })
const isoTexts = instants.map((date) => date.toISOString())
const cut = (end, suffix = '') => isoTexts.map((iso) => iso.slice(0, end) + suffix)
const emails = of('ada@example.com', "O'Neil+x@Example.ORG", ' ADA@example.com ', 'é@example.com', 'a@bücher.de', 'a@b')
const urls = of(
  ...['https://example.com', 'https://example.com/?a[]=1|2', 'https://bücher.de/é', 'HTTP://Example.com:80/a b'],
  ...['mailto:a@example.com', 'postgres://u:p@localhost/db', 'example.com/a'],
)
const withScheme = (text) => (typeof text === 'string' && !text.includes(':') ? `https://${text}` : text)

/** What `enter` types for a value, where that is not its JSON text. */
const wallClock = (iso) => iso.slice(0, -1)

const SAMPLES = {
  string: [z.string(), texts],
  length: [z.string().min(2).max(3), texts],
  exactLength: [z.string().length(1), texts],
  regex: [z.string().regex(/^[a-z]+$/), texts],
  unanchored: [z.string().regex(/b|^1/), texts],
  ignoreCase: [z.string().regex(/^[a-z]+$/i), texts],
  codeUnits: [z.string().regex(/^..$/), texts],
  unicode: [z.string().regex(/^\p{L}+$/u), texts],
  twoPatterns: [z.string().regex(/^a/i).regex(/[bB]/), texts],
  affixes: [z.string().startsWith('a').endsWith('c').includes('b'), texts],
  lowercase: [z.string().lowercase(), texts],
  trimmed: [z.string().trim().min(1).max(3), texts],
  lowered: [
    z
      .string()
      .trim()
      .toLowerCase()
      .regex(/^[a-z]+$/),
    texts,
  ],
  raised: [z.string().toUpperCase().uppercase(), texts],
  normalised: [
    z
      .string()
      .normalize('NFKC')
      .regex(/^[A-Z]+$/),
    texts,
  ],
  slug: [
    z
      .string()
      .slugify()
      .regex(/^[a-z-]+$/),
    texts,
  ],
  padded: [
    z
      .string()
      .overwrite((text) => text.padStart(9, '0'))
      .min(9),
    texts,
  ],
  caught: [z.string().regex(/^\d+$/).catch('0'), texts],
  piped: [z.string().transform(Number).pipe(z.int()), texts],
  template: [z.templateLiteral([z.int(), z.enum(['px', 'em'])]), of('1px', '-20em')],
  stringbool: [z.stringbool(), of('yes', 'OFF', '1')],
  email: [z.email(), emails],
  cleanedEmail: [z.string().trim().toLowerCase().email(), emails],
  pipedEmail: [z.string().trim().pipe(z.email()), emails],
  unicodeEmail: [z.email({ pattern: z.regexes.unicodeEmail }), emails],
  html5Email: [z.email({ pattern: z.regexes.html5Email }), emails],
  emailOrEmpty: [z.email().or(z.literal('')), emails],
  url: [z.url(), urls],
  httpUrl: [z.httpUrl(), urls],
  normalisedUrl: [z.url({ normalize: true }), urls],
  preprocessedUrl: [z.preprocess(withScheme, z.url()), urls],
  uuid: [z.uuid(), fc.uuid().map((id) => id.toUpperCase())],
  guid: [z.guid(), fc.uuid()],
  ulid: [z.ulid(), fc.ulid().map((id) => id.toLowerCase())],
  ipv4: [z.ipv4(), fc.ipV4()],
  ipv6: [z.ipv6(), fc.ipV6()],
  cidr: [z.cidrv6(), of('2001:db8::/32', '::ffff:192.0.2.1/128', '2001:DB8:0:0:1::1/64')],
  hostname: [z.hostname(), fc.domain()],
  base64: [z.base64(), filled(fc.base64String())],
  hex: [z.hex(), texts],
  emoji: [z.emoji(), texts],
  phone: [z.e164(), of('+442079460000')],
  duration: [z.iso.duration(), of('P1W', 'PT0.5S', 'P1Y2M3DT4H')],
  date: [z.iso.date(), cut(10)],
  time: [z.iso.time(), of('14:30', '14:30:05', '14:30:05.123')],
  localTime: [z.iso.datetime({ local: true }), fc.oneof(cut(16), cut(16, ':07'), cut(16, ':07.123'))],
  instant: [z.iso.datetime(), cut(19, 'Z'), wallClock],
  milliseconds: [z.iso.datetime({ precision: 3 }), fc.oneof(isoTexts, cut(16, ':00.000Z'), cut(21, '00Z')), wallClock],
  coercedDate: [z.coerce.date().min(new Date('1950-01-01')), isoTexts, wallClock],
  codec: [
    z.codec(z.iso.datetime(), z.date(), { decode: (iso) => new Date(iso), encode: String }),
    cut(19, 'Z'),
    wallClock,
  ],
  number: [z.number(), numbers],
  int: [z.int(), numbers],
  uint32: [z.uint32(), numbers],
  float32: [z.float32(), numbers],
  float64: [z.float64(), numbers],
  open: [z.number().gt(-1).lt(10), numbers],
  cents: [z.number().positive().multipleOf(0.01), numbers],
  steps: [z.int().gte(-7).lt(99).multipleOf(3).multipleOf(2), numbers],
  clamped: [
    z
      .number()
      .overwrite((number) => Math.min(number, 5))
      .max(5),
    numbers,
  ],
  rounded: [z.preprocess(Math.round, z.int()), numbers],
  caughtNumber: [z.int().min(5).catch(5), numbers],
  coercedNumber: [z.coerce.number().nonnegative(), numbers],
  bigint: [z.coerce.bigint().positive(), fc.bigInt({ min: -9n, max: 2n ** 70n }).map(String)],
  boolean: [z.boolean(), fc.boolean()],
  consent: [z.literal(true), of(true)],
  enum: [z.enum(['a', 'B c']), of('a', 'B c')],
  numberedEnum: [z.enum({ low: 1, high: 2 }), of(1, 2)],
  literals: [z.literal(['a', 2]), of('a', 2)],
  both: [z.intersection(z.string().min(2), z.string().regex(/^a/i)), texts],
  either: [z.union([z.ipv4(), z.ipv6()]), fc.oneof(fc.ipV4(), fc.ipV6())],
  lazy: [z.lazy(() => z.int().max(5)), numbers],
  unknown: [z.unknown(), of(1, 'a', [null], { a: {} }), JSON.stringify],
}

/** Each puts a sample somewhere, and gives the value and the name of its control there. */
const PLACES = {
  alone: (schema) => ({ schema }),
  optional: (schema) => ({ schema: schema.optional() }),
  nullish: (schema) => ({ schema: schema.nullish().describe('Help') }),
  frozen: (schema) => ({ schema: schema.readonly().brand('brand') }),
  shared: (schema, name) => ({ schema: schema.meta({ id: name }).optional() }),
  nested: (schema) => ({ schema: z.strictObject({ a: schema }).readonly(), wrap: (a) => ({ a }), path: '.a' }),
  listed: (schema) => ({ schema: z.array(schema).min(1).readonly(), wrap: (one) => [one], path: '.0' }),
  tuple: (schema) => ({ schema: z.tuple([schema]), wrap: (one) => [one], path: '.0' }),
  keyed: (schema) => ({ schema: z.record(z.enum(['k']), schema), wrap: (k) => ({ k }), path: '.k' }),
  tagged: (schema) => ({
    schema: z.discriminatedUnion('is', [z.object({ is: z.literal('x'), a: schema }), z.object({ is: z.literal('y') })]),
    wrap: (a) => ({ is: 'x', a }),
    path: '.a',
  }),
}

/** Runs in the page. Gives the controls that refuse their text; a browser tests lengths only on real keystrokes. */
function enter(entries) {
  return entries.flatMap(([name, text]) => {
    const control = document.forms[0].querySelector(`[name="${name}"]`)
    if (!control) return `${name}: no control`
    if (control.type === 'checkbox') control.checked = text === 'true'
    else control.value = text
    const { minLength, maxLength, value } = control
    const fits = !(value.length < minLength) && !(maxLength >= 0 && value.length > maxLength)
    return control.validity.valid && fits && value !== '' ? [] : `${name}: ${JSON.stringify(text)}`
  })
}

const open = await useBrowser(t)
const app = await makeForms(t, { compiler: validatorCompiler })
const { seed, numRuns } = seeded({ quick: 2, long: 8 })
const forms = sample(Object.entries(PLACES), 3).map(([title, place]) => {
  const fields = Object.entries(SAMPLES).map(([name, [schema, values, toText = String]]) => {
    const accepted = values.filter((value) => schema.safeParse(value).success)
    return { name, accepted, toText, wrap: (value) => value, path: '', ...place(schema, name) }
  })
  return {
    title,
    fields,
    form: app.add(z.object(Object.fromEntries(fields.map(({ name, schema }) => [name, schema])))),
  }
})

for (const [index, { title, fields, form }] of forms.entries()) {
  t.test(`${fields.length} types and checks, ${title}`, async (t) => {
    const page = await open(t, app, form.url)
    const rounds = fc.sample(fc.tuple(...fields.map(({ accepted }) => accepted)), { seed: seed + index, numRuns })
    for (const values of rounds) {
      const body = Object.fromEntries(fields.map(({ name, wrap }, at) => [name, wrap(values[at])]))
      const expected = await form.json(body)
      t.ok(expected, 'the route accepts it as JSON')
      await page.goto(form.url)
      const entries = fields.map(({ name, path, toText }, at) => [name + path, toText(values[at])])
      if (!t.strictSame(await page.evaluate(enter, entries), [], 'the browser takes it')) return
      const received = await form.outcome(() => press(page, page.locator('button[type=submit]').last()))
      t.strictSame(received ?? (await page.locator('[id$="--summary"] li').allTextContents()), expected)
    }
  })
}
