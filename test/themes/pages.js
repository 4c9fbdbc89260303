// Pages that between them show every part of a theme, in every state.
import { ADDRESS, customerLookup, MUNICH, PLACE, placeChoices } from '../choices/support.js'
import * as lists from '../lists/support.js'
import { object } from '../support/app.js'
import { Page } from '../support/page.js'
import { EVERYTHING, makeThemedApp, RECORD, rejectEverything } from './support.js'

const text = { type: 'string' }

const ANSWERS = `<%~ renderAnswers(it.form, {
  title: 'Your answers',
  actions: (answer) => { if (answer.name === 'name') { %>Checked<% } },
}) %>`

const ORDER = object(
  {
    name: text,
    ...PLACE,
    customer: { type: 'integer', description: 'Who pays for the order' },
    tags: { type: 'array', items: text },
    depots: { type: 'object', additionalProperties: object({ town: text }) },
  },
  ['name', 'customer'],
)

/** A back office: a lookup, dependent choices, several buttons, and someone else's edit. */
async function conflict(make) {
  const record = { name: 'Order', ...MUNICH, customer: 1, tags: ['urgent'], depots: { north: { town: 'Kiel' } } }
  const form = {
    initial: () => structuredClone(record),
    conflicts: 'merge',
    choices: { ...placeChoices([]), customer: customerLookup([]) },
    intents: { save: { label: 'Save' }, another: { label: 'Save and add another' } },
  }
  const page = await Page.open(await make(ORDER, { form }))
  record.name = 'Their order\nin two lines'
  return page.submit({ name: 'My order' })
}

async function inSteps(make) {
  const steps = [
    { name: 'you', title: 'About you', fields: ['name'] },
    { name: 'contact', title: 'Contact', fields: ['phone'] },
  ]
  const app = await make(object({ name: text, phone: text }), { form: { steps, review: true } })
  const step = await (await Page.open(app)).submit({ name: 'Ada' })
  return { step, review: await step.submit({ phone: '555 0100' }) }
}

async function unsaved(make) {
  const app = await make(ADDRESS, { form: { choices: placeChoices([]) }, initial: MUNICH })
  return (await Page.open(app)).submit({ country: 'fr' })
}

/** A warning, a button that destroys something, and choices with hints. */
async function warned(make) {
  const rooms = [
    { value: 1, label: 'Attic', hint: 'No lift' },
    { value: 2, label: 'Hall', disabled: true },
  ]
  const form = {
    checks: { guests: () => ({ warning: 'That is more than usual' }) },
    choices: { room: () => rooms },
    intents: { save: {}, delete: { validate: false, danger: true, handler: () => 'Deleted' } },
  }
  const schema = object({ guests: { type: 'integer' }, room: { type: 'integer', 'x-widget': 'RadioSelect' } })
  return (await Page.open(await make(schema, { form }))).submit({ guests: 600 })
}

/** Gives { name: Page }. `options` are those of `makeThemedApp`. */
export async function drawEveryPart(t, theme, options = {}) {
  const make = (schema, more) => makeThemedApp(t, theme, schema, { ...options, ...more })
  const filled = await Page.open(await make(EVERYTHING, { initial: RECORD, handler: rejectEverything }))
  return {
    filled,
    errors: await filled.submit(),
    answers: await Page.open(await make(EVERYTHING, { initial: RECORD, page: ANSWERS })),
    conflict: await conflict(make),
    unsaved: await unsaved(make),
    scripted: await Page.open(await make(object({ name: text }), { plugin: { ...options.plugin, script: true } })),
    lists: await Page.open(await make(lists.ORDER, { initial: lists.RECORD })),
    warned: await warned(make),
    ...(await inSteps(make)),
  }
}
