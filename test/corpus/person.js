// Enters a record into a blank form. It sees the page and the record, never the schema or the server's fields.
// It finds a value's control by name, where a person would read the label, and tries a chooser's options in turn.
import { isDeepStrictEqual } from 'node:util'
import { isObject } from './records.js'
import { optionsOf, typeOf, Visit } from './visit.js'

const MAX_SUBMITS = 8
const MAX_ATTEMPTS = 12
const MAX_SUGGESTED_ROWS = 20

const segment = (key) =>
  String(key).replace(/[%.[\]~"\\]/g, (one) => `%${one.charCodeAt(0).toString(16).toUpperCase()}`) || '%'
const join = (name, key) => (name === '' ? segment(key) : `${name}.${segment(key)}`)
const letters = (value) =>
  String(value)
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, '')
const size = (value) =>
  typeof value === 'object' && value ? Object.values(value).reduce((sum, one) => sum + size(one), 1) : 1

/** What to post from these controls for the value; undefined if they cannot say it. */
function textsFor(controls, value) {
  const [control] = controls
  const type = typeOf(control)
  const options = optionsOf(controls)?.map((option) => option.value)
  if (control.hasAttribute('data-json')) return [JSON.stringify(value)]
  if (options) {
    const isJsonOf = (one, text) =>
      /^[[{]/.test(text) && typeof one === 'object' && isDeepStrictEqual(JSON.parse(text), one)
    const find = (one) =>
      [JSON.stringify(one), one].find((text) => text !== '' && options.includes(text)) ??
      options.find((text) => isJsonOf(one, text))
    const isBox = type === 'checkbox' && options.join() === 'true'
    if (isBox) return typeof value === 'boolean' ? options.filter(() => value) : undefined
    const isMany = type === 'checkbox' || control.hasAttribute('multiple')
    if (isMany && !Array.isArray(value)) return undefined
    const texts = isMany ? value.map(find) : [find(value) ?? (value === null && options.includes('') ? '' : undefined)]
    return texts.includes(undefined) ? undefined : texts
  }
  if (type === 'file') return undefined
  if (value === null) return ['']
  if (typeof value === 'number')
    return type === 'number' || control.hasAttribute('inputmode') ? [String(value)] : undefined
  if (typeof value !== 'string' || type === 'number' || (type !== 'textarea' && /[\r\n]/.test(value))) return undefined
  if (type === 'datetime-local' && !Number.isNaN(Date.parse(value)))
    return [new Date(value).toISOString().replace(/(:00)?\.000Z$|Z$/, '')]
  return [type === 'time' ? value.replace(/(?<=:\d\d):00Z?$|Z$/, '') : value]
}

/** Each step gives the visit after it, how many values found no place, and the options that it chose. */
export class Person {
  /** Options that led to a wrong result before, as `<path> <option>`. */
  regretted = new Set()
  /** Nothing has been submitted yet, so any row on the page is the schema's own suggestion. */
  isFirstPass = false

  async enter(visit, name, path, value) {
    const chooser = visit.controls.get(`${name}~branch`)
    if (!chooser) return this.fill(visit, name, path, value)
    const words = (isObject(value) ? Object.values(value) : [value]).filter((one) => !isObject(one)).map(letters)
    const isNamed = ({ label }) =>
      words.includes(letters(label)) || (value === true && label === 'Yes') || (value === false && label === 'No')
    const [shown] = visit.values(`${name}~branch`)
    const rank = (option) => 2 * isNamed(option) + (option.value === shown)
    const options = optionsOf(chooser).filter(
      (option) => (option.value !== '' || value === null) && !this.regretted.has(`${path} ${option.value}`),
    )
    let best = { visit, missed: size(value) + 1, chosen: [] }
    for (const option of options.sort((a, b) => rank(b) - rank(a))) {
      const there =
        option.value === shown ? visit : await visit.set(`${name}~branch`, [option.value]).press(`refresh:${name}`)
      const tried = await this.fill(there, name, path, value, letters(option.label))
      // The option itself says a constant, or the value of a tag.
      const missed = option.value === '' ? 0 : Math.max(0, tried.missed - isNamed(option))
      if (missed < best.missed)
        best = { ...tried, missed, chosen: [{ path, name, option: option.value }, ...tried.chosen] }
      if (missed === 0) break
    }
    return best
  }

  /** `said` is the label of the option that brought these controls. */
  async fill(visit, name, path, value, said) {
    const needsTextarea = typeof value === 'string' && /[\r\n]|^\s+$/.test(value) && visit.controls.has(name)
    if (needsTextarea && visit.actions.has('multiline:'))
      return this.fill(await visit.press('multiline:'), name, path, value, said)
    const controls = visit.controls.get(name)
    const texts = controls && textsFor(controls, value)
    if (texts) return { visit: visit.set(name, texts), missed: 0, chosen: [] }
    if (controls || typeof value !== 'object' || value === null) return { visit, missed: size(value), chosen: [] }
    const total = { visit, missed: 0, chosen: [] }
    const enter = async (inner, key) => {
      const done = await this.enter(total.visit, inner, `${path}/${key}`, value[key])
      Object.assign(total, {
        visit: done.visit,
        missed: total.missed + done.missed,
        chosen: [...total.chosen, ...done.chosen],
      })
    }
    const press = async (action) => {
      if (total.visit.actions.has(action)) total.visit = await total.visit.press(action)
    }
    const has = (key) => total.visit.paths.has(join(name, key))
    if (Array.isArray(value)) {
      if (this.isFirstPass && value.some(isObject))
        for (let last = MAX_SUGGESTED_ROWS; last >= 0; last--) await press(`remove:${join(name, last)}`)
      for (const index of value.keys()) {
        if (!has(index)) await press(`add:${name}`)
        if (has(index)) await enter(join(name, index), index)
        else total.missed += size(value[index])
      }
      for (let last = value.length + MAX_SUGGESTED_ROWS; last >= value.length; last--)
        await press(`remove:${join(name, last)}`)
      return total
    }
    const keys = Object.keys(value)
    const pairs = () =>
      [...total.visit.controls.keys()].filter(
        (one) => one.endsWith('~key') && one.slice(0, Math.max(0, one.lastIndexOf('.'))) === name,
      )
    const pairOf = (key) =>
      pairs()
        .find((one) => total.visit.values(one)[0] === key)
        ?.replace(/~key$/, '')
    // An object that is drawn on demand has only its Add button.
    if (keys.length > 0 && !keys.some(has) && pairs().length === 0) await press(`add:${name}`)
    const later = keys.filter((key) => !has(key))
    for (const key of keys.filter(has)) await enter(join(name, key), key)
    for (const key of later) {
      const fixed = has(key) ? undefined : total.visit.shown.get(join(name, key))?.[0]
      if (fixed !== undefined || (!has(key) && letters(value[key]) === said)) {
        total.missed += fixed === String(value[key]) ? 0 : 2 - (fixed === undefined)
        continue
      }
      if (!has(key) && !pairOf(key) && !pairOf('')) await press(`add:${name}`)
      const blank = !has(key) && !pairOf(key) && pairOf('')
      if (blank && textsFor(total.visit.controls.get(`${blank}~key`), key)) {
        total.visit = total.visit.set(`${blank}~key`, [key])
        // The value's control may depend on the name, and follows it in the next round.
        const control = total.visit.controls.get(blank)
        if (!control || control[0].hasAttribute('data-json') || !textsFor(control, value[key]))
          await press(`add:${name}`)
      }
      const inner = has(key) ? join(name, key) : pairOf(key)
      if (inner) await enter(inner, key)
      else total.missed += size(value[key])
    }
    for (let left = pairs().length; left > 0 && pairOf(''); left--) await press(`remove:${pairOf('')}`)
    // A group that already shows the wanted values has a button to say so.
    if (keys.length > 0 && !total.visit.hasEdits(name)) await press(`keep:${name}`)
    if (!total.visit.hasEdits(name)) await press(`keepBlank:${name}`)
    return total
  }

  /** Fills in and submits, again as long as the page comes back with more to fill in. */
  async attempt(visit, record) {
    let before
    for (let submits = 1; ; submits++) {
      this.isFirstPass = submits === 1
      const pass = await this.enter(visit, '', '', record)
      this.isFirstPass = false
      // A button that was pressed on the way may have brought the controls that were lacking.
      const looksAgain = pass.missed > 0 && pass.visit.page !== visit.page
      const { visit: filled, chosen } = looksAgain ? await this.enter(pass.visit, '', '', record) : pass
      const at = (name) => `/${name.split('~')[0].replaceAll('.', '/')}`
      if (filled.refused !== undefined)
        return {
          chosen,
          fault: `${at(filled.refused)}: the browser refuses ${JSON.stringify(filled.values(filled.refused))}`,
        }
      visit = await filled.press()
      if (visit.page.html === 'Saved') return { chosen, trail: visit.trail }
      const names = [...visit.controls.keys()]
      if (submits === MAX_SUBMITS || isDeepStrictEqual(names, before)) {
        const invalid = visit.page.find('[aria-invalid="true"]')?.getAttribute('name') ?? ''
        return { chosen, fault: `${at(invalid)}: ${visit.page.status} ${visit.page.summary.slice(0, 3).join('; ')}` }
      }
      before = names
    }
  }
}

/**
 * Gives the `trail` that saved the record, or the `fault` that stood in the way. `compare` says where what was saved
 * differs. After a fault, the nearest chooser is tried with another option.
 */
export async function enterRecord(app, url, record, compare) {
  const person = new Person()
  const blank = await Visit.open(app, url)
  let firstFault
  for (let attempts = 0; attempts < MAX_ATTEMPTS; attempts++) {
    const { chosen, trail, fault = compare() } = await person.attempt(blank, record)
    if (fault === undefined) return { trail }
    firstFault ??= fault
    const isAbove = (path) => fault.startsWith(`${path}/`) || fault.startsWith(`${path}:`)
    const suspect = chosen.findLast(({ path, name }) => isAbove(path) || isAbove(`/${name.replaceAll('.', '/')}`))
    if (!suspect) break
    person.regretted.add(`${suspect.path} ${suspect.option}`)
  }
  return { fault: firstFault }
}
