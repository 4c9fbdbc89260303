import { readFileSync } from 'node:fs'
import Database from 'libsql'
import t from 'tap'
import { makeApp, object, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'
import { text } from './support.js'

const manual = readFileSync(new URL('../../docs/conflicts.md', import.meta.url), 'utf8')
const [merging, versioned] = manual.match(/(?<=```js\n).*?(?=```)/gs)

async function run(t, sample, view, url, names) {
  const app = await makeApp(t, { templates: { [view]: WHOLE_FORM } })
  app.get(url, async (_request, reply) => reply.view(view, { form: await reply.form() }))
  new Function('app', ...Object.keys(names), sample)(app, ...Object.values(names))
  return app
}

t.test('the first sample merges, and words a conflict as the manual does', async (t) => {
  let record = { name: 'Ada', town: 'London' }
  const people = {
    get: () => record,
    save: (_id, body) => {
      record = body
    },
  }
  const app = await run(t, merging, 'person', '/people/:id', { people, person: object({ name: text, town: text }) })
  const page = await Page.open(app, '/people/1')
  await page.submit({ town: 'Paris' })
  t.equal((await page.submit({ name: 'Ada L' })).status, 302)
  t.strictSame(record, { name: 'Ada L', town: 'Paris' })
  t.match(manual, `> ${(await page.submit({ town: 'Bath' })).error('town')}\n`)
})

t.test('a version column catches a save between "initial" and the handler', async (t) => {
  const sqlite = new Database(':memory:')
  sqlite.exec("CREATE TABLE notes (id INTEGER, text TEXT, version INTEGER); INSERT INTO notes VALUES (1, 'a', 1)")
  let meanwhile = "UPDATE notes SET text = 'theirs', version = 2"
  const prepare = (sql) => {
    if (sql.startsWith('UPDATE')) {
      sqlite.exec(meanwhile)
      meanwhile = 'SELECT 1'
    }
    return sqlite.prepare(sql)
  }
  const app = await run(t, versioned, 'note', '/notes/:id', { db: { prepare } })
  const rejected = await (await Page.open(app, '/notes/1')).submit({ text: 'own' })
  t.equal(rejected.status, 422)
  const conflict = await rejected.submit()
  t.match(conflict.error('text'), '“theirs”')
  t.equal((await conflict.submit()).status, 302)
  t.hasStrict(sqlite.prepare('SELECT * FROM notes').get(), { text: 'own', version: 3 })
})
