import fc from 'fast-check'
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { joinTags, splitTags } from '../../dist/schemas/post/tags.js'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { COUNTRY, list, tags, text } from './support.js'

const ODD = ['a, b', ' padded ', 'two\nlines', 'two lines', '"quoted"', '6" nail', '', 'twice', 'twice', 'nul\0']

async function openWith(t, schema, stored, options) {
  const app = await makeFormApp(t, object({ tags: schema, note: text() }), {
    initial: stored && { tags: stored },
    ...options,
  })
  const page = await Page.open(app)
  const save = async (typed) => {
    const answer = await page.submit(typed === undefined ? {} : { tags: typed })
    return answer.status === 200 ? app.received.tags : answer.error('tags')
  }
  return { app, page, save }
}

t.test('any list can be written in a box and read again', async (t) => {
  const tag = fc.string({ unit: fc.constantFrom('a', ',', '"', ' ') })
  const holds = (all) => JSON.stringify(splitTags(joinTags(all))) === JSON.stringify(all)
  t.equal(fc.check(fc.property(fc.array(tag), holds), { numRuns: 1000, seed: 1 }).counterexample, null)
})

for (const production of [false, true]) {
  t.test(`tags are trimmed, in the order typed, without blanks or repeats (production: ${production})`, async (t) => {
    const { page, save } = await openWith(t, tags(), ['a', 'b'], { production })
    t.equal(page.value('tags'), 'a, b')
    t.strictSame(await save(' b ,, "c, d",a, b, 6" nail, "open'), ['b', 'c, d', 'a', '6" nail', '"open'])
    t.strictSame(await save(' , '), [])
  })
}

t.test('stored tags that a box would alter come back unchanged, also beside an edit', async (t) => {
  const { app, page, save } = await openWith(t, tags(), ODD)
  t.strictSame([await save(), app.changed], [ODD, []])
  t.strictSame(await save(`new, ${page.value('tags')}`), ['new', ...ODD])
  const nullable = await openWith(t, tags({ type: ['string', 'null'] }), ['a', null])
  t.strictSame(await nullable.save(), ['a', null])
})

t.test('they do so in a route without the record too', async (t) => {
  const app = await makeFormApp(t, object({ tags: tags() }))
  app.get('/edit', async (_request, reply) =>
    reply.view('page', { form: await reply.form('/', { initial: { tags: ODD } }) }),
  )
  await (await Page.open(app, '/edit')).submit()
  t.strictSame(app.received, { tags: ODD })
})

t.test('an error names its tag, and the box keeps what was typed', async (t) => {
  const { page, save } = await openWith(t, tags(text({ minLength: 2 }), { maxItems: 3 }))
  t.equal(await save('ok, ok, x'), 'x: Enter at least 2 characters')
  t.equal(await save('aa, bb, cc, dd'), 'Keep no more than 3 items')
  t.equal((await page.submit({ tags: 'x,"a, b"' })).value('tags'), 'x, "a, b"')
  const numbers = await openWith(t, tags({ type: 'integer' }))
  t.strictSame(await numbers.save('1, 20'), [1, 20])
  t.equal(await numbers.save('1, two'), 'two: Enter a whole number, like 12')
  t.equal((await numbers.page.submit({ tags: '1, two' })).value('tags'), '1, two')
})

t.test('the errors of a handler and of Zod reach the box', async (t) => {
  const handler = (_request, reply) => reply.rejectForm({ 'tags.1': 'Taken' })
  t.equal(await (await openWith(t, tags(), undefined, { handler })).save('a, b'), 'b: Taken')
  const word = z
    .string()
    .min(2)
    .refine((one) => one !== 'no', 'Not that')
  const app = await makeFormApp(t, z.object({ tags: z.array(word).meta({ 'x-widget': 'TagsInput' }) }), {
    before: (one) => one.setValidatorCompiler(validatorCompiler),
  })
  const page = await Page.open(app)
  t.equal((await page.submit({ tags: 'ok, no' })).error('tags'), 'no: Not that')
  t.equal((await page.submit({ tags: 'ok, x' })).error('tags'), 'x: Enter at least 2 characters')
})

