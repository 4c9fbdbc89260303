// On Back and on a reload Firefox puts back what the controls held, over a page whose hidden inputs may be newer.

import t from 'tap'
import { ADDRESS, customerLookup, MUNICH, placeChoices } from '../choices/support.js'
import { click, OFF, openForm } from '../hypermedia/modes.js'
import { control, settled } from '../hypermedia/support.js'
import { object } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { PAYMENT } from '../themes/support.js'

const open = await useBrowser(t)
const text = { type: 'string' }
const valuesOf = (tab, ...names) => Promise.all(names.map((name) => control(tab, name).inputValue()))

const NOTE = object({ title: text, size: { enum: ['Small', 'Medium', 'Large'] }, urgent: { type: 'boolean' } })

for (const mode of [OFF, 'htmx 2']) {
  t.test(`${mode}: a reload keeps the typing while the record is the same`, async (t) => {
    const options = { schema: NOTE, initial: { title: 'First', size: 'Small' }, form: { conflicts: 'merge' } }
    const { app, tab, save, reload } = await openForm(t, open, mode, options)
    await control(tab, 'title').fill('Mine')
    await control(tab, 'urgent').check()
    await reload()
    await save(click(tab, 'Submit'))
    t.strictSame(app.received, { title: 'Mine', size: 'Small', urgent: true })
  })
}

t.test(`${OFF}: Back past a removed row posts the rows of that page`, async (t) => {
  const row = object({ id: { type: 'integer', readOnly: true }, item: text })
  const initial = { lines: ['a', 'b', 'c'].map((item, id) => ({ id, item })) }
  const schema = object({ lines: { type: 'array', items: row } })
  const { app, tab, round, save } = await openForm(t, open, OFF, { schema, initial })
  await control(tab, 'lines.1.item').fill('B')
  await round(() => tab.locator('[value="remove:lines.0"]').click())
  await tab.goBack()
  await save(click(tab, 'Submit'))
  t.strictSame(app.received.lines, initial.lines.with(1, { id: 1, item: 'B' }))
})

t.test(`${OFF}: Back from a step keeps its typing, and the steps go on`, async (t) => {
  const steps = ['title', 'size', 'urgent'].map((name) => ({ name, fields: [name] }))
  const { app, tab, round, save } = await openForm(t, open, OFF, { schema: NOTE, form: { steps } })
  await control(tab, 'title').fill('Mine')
  await round(click(tab, 'Continue'))
  await control(tab, 'size').selectOption('Large')
  await round(click(tab, 'Continue'))
  await tab.goBack()
  t.strictSame(await valuesOf(tab, 'size'), ['Large'])
  await control(tab, 'size').selectOption('Medium')
  await round(click(tab, 'Continue'))
  await save(click(tab, 'Submit'))
  t.strictSame(app.received, { title: 'Mine', size: 'Medium', urgent: false })
})

for (const mode of [OFF, 'htmx 2']) {
  t.test(`${mode}: a branch that a reload puts back over another's fields asks for its own`, async (t) => {
    const schema = object({ payment: PAYMENT }, ['payment'])
    const initial = { payment: { method: 'card', number: '4242' } }
    const { app, tab, round, save, reload } = await openForm(t, open, mode, { schema, initial })
    await control(tab, 'payment~branch').selectOption('Invoice')
    await reload()
    t.equal(await control(tab, 'payment~branch').locator(':checked').innerText(), 'Invoice')
    await round(click(tab, 'Submit'))
    t.equal(app.received, undefined)
    await tab.getByLabel('Company').fill('Engines')
    await save(click(tab, 'Submit'))
    t.strictSame(app.received, { payment: { method: 'invoice', company: 'Engines' } })
  })

  t.test(`${mode}: a country that a reload puts back is not saved with another's region`, async (t) => {
    const options = { schema: ADDRESS, initial: MUNICH, form: { choices: placeChoices([]) } }
    const { app, tab, round, reload } = await openForm(t, open, mode, options)
    await control(tab, 'country').selectOption('fr')
    if (mode !== OFF) {
      await control(tab, 'region').selectOption('Corsica')
      await settled(tab)
    }
    await reload()
    t.strictSame(await valuesOf(tab, 'country'), ['fr'])
    await round(click(tab, 'Submit'))
    t.equal(app.received, undefined)
    t.match(await control(tab, 'region').textContent(), 'Corsica')
  })
}

t.test('htmx 4: a reload does not move the tick of a searched lookup to another choice', async (t) => {
  const schema = object({ customer: { type: 'integer' } })
  const options = { schema, initial: { customer: 1 }, form: { choices: { customer: customerLookup([]) } } }
  const { app, tab, save, reload } = await openForm(t, open, 'htmx 4', options)
  await control(tab, 'customer~search').fill('Ada 13')
  await tab.getByLabel('Ada 13').check()
  await settled(tab)
  await reload()
  await save(click(tab, 'Submit'))
  t.strictSame(app.received, { customer: 1 })
})
