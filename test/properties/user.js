import assert from 'node:assert/strict'
import { Editor } from './editor.js'
import { isCollection, NAME, TAG } from './schemas.js'
import { ZONES } from './site.js'
import { TYPED } from './store.js'

const MAX_POSTS = 40
const HOUR = 3_600_000
const WRONG = { amount: -5, age: -5, team: 9, city: 'nowhere' }
export const isWithin = (path, holder) => `${path}.`.startsWith(`${holder}.`)
const isIndex = (step) => /^\d+$/.test(step)
const asInstant = (time) => new Date(time).toISOString().replace('.000', '')

/**
 * Each single value within `value`, by its key. A key is a path in which a row goes by its name, as in
 * `lines.plain7x.amount`, so it stays the same when rows move.
 */
export function leavesOf(value, keys = []) {
  if (!isCollection(value)) return new Map(value === undefined || value === null ? [] : [[keys.join('.'), value]])
  return new Map(
    Object.entries(value).flatMap(([key, member]) => [
      ...leavesOf(member, [...keys, Array.isArray(value) ? (member?.[NAME] ?? `row${key}`) : key]),
    ]),
  )
}

/** One control of a page, and what it means to whoever looks at it. */
class Question {
  constructor(page, control) {
    this.control = control
    this.name = control.getAttribute('name')
    this.path = this.name.replace('~branch', `.${TAG}`).split('.')
    this.type = control.getAttribute('type') === 'checkbox' ? 'boolean' : this.path.at(-1)
    this.isLocked = control.hasAttribute('readonly') || control.hasAttribute('disabled')
    /** Answering it changes which other questions or choices there are. */
    this.isShaping = this.type === TAG || this.type === 'country'
    const about = control.getAttribute('aria-describedby')?.split(' ') ?? []
    const textOf = (end) => about.filter((id) => id.endsWith(end)).map((id) => page.dom.getElementById(id).text)[0]
    this.error = textOf('--error')
    this.help = textOf('--help')
    this.notice = about.map((id) => page.dom.getElementById(id).querySelector('strong')?.text).find(Boolean)
    this.isText = control.getAttribute('type') === 'text' && this.type !== NAME && !(this.type in TYPED)
    this.offset = HOUR * (Object.entries(ZONES).find(([zone]) => this.help?.includes(zone))?.[1] ?? 0)
    this.options = control.querySelectorAll('option')
    this.shown = this.#read(this.#text())
  }

  get offered() {
    return this.options.map((option) => this.#read(option.getAttribute('value'))).filter((one) => one !== undefined)
  }

  /** What to type, pick or tick, so as to say `value` on a page in that locale. */
  write(value, locale) {
    if (this.type === 'boolean') return value ? 'true' : null
    if (value === undefined) return ''
    if (this.type === 'starts') return asInstant(Date.parse(value) + this.offset).slice(0, 16)
    const isLocal = this.type === 'amount' && locale === 'de' && this.control.getAttribute('type') !== 'number'
    if (isLocal) return String(value).replace('.', ',')
    const values = this.options.map((option) => option.getAttribute('value'))
    return values.find((text) => this.#read(text) === value) ?? String(value)
  }

  #text() {
    const { control } = this
    if (this.type === 'boolean') return control.hasAttribute('checked')
    if (control.tagName !== 'SELECT') return control.getAttribute('value') ?? ''
    return (this.options.find((option) => option.hasAttribute('selected')) ?? this.options[0])?.getAttribute('value')
  }

  #read(text) {
    if (text === '' || text === undefined) return undefined
    if (this.type === 'starts') return asInstant(Date.parse(`${text}Z`) - this.offset)
    if (['amount', 'age', 'team'].includes(this.type)) return Number(text.replace(',', '.'))
    if (!this.name.endsWith('~branch')) return text
    return this.options.find((option) => option.getAttribute('value') === text).text.toLowerCase()
  }
}

/**
 * An editor who reads the page, and so knows what each answer means. It fills in the forms of `withAnswers`.
 * A round also has:
 *   asked     the questions of the page that was sent, each with its `key`, what it had `shown`, and its `answer`
 *   action    the button that was pressed, if that was not Submit
 */
export class User extends Editor {
  turnTo(page) {
    super.turnTo(page)
    this.locale = this.site.locale
    this.answers = new Map()
    this.questions = page
      .all('form input, form select')
      .filter((control) => control.hasAttribute('name') && control.getAttribute('type') !== 'hidden')
      .map((control) => new Question(page, control))
  }