t.test('choices go by their labels, and stay enforced', async (t) => {
  for (const uniqueItems of [true, false]) {
    const { page, save } = await openWith(t, tags(COUNTRY, { uniqueItems }), ['kr'])
    t.equal(page.value('tags'), '"Korea, South"')
    t.match(page.html, 'Choose from: France, &quot;Korea, South&quot;, Spain')
    t.strictSame(await save('SPAIN, fr, "Korea, South", France, kr'), ['es', 'fr', 'kr'])
    t.equal(await save('Spain, Narnia'), 'Narnia: Choose one of the options')
  }
})

t.test("so do a route's choices, of which a disabled one is refused and two of one label go by value", async (t) => {
  const people = [
    { value: 1, label: 'Ada' },
    { value: 2, label: 'Bo', disabled: true },
    { value: 3, label: 'Cy' },
    { value: 4, label: 'Cy' },
  ]
  const { page, save } = await openWith(t, tags({ type: 'integer' }), [4], {
    form: { choices: { tags: () => people } },
  })
  t.equal(page.value('tags'), '4')
  t.strictSame(await save('ada, 4'), [1, 4])
  for (const typed of ['Bo', 'Cy', '9']) t.equal(await save(typed), `${typed}: Choose one of the options`)
})

t.test('so do dependent choices', async (t) => {
  const choices = { tags: { dependsOn: ['note'], list: (_request, { answers }) => [`${answers.note}1`] } }
  const { save } = await openWith(t, tags(), undefined, { form: { choices }, initial: { note: 'a' } })
  t.strictSame(await save('a1'), ['a1'])
  t.match(await save('a1, b1'), /Choose one of the options/)
})

t.test('tags outlast other rounds and steps', async (t) => {
  const steps = [
    { name: 'one', fields: ['tags'] },
    { name: 'two', fields: ['note'] },
  ]
  const { app, page: resumed } = await openWith(t, tags(), ODD, { form: { steps } })
  const page = await resumed.press('back:')
  const second = await page.submit({ tags: `${page.value('tags')}, "c, d"` })
  const back = await second.press('back:')
  await (await back.submit()).submit()
  t.strictSame(app.received.tags, [...ODD, 'c, d'])
})

t.test("an untouched box takes someone else's change, and a changed one conflicts", async (t) => {
  const record = { tags: ['a, b'] }
  const form = { initial: () => structuredClone(record), conflicts: 'merge' }
  const { page, save } = await openWith(t, tags(), undefined, { form })
  record.tags = ['a, b', 'theirs']
  t.strictSame(await save(), record.tags)
  const clash = await page.submit({ tags: 'mine' })
  t.strictSame([clash.status, clash.value('tags')], [409, 'mine'])
})

t.test('a list that is locked while its page is open keeps its value, and says so only if it was edited', async (t) => {
  let access = {}
  const { app, page, save } = await openWith(t, tags(COUNTRY), ['kr', 'fr'], { form: { access: () => access } })
  access = { tags: 'readOnly' }
  t.strictSame(await save(), ['kr', 'fr'])
  t.match((await page.submit({ tags: 'Spain' })).summary, [/can no longer be saved/])
  t.ok((await Page.open(app)).control('tags').hasAttribute('disabled'))
})

t.test('a secret list is never shown or quoted', async (t) => {
  const { page, save } = await openWith(t, tags(text({ maxLength: 7 }), { writeOnly: true }), ['hunter2'])
  t.notMatch(page.html, 'hunter2')
  t.strictSame(await save(), ['hunter2'])
  const refused = await page.submit({ tags: 'swordfish' })
  t.equal(refused.status, 422)
  t.notMatch(refused.html, 'swordfish')
})

t.test('a template can ask for it, with suggestions, and JSON clients send a list as ever', async (t) => {
  const page = `<%~ renderForm(it.form, () => { %><%~ formField('tags', { widget: 'TagsInput', choices: ['red'], placeholder: 'Tag' }) %><%~ formRest() %><% }) %>`
  const { app, save, ...opened } = await openWith(t, list(text()), ['a'], { page })
  t.equal(opened.page.find('datalist option').getAttribute('value'), 'red')
  t.strictSame(await save('a, blue'), ['a', 'blue'])
  await app.inject({ method: 'POST', url: '/', payload: { tags: ['x, y'] } })
  t.strictSame([app.received.tags, app.warnings()], [['x, y'], []])
})
