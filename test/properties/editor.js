import { Page } from '../support/page.js'
import { hasRows, isCollection, isSecret, places, SECRET_LABEL, TAG } from './schemas.js'

const isBookkeeping = (name) => name.includes('~') && !/~(?:key|branch)$/.test(name)
const nameOf = (control) => control.getAttribute('name')
const ROW_CHANGED = 'Someone changed or removed this entry'
const NOTES = ['from', 'was', 'drawn', 'secret', 'typed', 'parser', 'rows', 'pairs', 'open', 'offered', 'key']
const NOTE_VALUES = ['', '0', '1', '2', 'new', 'old', 'yes', 'no', 'json', '{}', '[]', 'null']

/**
 * One user at one page. Each method that sends something gives a round:
 *   request, response   what was sent, and the Page that came back
 *   body                what the handler got, if it ran
 *   from                the Page that was submitted; undefined for a post written without one
 *   isForged            the bookkeeping was edited, in this round or in one that led to its page
 *   wasWarned           a page since the form was opened said that a stored row could not be found
 *   isReshaped          this post changed a branch, a condition's answer or a key
 */
export class Editor {
  constructor(app, store, site) {
    Object.assign(this, { app, store, site })
  }

  async open() {
    this.seen = structuredClone(this.store.record)
    this.isForged = false
    this.wasWarned = false
    this.turnTo(await Page.open(this.app, '/edit'))
    return { request: 'GET', response: this.page }
  }

  /** Types in a box or two, now and then something that the schema refuses. */
  type(random) {
    const boxes = this.#controls('input[type="text"], input[type="password"], textarea').filter(
      (box) => !nameOf(box).includes('~') && !box.hasAttribute('readonly'),
    )
    const secrets = boxes.filter((box) => this.#asksForSecret(box))
    for (const box of [random.pick(boxes), random.chance(0.5) && random.pick(secrets)].filter(Boolean)) {
      const text = this.store.typed({ isSecret: secrets.includes(box), replaces: this.page.value(nameOf(box)) })
      const entries = box.tagName === 'TEXTAREA' ? [`"${text}"`] : [text, text, text, text, text, '', `${text}!`]
      this.changes[nameOf(box)] = random.pick(entries)
    }
  }

