import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'
import { integer, text, withDraft } from './support.js'

const age = { ...integer, minimum: 1 }
const steps = (when) => [
  { name: 'you', fields: ['name'] },
  { name: 'age', fields: ['age'] },
  { name: 'work', fields: ['employer', 'pin'], when },
  { name: 'end', fields: ['note'] },
]
const work = { employer: text, pin: { ...text, format: 'password' } }
const adult = { properties: { age: { ...integer, minimum: 18 } }, required: ['age'] }
const FORMS = {
  when: [object({ name: text, age, ...work, note: text }, ['age']), steps((answers) => answers.age >= 18)],
  'a condition': [
    // biome-ignore lint/suspicious/noThenProperty: a JSON Schema keyword
    object({ name: text, age, note: text }, ['age'], { if: adult, then: { properties: work } }),
    steps(),
  ],
}

/** The page of the age, to which the user has gone back from the last step. */
async function backToAge(t, [schema, steps], intents) {
  const app = await makeFormApp(t, schema, { form: { steps, intents }, plugin: { secret: 's'.repeat(32) } })
  let page = await Page.open(app)
  for (const answers of [{}, { age: 30 }, { employer: 'Acme', pin: 'hush' }]) page = await page.submit(answers)
  return { app, page: await (await page.press('back:')).press('back:') }
}

for (const [title, form] of Object.entries(FORMS)) {
  t.test(`only a valid answer empties a step that depends on it through ${title}`, async (t) => {
    const detours = [
      (page) => page.submit({ age: '' }),
      async (page) => (await page.submit({ age: 'x' })).submit({ age: 0 }),
      async (page) => (await page.press('back:', { age: '' })).submit(),
    ]
    for (const detour of detours) {
      const { app, page } = await backToAge(t, form)
      const again = await detour(page)
      t.notMatch(again.html, 'hush')
      await (await (await again.submit({ age: 31 })).submit()).submit()
      t.strictSame(app.received, { age: 31, employer: 'Acme', pin: 'hush' })
    }
    const { app, page } = await backToAge(t, form)
    const last = await page.submit({ age: 12 })
    t.notMatch(last.html, 'Acme')
    await last.submit()
    t.strictSame(app.received, { age: 12 })
  })
}

t.test('a draft that lacks the answer keeps the step too', async (t) => {
  const { saved, intents } = withDraft()
  const { app, page } = await backToAge(t, FORMS.when, intents)
  await post(app, [...page.pairs({ age: '' }), ['~intent', 'draft']])
  t.strictSame(saved.draft, { employer: 'Acme', pin: 'hush' })
  await post(app, [...page.pairs({ age: 12 }), ['~intent', 'draft']])
  t.strictSame(saved.draft, { age: 12 })
})

t.test('a submit that comes back with new fields or choices says that nothing was saved', async (t) => {
  const branch = (kind) => object({ kind: { const: kind }, [kind]: text }, ['kind'])
  const schema = object({ pay: { oneOf: [branch('card'), branch('bank')] }, country: text, region: text }, ['pay'])
  const choices = { region: { dependsOn: ['country'], list: (_request, { answers }) => [`${answers.country}1`] } }
  const ownForm = '<form method="post"><%~ formRest(it.form) %></form>'
  const setUps = [
    ...['plain', 'tailwind', 'bootstrap', 'govuk'].map((theme) => ({
      plugin: { widgets: { form: `@forms/${theme}` } },
    })),
    { page: ownForm },
  ]
  for (const setUp of setUps) {
    const { saved, intents } = withDraft()
    const app = await makeFormApp(t, schema, { form: { choices, intents }, ...setUp })
    const page = await Page.open(app)
    for (const [change, intent] of [
      [{ 'pay~branch': 1 }, 'save'],
      [{ country: 'x' }, 'save'],
      [{ country: 'x' }, 'draft'],
    ]) {
      const next = await Page.post(app, [...page.pairs(change), ['~intent', intent]])
      t.match([next.status, next.all('#form--notice').map(({ text }) => text)], [200, [/Nothing has been saved/]])
    }
    t.strictSame([app.received, saved.draft], [undefined, undefined])
    t.notOk((await page.press('refresh:pay', { 'pay~branch': 1 })).find('#form--notice'), 'but not for its own button')
  }
})
