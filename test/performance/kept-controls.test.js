// Production does not read a page whose kept markup tells its controls, and development reads every page with a block of the app's.
import t from 'tap'
import { makeApp, object, post } from '../support/app.js'

const text = { type: 'string' }
const schema = object(
  {
    name: { ...text, description: 'Help' },
    email: { ...text, format: 'email' },
    ok: { type: 'boolean' },
    size: { enum: ['s', 'm'] },
    tags: { type: 'array', uniqueItems: true, items: { enum: ['a', 'b'] } },
  },
  ['name'],
)
const RECORD = { name: 'Ann', email: 'a@b.co', ok: true, size: 'm', tags: ['a'] }

const block = (name, markup) => `<% define('${name}', (f, parent) => { %>${markup}<% }) %>`
const row = (markup) => block('_row', markup)
const ifOk = (markup) => `<% if (f.name === 'ok') { %>${markup}<% } %>`
const BLOCKS = {
  'only wraps': row('<div data-user="<%= it.user %>"><%~ parent() %></div>'),
  'wraps the content': row('<div><%~ f.content %></div>'),
  'returns its parent': "<% define('CheckboxInput', (f, parent) => parent({ disabled: it.user === 'ada' })) %>",
  'disables for one user': row("<fieldset<%= it.user === 'ada' ? ' disabled' : '' %>><%~ parent() %></fieldset>"),
  'opens a comment before': row(`${ifOk('<!--')}<%~ parent() %>${ifOk('-->')}`),
  'opens a template after': row("<%~ parent() %><%~ f.name === 'email' ? '<template>' : '' %>"),
  'opens an attribute': row(`${ifOk("<p title='")}<%~ parent() %>${ifOk("'>")}`),
  'drops its parent': row("<% const html = parent() %><p><%~ f.name === 'ok' ? '' : html %></p>"),
  'edits its parent': row(`<p><%~ String(parent()).replace('"checkbox"', '"checkbox" disabled') %></p>`),
  'takes its parent back': row('<p><% capture(() => { %><%~ parent() %><% }) %></p>'),
  'changes the content': row(`<% f.content = 'None' %><p><%~ parent() %></p>`),
  'disables by a text': row(
    '<fieldset <%= f.id %> <%= f.name === "ok" ? "disabled" : "" %>><%~ parent() %></fieldset>',
  ),
  'hides a box in a template': row(`${ifOk('<template>')}<%~ parent() %>${ifOk('</template>')}`),
  'leaves a template open': row("<%~ parent() %><% if (f.name === 'email') { %><template><% } %>"),
  'closes the form': row(`${ifOk('</form>')}<%~ parent() %>`),
  'writes another field': block('EmailInput', '<%~ parent() %><input type="checkbox" name="ok" disabled>'),
  'prints its parent twice': row('<% const html = parent() %><%~ html %><template><%~ html %></template>'),
  'takes its type from the value': block('TextInput', '<input type="<%= f.value %>" name="<%= f.htmlName %>">'),
  'takes an attribute from the value': block('EmailInput', '<fieldset <%= f.value %>><%~ parent() %>'),
  'draws a field in the button': block('_intent', "<%~ parent() %><%~ formField('ok', { disabled: true }) %>"),
  'has a control beside the button': block('_intent', '<%~ parent() %><input type="radio" name="ok" checked disabled>'),
  'adds a button': row('<button formaction="/help">?</button><%~ parent() %>'),
  'adds a control': row(`<%~ parent() %>${ifOk('<input type="hidden" name="ok" value="false">')}`),
  'draws a field and drops it': block('EmailInput', "<% formField('ok') %><p><%~ parent() %></p>"),
  'draws another field in its place': block('TextInput', "<p><%~ reuse('PasswordInput', f.form.field('email')) %></p>"),
}
const PAGES = {
  whole: '<%~ renderForm(it.form) %>',
  placed: "<%~ renderForm(it.form, () => { %><p><%~ formField('size') %></p><%~ formRest() %><% }) %>",
}

async function makeTwin(t, production) {
  const libraries = Object.values(BLOCKS).map((blocks, index) => [index, `<% extend('@forms/plain') %>${blocks}`])
  const plugin = {
    widgets: ({ query }) => ({ form: query.library }),
    translate: (words, { query }) => (query.user === 'ada' ? words : `<${words}> for ${query.user}`),
  }
  const templates = { ...PAGES, ...Object.fromEntries(libraries) }
  const app = await makeApp(t, { templates, plugin, production, fastify: { logger: false } })
  const view = async ({ query }, reply) => reply.view(query.page, { form: await reply.form(), user: query.user })
  const initial = ({ query }) => ({ ...RECORD, ...(query.user === 'ada' && { name: 'password', email: 'disabled' }) })
  const form = { view, initial, intents: { save: {}, publish: {} } }
  app.get('/', view)
  app.post('/', { schema: { body: schema }, form }, () => 'Saved')
  return app
}

t.test('production gives the page that development does, whatever a block of the app’s does', async (t) => {
  const twins = [await makeTwin(t, false), await makeTwin(t, true)]
  for (const [library, title] of Object.keys(BLOCKS).entries()) {
    for (const page of Object.keys(PAGES)) {
      for (const user of ['bea', 'ada', 'cy', 'bea']) {
        const url = `/?${new URLSearchParams({ library, page, user })}`
        const [fresh, kept] = await Promise.all(
          twins.map((app) => (user === 'cy' ? post(app, { name: '', '~shown': '' }, { url }) : app.inject(url))),
        )
        t.equal(fresh.statusCode, user === 'cy' ? 422 : 200)
        t.equal(kept.body, fresh.body, `${title}, ${page}, ${user}`)
      }
    }
  }
})
