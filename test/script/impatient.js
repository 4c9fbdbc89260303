/*
 * A person who never waits. Each move is made on the page as it stands, while the proxy holds every answer until a
 * move of its own lets one through, fails it or drops it. Beside the page, `meant` follows what the same moves would
 * have come to for a person who waited after each.
 */
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { withTeardown } from '../support/app.js'
import { CHOICES, fileNamed, openScriptForm, STEPS, THREE_LINES } from './support.js'

const MOVES = {
  ...{ add: 3, remove: 3, up: 3, down: 2, row: 5, text: 3, branch: 2, gift: 1, country: 2, follower: 4 },
  ...{ search: 2, pick: 2, file: 1, step: 3, answer: 7, failure: 1 },
}

const move = fc.tuple(
  fc.oneof(...Object.entries(MOVES).map(([name, weight]) => ({ weight, arbitrary: fc.constant(name) }))),
  fc.nat(11),
)
export const story = fc.record({ inSteps: fc.boolean(), moves: fc.array(move, { minLength: 12, maxLength: 30 }) })

class Person {
  meant = { ...structuredClone(THREE_LINES), email: undefined }
  /** Answers that were off the page for a moment. A person who waited has lost them, and one who did not may have. */
  doubtful = new Set()
  held = []
  count = 0

  constructor(user) {
    this.user = user
    this.page = user.page
    user.proxy.onPost = (exchange) => this.onPost(exchange)
  }

  onPost(exchange) {
    this.held.push(exchange)
    this.onHeld?.()
  }

  word() {
    return `w${++this.count}`
  }

  async shown(name) {
    return (await this.user.control(name).count()) > 0 ? this.user.control(name) : undefined
  }

  /** One of the rows that the page shows, and that row as it is meant. A blank one is first given a name. */
  async someRow(number) {
    const items = await this.page
      .locator('[name$=".item"]:not([type=hidden])')
      .evaluateAll((all) => all.map((one) => one.value))
    if (items.length === 0) return {}
    const index = number % items.length
    if (items[index] !== '') return { index, row: this.meant.lines.find(({ item }) => item === items[index]) ?? {} }
    const row = this.meant.lines.filter(({ item }) => !item)[items.slice(0, index).filter((item) => !item).length]
    row.item = this.word()
    await this.user.control(`lines.${index}.item`).fill(row.item)
    return { index, row }
  }

  async press(value) {
    const isOffered = (await this.user.action(value).count()) > 0
    if (isOffered) await this.user.action(value).click()
    return isOffered
  }

  async add() {
    if (await this.press('add:lines')) this.meant.lines.push({})
  }

  async shift(action, number, by) {
    const { index, row } = await this.someRow(number)
    if (!row || !(await this.press(`${action}:lines.${index}`))) return
    const { lines } = this.meant
    const at = lines.indexOf(row)
    if (at < 0) return
    lines.splice(at, 1)
    if (by) lines.splice(Math.max(0, at + by), 0, row)
  }

  remove = (number) => this.shift('remove', number, 0)
  up = (number) => this.shift('up', number, -1)
  down = (number) => this.shift('down', number, 1)

  async row(number) {
    const { index, row } = await this.someRow(number)
    if (!row) return
    if (number % 3 === 0) row.photo = await this.attach(this.user.control(`lines.${index}.photo`))
    else {
      row.qty = ++this.count
      // In Firefox, Playwright's `fill` adds to what a number box holds.
      await this.user.control(`lines.${index}.qty`).press('ControlOrMeta+a')
      await this.page.keyboard.type(String(row.qty))
    }
  }

  async attach(control) {
    const file = fileNamed(`${this.word()}.txt`)
    await control.setInputFiles(file)
    return String(file.buffer)
  }

  async file() {
    const control = await this.shown('receipt')
    if (control) this.meant.receipt = await this.attach(control)
  }

  async text(number) {
    const name = ['email', 'note', 'pin'][number % 3]
    const control = await this.shown(name)
    if (!control) return
    this.meant[name] = name === 'email' ? `${this.word()}@example.com` : this.word()
    await control.clear()
    await control.pressSequentially(this.meant[name])
  }

  async branch() {
    const control = await this.shown('pay~branch')
    if (!control) return
    const { pay } = this.meant
    pay.kind = pay.kind === 'cash' ? 'bank' : 'cash'
    this.doubtful.add('till').add('iban')
    await control.selectOption(pay.kind === 'cash' ? 'Cash' : 'Bank')
  }

  async gift() {
    const control = await this.shown('gift')
    if (!control) return
    this.meant.gift = !this.meant.gift || undefined
    this.doubtful.add('greeting')
    await control.click()
  }

  async country() {
    const control = await this.shown('country')
    if (!control) return
    this.meant.country = this.meant.country === 'de' ? 'fr' : 'de'
    this.doubtful.add('region')
    await control.selectOption(this.meant.country)
  }

