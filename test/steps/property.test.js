import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import fc from 'fast-check'
import t from 'tap'
import { formCase } from '../structure/arbitraries.js'
import { makeFormApp, withTeardown } from '../support/app.js'
import { seeded } from '../support/effort.js'
import { Page } from '../support/page.js'
import { stepOf } from './application.js'

const RUNS = seeded({ quick: 8, long: 80 })
const MAX_POSTS = 200
const TYPED = { number: '7', date: '2026-02-03', 'datetime-local': '2026-02-03T04:05' }

/** Has an answer in mind for each control and each list, by its name, so that it gives the same to any form. */
class User {
  constructor(seed, fillsAll) {
    this.seed = seed
    this.fillsAll = fillsAll
    this.pressed = new Set()
  }

  roll(name, sides) {
    return createHash('sha256').update(`${this.seed} ${name}`).digest()[0] % sides
  }

  answerFor(control, name) {
    const type = control.getAttribute('type')
    if (type === 'checkbox') return this.roll(name, 2) ? control.getAttribute('value') : null
    if (control.tagName !== 'SELECT')
      return TYPED[type] ?? (name.endsWith('~key') ? `key ${name}` : `"é <${this.roll(name, 99)}>"`)
    const values = control.querySelectorAll('option').map((option) => option.getAttribute('value'))
    const offered = values.filter(Boolean)
    return offered[this.roll(name, offered.length)]
  }

  answersTo(page) {
    const answers = {}
    for (const control of page.all('input:not([type=hidden]), select, textarea')) {
      const name = control.getAttribute('name')
      const isBlank = control.getAttribute('type') !== 'checkbox' && !page.value(name)
      if (this.fillsAll || isBlank || this.roll(`edit ${name}`, 3) === 0) answers[name] = this.answerFor(control, name)
    }
    return answers
  }

  /** Adds and moves rows and chooses branches, until the page has the shape that it is to have. */
  async shape(first) {
    let page = first
    for (;;) {
      const choosers = Object.entries(this.answersTo(page)).filter(
        ([name, value]) => name.endsWith('~branch') && page.value(name) !== value,
      )
      const [switched] = choosers.filter(([name]) => !this.pressed.has(name))
      const action = page.actions.find(
        (one) => /^(add|up|remove):/.test(one) && !this.pressed.has(one) && this.roll(one, 3) === 0,
      )
      if (!switched && !action) return page
      this.pressed.add(switched?.[0] ?? action)
      page = await (switched
        ? page.press(`refresh:${switched[0].slice(0, -7)}`, Object.fromEntries([switched]))
        : page.press(action))
    }
  }
}

/** The paths that a step can name: properties, and at random those of the objects within them. */
function pathsOf({ entries }, pick, prefix = '') {
  return entries.flatMap(({ name, child }) => {
    const isSplit = child.entries && !prefix.includes('a.') && pick(fc.boolean)
    return isSplit ? pathsOf(child, pick, `${prefix}${name}.`) : prefix + name
  })
}

async function open(scope, { root, record }, source, form) {
  const app = await makeFormApp(scope, root.schema, {
    fastify: { logger: false, ajv: { customOptions: { strict: false } } },
    plugin: { unrendered: 'error' },
    initial: source === 'route' ? record : undefined,
    form,
  })
  app.get('/edit', async (_request, reply) =>
    reply.view('page', { form: await reply.form('/', source === 'page' ? { initial: record } : {}) }),
  )
  return Page.open(app, '/edit')
}

async function fillOnePage(first, user) {
  const page = await user.shape(first)
  return page.submit(user.answersTo(page))
}

/** Wanders by Back and Change, leaving wrong answers behind, and gives every step its final answers before it ends. */
async function fillSteps(first, user, names, moves) {
  const answered = new Set()
  const meant = new Map()
  let page = first
  for (let posts = 0; page.html !== 'Saved'; posts++) {
    assert.ok(posts < MAX_POSTS && page.status === 200, `${page.status} ${page.summary.join('; ') || page.html}`)
    const step = stepOf(page)
    const move = moves[posts] ?? 0
    const ways = page.actions.filter((action) => /^(back|change):/.test(action))
    const unanswered = names.find((name) => !answered.has(name) && ways.includes(`change:~${name}`))
    if (step === 'review') {
      const way = unanswered ? `change:~${unanswered}` : move > 0 && ways[move % ways.length]
      page = await (way ? page.press(way) : page.submit())
      continue
    }
    if (!meant.has(step)) {
      page = await user.shape(page)
      meant.set(step, {
        ...Object.fromEntries(
          page
            .all('input[type=text], input[type=number]')
            .map((box) => [box.getAttribute('name'), box.getAttribute('value') ?? '']),
        ),
        ...user.answersTo(page),
      })
    }
    const answers = answered.has(step) ? {} : meant.get(step)
    if (ways.length > 0 && move === 1) {
      const boxes = page.all('input[type=number]').map((box) => box.getAttribute('name'))
      const wrong = boxes.filter((name) => name in meant.get(step)).map((name) => [name, '1e'])
      answered.delete(step)
      page = await page.press('back:', Object.fromEntries(wrong))
      continue
    }
    answered.add(step)
    const hasSkipped = names.slice(0, names.indexOf(step)).some((name) => !answered.has(name))
    page = await (ways.length > 0 && (move === 2 || hasSkipped) ? page.press('back:', answers) : page.submit(answers))
  }
}

t.test('for any schema, split and walk, the handler gets what the one-page form gives', async (t) => {
  let compared = 0
  const sources = fc.constantFrom('blank', 'route', 'page')
  const moves = fc.array(fc.nat(4), { maxLength: 12, size: 'max' })
  const property = fc.asyncProperty(formCase, sources, fc.nat(), moves, fc.gen(), (one, source, seed, moves, pick) =>
    withTeardown(async (scope) => {
      const whole = await fillOnePage(await open(scope, one, source), new User(seed, source === 'blank'))
      fc.pre(whole.html === 'Saved')
      const lists = [[], [], [], []]
      for (const path of pathsOf(one.root, pick)) lists[pick(fc.nat, 3)].push(path)
      const steps = lists.filter(({ length }) => length > 0).map((fields, index) => ({ name: `s${index}`, fields }))
      const first = await open(scope, one, source, { steps, review: pick(fc.boolean) })
      assert.equal(first.status, 200, first.html)
      await fillSteps(
        first,
        new User(seed, source === 'blank'),
        steps.map(({ name }) => name),
        moves,
      )
      assert.deepEqual(first.app.received, whole.app.received)
      compared++
    }),
  )
  await fc.assert(property, { ...RUNS, endOnFailure: true })
  t.equal(compared, RUNS.numRuns)
})