  /** The page's questions as they stand now. */
  get asked() {
    const answerTo = (question) => (this.answers.has(question) ? this.answers.get(question) : question.shown)
    const byPath = new Map(this.questions.map((question) => [question.path.join('.'), question]))
    const stepOf = (step, index, path) => {
      const name = isIndex(step) && byPath.get([...path.slice(0, index + 1), NAME].join('.'))
      return name ? (answerTo(name) ?? `row${step}`) : step
    }
    return this.questions.map((question) =>
      Object.assign(question, {
        key: question.path.map(stepOf).join('.'),
        answer: answerTo(question),
        isAnswered: this.answers.has(question) && answerTo(question) !== question.shown,
      }),
    )
  }

  get editable() {
    return this.asked.filter(({ isLocked }) => !isLocked)
  }

  say(question, value) {
    this.answers.set(question, value)
    this.changes[question.name] = question.write(value, this.locale)
  }

  /** A valid answer, where there is one. */
  #ideaFor(question, random) {
    if (question.type === 'boolean') return !question.answer
    if (question.control.tagName === 'SELECT') return random.pick(question.offered)
    return TYPED[question.type]?.(random) ?? this.store.typed()
  }

  /** Changes an answer, or now and then clears it. */
  answer(random) {
    const question = random.pick(this.editable.filter(({ type, isShaping }) => !isShaping && type !== NAME))
    if (question)
      this.say(
        question,
        random.chance(0.15) && question.type !== 'boolean' ? undefined : this.#ideaFor(question, random),
      )
  }

  /** Gives an answer that the schema or the choices refuse, and returns its question. */
  blunder(random) {
    const question = random.pick(this.editable.filter((one) => one.type in WRONG || one.isText))
    if (question) this.say(question, WRONG[question.type] ?? `${this.store.typed()}!`)
    return question
  }

  /** Names each object, since a blank one is no answer, and answers some of the questions in a new one. */
  fillIn(random) {
    for (const name of this.editable.filter(({ type, answer }) => type === NAME && answer === undefined)) {
      const holder = name.path.slice(0, -1).join('.')
      const within = this.editable.filter(({ path, isShaping }) => !isShaping && path.slice(0, -1).join('.') === holder)
      for (const question of within)
        if (question === name || (question.answer === undefined && random.chance(0.6)))
          this.say(question, this.#ideaFor(question, random))
    }
  }

  /** Answers anew each question that has an error. */
  mend(random) {
    for (const question of this.editable.filter(({ error, type, isAnswered }) => error && type !== NAME && !isAnswered))
      this.say(question, this.#ideaFor(question, random))
  }

  /** Chooses another branch, answer to a condition or country. */
  reshape(random) {
    const question = random.pick(this.editable.filter(({ isShaping }) => isShaping))
    const other = random.pick(question?.offered.filter((value) => value !== question.answer) ?? [])
    if (other) this.say(question, other)
  }

  /** Has the page drawn again for the answers so far, as Change and "Update choices" do. */
  async redraw() {
    this.forgeries.push((pairs) => [...pairs, ['~action', 'refresh:']])
    return Object.assign(await this.submit(), { isRedraw: true })
  }

  async submit(action) {
    const { asked } = this
    return Object.assign(await super.submit(action), { asked, action })
  }
}

/** Sends the page, with no blank object on it. Once it is saved, the user opens the form anew. */
async function* send({ editor, random }, action) {
  editor.fillIn(random)
  const round = await editor.submit(action)
  yield round
  if (round.response.html === 'Saved') yield await editor.open()
}

export const USER_MOVES = {
  reopen: ({ editor }) => editor.open(),
  answer: ({ editor, random }) => editor.answer(random),
  blunder: ({ editor, random }) => void editor.blunder(random),
  submit: (world) => send(world),
  press(world) {
    const action = world.random.pick(world.editor.page.actions.filter((one) => /^(?:add|remove|up|down):/.test(one)))
    return action && send(world, action)
  },
  reshape({ editor, random }) {
    editor.fillIn(random)
    editor.reshape(random)
    return editor.redraw()
  },
  /** Mends and submits until the form is saved. */
  async *finish(world) {
    for (let posts = 0; posts < MAX_POSTS; posts++) {
      world.editor.mend(world.random)
      for await (const round of send(world)) {
        yield round
        if (round.request === 'GET') return
      }
    }
    assert.fail('the form cannot be finished')
  },
}