  /** Chooses another branch or another answer to a condition, or renames a pair. */
  reshape(random) {
    const control = random.pick(this.#controls(`select[name$="~branch"], select[name$="${TAG}"], input[name$="~key"]`))
    if (!control || control.hasAttribute('readonly')) return
    const name = nameOf(control)
    const oldKeys = JSON.stringify(this.seen).match(/(?<=")[ks]\d+(?=":)/g) ?? []
    const offered =
      control.tagName === 'SELECT'
        ? control.querySelectorAll('option').map((option) => option.getAttribute('value'))
        : [this.store.newKey(random), this.store.newKey(random), random.pick(oldKeys) ?? '']
    const others = offered.filter((value) => value !== this.page.value(name) && (value !== '' || random.chance(0.2)))
    if (others.length === 0) return
    this.changes[name] = random.pick(others)
    this.isReshaped = true
  }

  /** Has the next post drop, change or invent hidden inputs, or write over a control that the page has locked. */
  forge(random) {
    this.forgeries.push((pairs) => {
      const notes = pairs.filter(([name]) => isBookkeeping(name))
      const [one = ['', ''], other = one] = [random.pick(notes), random.pick(notes)]
      const sameNote = ([name]) => name.split('~').at(-1) === one[0].split('~').at(-1)
      const steps = (random.pick(pairs)?.[0] ?? '').split('~')[0].split('.')
      const path = steps.slice(0, 1 + random.below(steps.length)).join('.')
      const locked = this.#controls('[readonly]').map(nameOf)
      const set = (name, value) => [...pairs.filter((pair) => pair[0] !== name), [name, value]]
      return random.pick([
        () => pairs.filter((pair) => pair !== one),
        () => pairs.filter((pair) => !sameNote(pair)),
        () => pairs.filter(([name]) => !isBookkeeping(name)),
        () => pairs.filter(([name]) => !name.startsWith(path)),
        () => set(one[0], random.pick([...NOTE_VALUES, other[1]])),
        () => set(one[0], random.pick(notes.filter(sameNote))?.[1] ?? ''),
        () => set(`${path}~${random.pick(NOTES)}`, random.pick(NOTE_VALUES)),
        () => set(`${path}~was`, JSON.stringify(this.store.typed())),
        () => [
          ...set(`${path}~parser`, 'json').filter(([name]) => name !== path),
          [path, `{"a":"${this.store.typed()}"}`],
        ],
        () => set(random.pick(locked) ?? path, this.store.typed()),
        () => set('~action', `${random.pick(['add', 'remove', 'up', 'refresh', 'validate'])}:${path}`),
      ])()
    })
  }

  press(random) {
    return this.submit(random.pick(this.page.actions))
  }

  async submit(action) {
    const from = this.page
    const pairs = this.forgeries.reduce((all, forge) => forge(all), from.pairs(this.changes, { action }))
    this.isForged ||= this.forgeries.length > 0
    const round = await this.sendPairs(pairs)
    Object.assign(round, { from, isForged: this.isForged, wasWarned: this.wasWarned, isReshaped: this.isReshaped })
    this.wasWarned ||= round.response.html.includes(ROW_CHANGED)
    this.turnTo(round.response.find('form') ? round.response : from)
    return round
  }

  postJson(random) {
    const payload = this.#rewrite(random)
    return this.send(JSON.stringify(payload), 'application/json')
  }

  /** Posts as a script would: the answers, with no bookkeeping. */
  postByHand(random) {
    const flatten = (value, keys) =>
      isCollection(value)
        ? Object.entries(value).flatMap(([key, member]) => flatten(member, [...keys, key]))
        : [[keys.join('.'), String(value ?? '')]]
    return this.sendPairs(flatten(this.#rewrite(random), []))
  }

  sendPairs(pairs) {
    return this.send(new URLSearchParams(pairs).toString(), 'application/x-www-form-urlencoded')
  }

  async send(payload, type) {
    this.app.received = undefined
    const headers = { 'content-type': type }
    const response = await Page.post(this.app, payload, { headers })
    return { request: payload, response, body: this.app.received }
  }

  /** The record as this user last saw it, without its secrets, and with a few edits of any kind. */
  #rewrite(random) {
    const { root } = this.store
    const body = structuredClone(this.seen)
    const all = () => [...places(root, body)].slice(1)
    const remove = ({ holder, keys }) =>
      Array.isArray(holder) ? holder.splice(Number(keys.at(-1)), 1) : delete holder[keys.at(-1)]
    const hidden = all().filter(({ value }) => typeof value === 'string' && this.store.tracersIn(value)[0]?.isSecret)
    for (const place of hidden) {
      if (Array.isArray(place.holder)) place.holder[place.keys.at(-1)] = ''
      else remove(place)
    }
    for (let edits = random.below(4); edits > 0; edits--) {
      const place = random.pick(all())
      if (!place) break
      const { node, value, holder, keys } = place
      if (random.chance(0.3)) remove(place)
      else if (node.type === 'text') holder[keys.at(-1)] = this.store.typed()
      else if (node.type === 'list') value.reverse()
      else if (node.nullable) holder[keys.at(-1)] = null
      else if (node.variants && !hasRows(node)) value[TAG] = `k${random.below(node.variants.length)}`
    }
    // Only the finished body tells which of the new texts stand where a secret does.
    for (const { value, traits } of all()) {
      const [tracer] = typeof value === 'string' ? this.store.tracersIn(value) : []
      if (tracer?.isTyped) tracer.isSecret = traits.some(isSecret)
    }
    return body
  }

  turnTo(page) {
    Object.assign(this, { page, changes: {}, forgeries: [], isReshaped: false })
  }

  #controls(selector) {
    return this.page
      .all(selector)
      .filter((control) => control.hasAttribute('name') && !control.hasAttribute('disabled'))
  }

  #asksForSecret(box) {
    const label = this.page.find(`label[for="${box.getAttribute('id')}"]`)
    return box.getAttribute('type') === 'password' || Boolean(label?.text.trim().startsWith(SECRET_LABEL))
  }
}