  /** Answers the fields that other answers have brought, unless one of those has already taken them away again. */
  async follower(number) {
    const { meant } = this
    const ofBranch = meant.pay.kind === 'cash' ? 'till' : 'iban'
    for (const [name, holder, key] of [
      [`pay.${ofBranch}`, meant.pay, ofBranch],
      ['greeting', meant, 'greeting'],
    ]) {
      const control = (key !== 'greeting' || meant.gift) && (await this.shown(name))
      if (!control) continue
      holder[key] = this.word()
      this.doubtful.delete(key)
      await control.fill(holder[key])
    }
    const region = CHOICES.region.list(undefined, { answers: meant })[number % 2]
    if (!region || (await this.page.locator(`option[value="${region}"]`).count()) === 0) return
    meant.region = region
    this.doubtful.delete('region')
    await this.user.control('region').selectOption(region)
  }

  async search(number) {
    const box = await this.shown('customer~search')
    await box?.fill(['a', 'ad', 'g'][number % 3])
    await box?.press('Enter')
  }

  async pick(number) {
    const radios = await this.page.locator('[name=customer][type=radio]:not([value=""])').all()
    const radio = radios[number % radios.length]
    await radio?.click()
    if (radio) this.meant.customer = await radio.getAttribute('value')
  }

  async step(number) {
    const button = this.user.button(number % 4 === 0 ? 'Back' : 'Continue')
    if ((await button.count()) > 0) await button.click()
  }

  /** Ends the round that is under way, if there is one. Answers that nobody waits for any more arrive after it. */
  async answer(_number, end = (exchange) => exchange.pass()) {
    await this.page.waitForFunction(() => window.started > window.ended || !document.querySelector('[aria-busy]'))
    const [started, ended] = await this.page.evaluate(() => [window.started, window.ended])
    if (started === ended) return
    while (!this.held.some(({ body }) => body.includes(`round-${started}-`)))
      await new Promise((resolve) => (this.onHeld = resolve))
    const all = this.held.splice(0)
    end(all.find(({ body }) => body.includes(`round-${started}-`)))
    await this.page.waitForFunction((number) => window.ended >= number, started)
    for (const stale of all) if (stale.isAwaited()) stale.pass()
  }

  async failure(number) {
    await this.answer(number, (exchange) => (number % 2 ? exchange.drop() : exchange.fail()))
    if ((await this.user.button('Try again').count()) > 0) await this.user.button('Try again').click()
  }

  async finish(inSteps) {
    const { user } = this
    const letAllThrough = () => {
      user.proxy.onPost = undefined
      for (const exchange of this.held.splice(0).reverse()) exchange.pass()
    }
    if (inSteps) letAllThrough()
    while (inSteps) {
      await user.idle()
      if ((await user.button('Continue').count()) === 0) break
      await user.button('Continue').click()
    }
    await user.button('Submit').dblclick({ noWaitAfter: true })
    letAllThrough()
    await user.done()
  }

  expected(saved) {
    const { meant } = this
    const data = { ...meant, pay: { ...meant.pay }, lines: meant.lines.filter(({ item }) => item) }
    delete data.pay[meant.pay.kind === 'cash' ? 'iban' : 'till']
    if (!meant.gift) delete data.greeting
    if (!CHOICES.region.list(undefined, { answers: meant }).includes(meant.region)) delete data.region
    for (const key of this.doubtful) {
      if ((saved[key] ?? saved.pay[key]) === undefined) delete (key in data.pay ? data.pay : data)[key]
    }
    return JSON.parse(JSON.stringify(data))
  }
}

/** Counts the rounds, and has each post its number, by which the proxy's answers are told apart. */
function watchRounds() {
  Object.assign(window, { started: 0, ended: 0, lostFocus: 0 })
  const { send } = XMLHttpRequest.prototype
  XMLHttpRequest.prototype.send = function (body) {
    body.append('~test', `round-${++window.started}-`)
    send.call(this, body)
  }
  let hasHadFocus = false
  addEventListener('focusin', () => (hasHadFocus = true))
  addEventListener('forms:round-end', () => {
    window.ended++
    if (hasHadFocus && document.activeElement === document.body) window.lostFocus++
  })
}

export function play(t, open, { inSteps, moves }) {
  return withTeardown(async (scope) => {
    const form = inSteps ? { steps: STEPS, review: true } : {}
    const user = await openScriptForm({ ...scope, fail: (message) => t.fail(message) }, open, {
      initial: THREE_LINES,
      form,
    })
    await user.page.evaluate(watchRounds)
    const person = new Person(user)
    for (const [name, number] of moves) await person[name](number)
    assert.equal(await user.page.evaluate(() => window.lostFocus), 0, 'the focus was lost')
    await person.finish(inSteps)
    const { saved } = user.app
    assert.deepEqual(saved, [person.expected(saved[0])])
  })
}
