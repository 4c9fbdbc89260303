import { readFileSync } from 'node:fs'
import t from 'tap'
import { makeApp } from '../support/app.js'
import { Page } from '../support/page.js'
import { stepOf, walk } from './application.js'

const manual = readFileSync(new URL('../../docs/steps.md', import.meta.url), 'utf8')
const samples = (language) => manual.match(new RegExp(`(?<=\`\`\`${language}\n).*?(?=\`\`\`)`, 'gs'))
const [route, drafting] = samples('js')

for (const [index, template] of samples('eta').entries()) {
  t.test(`the route, with template ${index + 1}`, async (t) => {
    const applications = new Set()
    const app = await makeApp(t, { templates: { apply: template } })
    new Function('app', 'applications', route)(app, applications)
    const answers = [{ name: 'Ada', employed: 'true' }, { employer: 'Acme' }, { email: 'ada@example.com' }]
    const review = await walk(await Page.open(app, '/apply'), ...answers)
    t.strictSame(review.actions, ['change:~you', 'change:~work', 'change:~contact', 'back:'])
    t.equal((await review.submit()).headers.location, '/thanks')
    t.strictSame([[...applications], app.warnings()], [[Object.assign({}, ...answers, { employed: true })], []])
  })
}

t.test('a draft', async (t) => {
  const drafts = new Map()
  const app = await makeApp(t, { templates: { apply: samples('eta')[0] } })
  const source = route.replace('app.get', `${drafting}\napp.get`).replace(/form: \{ view.*?\}/, 'form')
  new Function('app', 'drafts', source)(app, {
    find: (user) => drafts.get(user),
    save: (user, body) => drafts.set(user, body),
  })
  const first = await Page.open(app, '/apply')
  await Page.post(app, [...first.pairs({ name: 'Ada' }), ['~intent', 'draft']], { url: '/apply' })
  t.equal(stepOf(await Page.open(app, '/apply')), 'contact')
})
