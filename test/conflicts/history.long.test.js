// A browser refills a page that it loads again with what the controls held, but not with their old hidden inputs.
import t from 'tap'
import { click, OFF, openForm } from '../hypermedia/modes.js'
import { control } from '../hypermedia/support.js'
import { object } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { text } from './support.js'

const open = await useBrowser(t)

const schema = object({ title: text, size: { enum: ['Small', 'Medium', 'Large'] } })
const OWN_FORM = `<form method="post"><input type="hidden" name="_csrf" value="<%= it.form.csrfToken %>">
  <%~ formRest(it.form) %><button>Submit</button></form>`

for (const [title, mode, template] of [
  [OFF, OFF],
  ['htmx 4', 'htmx 4'],
  ["a page's own <form>", OFF, OWN_FORM],
]) {
  t.test(`${title}: neither a reload nor Back undoes what someone else has saved`, async (t) => {
    const record = { title: 'First', size: 'Small' }
    const form = { conflicts: 'merge', initial: () => ({ ...record }) }
    const { app, tab, save, reload } = await openForm(t, open, mode, { schema, form, template })
    const shown = async () => ({
      title: await control(tab, 'title').inputValue(),
      size: await control(tab, 'size').locator(':checked').innerText(),
    })

    await control(tab, 'title').fill('Mine')
    await control(tab, 'size').selectOption('Medium')
    Object.assign(record, { title: 'Theirs', size: 'Large' })
    await reload()
    t.strictSame(await shown(), record, 'after a reload')

    await control(tab, 'title').fill('Mine')
    await save(click(tab, 'Submit'))
    t.strictSame(app.received, { title: 'Mine', size: 'Large' })
    Object.assign(record, { title: 'Theirs again', size: 'Small' })
    // The post has taken the page out of the browser's cache, so Back fetches it anew.
    await tab.goBack()
    t.strictSame(await shown(), record, 'after Back')
    await save(click(tab, 'Submit'))
    t.strictSame(app.received, record)
  })
}
