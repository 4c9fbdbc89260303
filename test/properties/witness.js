import assert from 'node:assert/strict'
import { NAME, TAG } from './schemas.js'
import { isWithin, leavesOf } from './user.js'

const json = JSON.stringify
/** An unticked box is no answer. */
const isSame = (one, other) => (one || undefined) === (other || undefined)
const holderOf = (key) => key.split('.').slice(0, -1).join('.')
const stepOf = (page) => page.value('~step')

/**
 * Looks over a `User`'s shoulder, from one GET to the save, and throws if anything changes in silence. An answer that
 * the user gave must be on each later page and in the saved body, until a page tells them otherwise. Any other value
 * must be the record's, or else, where the last write wins, the one that they saw.
 */
export class Witness {
  /** How often each thing was seen, so that a test can tell that its scenarios were not idle. */
  constructor(counts) {
    this.counts = counts
  }

  /** `emptied` names the fields that this round may empty, as skipping their step does. */
  watch(round, { editor, site }, emptied = []) {
    this.site = site
    this.record = leavesOf(site.store.record)
    if (round.request === 'GET') this.#begin()
    else this.#hear(round)
    const isSaved = round.response.html === 'Saved'
    this.#followRenamedRows(
      isSaved ? leavesOf(round.body) : new Map(editor.asked.map(({ key, shown }) => [key, shown])),
    )
    for (const holder of emptied) this.#release(holder)
    for (const [key, value] of this.record) this.everStored.add(json([key, value]))
    if (isSaved) this.#checkSaved(leavesOf(round.body))
    else this.#checkPage(round.response, editor.asked)
  }

  /** Expects nothing more at or within these keys: the user has removed them, or has chosen other questions. */
  #release(holder) {
    for (const map of [this.given, this.seen]) for (const key of map.keys()) if (isWithin(key, holder)) map.delete(key)
    this.released.push(holder)
  }

  #begin() {
    /** By key: the user's own answers, and what the last page that had a question showed in it, on which step. */
    this.given = new Map()
    this.seen = new Map()
    /** Keys of which a page has warned, so that submitting again saves what it showed. */
    this.warned = new Set()
    this.everStored = new Set()
    this.released = []
    this.doubled = new Set()
  }

  #hear({ asked, action, from }) {
    for (const { key, answer, isAnswered } of asked) {
      if (isAnswered) this.given.set(key, answer)
      this.seen.set(key, { value: answer, step: stepOf(from) })
    }
    for (const { key, answer } of asked.filter(({ type, isAnswered }) => type === TAG && isAnswered)) {
      this.#release(holderOf(key))
      this.given.set(key, answer)
    }
    const row = action?.match(/^remove:(.*)/)?.[1].split('.')
    const inRow = row && asked.find(({ path }) => isWithin(path.join('.'), row.join('.')))
    if (inRow) this.#release(inRow.key.split('.').slice(0, row.length).join('.'))
  }

  /** To a merge, a row with no id that someone replaced in its place was edited, and keeps the user's answers. */
  #followRenamedRows(values) {
    const patternOf = (key) => key.replace(/plain\d+x/g, '*')
    for (const [key, answer] of this.site.scenario.conflicts ? [...this.given] : []) {
      if (values.has(key) || this.record.has(`${holderOf(key)}.${NAME}`)) continue
      const [moved] =
        [...values].find(([other, value]) => patternOf(other) === patternOf(key) && value === answer) ?? []
      if (moved && this.given.delete(key)) this.given.set(moved, answer)
    }
  }

  /** Whether `value` is the user's answer. In a merge, an answer that puts back a stored value is no change. */
  #isGiven(key, value) {
    const answer = this.given.get(key)
    const isNoChange = this.site.scenario.conflicts && (!answer || this.everStored.has(json([key, answer])))
    return isSame(value, answer) || (isNoChange && isSame(value, this.record.get(key)))
  }

  #checkPage(page, questions) {
    const step = stepOf(page)
    // A conflict may show both people's versions of a row that has no id. They then have one name.
    const keys = new Set()
    for (const { key } of questions) (keys.has(key) ? this.doubled : keys).add(key)
    // A line of the summary that belongs to no question: of a row, of a list, or of the whole form.
    const warnsOfAll = page.summary.length > questions.filter(({ error }) => error).length
    for (const { key, shown, isLocked, error, notice } of questions.filter(({ key }) => !this.doubled.has(key))) {
      const isTold = Boolean(error || notice || warnsOfAll)
      if (error || notice || (isTold && page.status === 409)) this.warned.add(key)
      if (this.given.has(key)) {
        const isKept = !isLocked && this.#isGiven(key, shown)
        assert.ok(isKept || isTold || isLocked, `${key} was answered ${this.given.get(key)}, and now shows ${shown}`)
        if (!isKept && isTold) this.#tell(key)
      } else if (this.seen.has(key) && !isTold && !this.#isReleased(key)) {
        const { value } = this.seen.get(key)
        const isKept = isSame(shown, value) || isSame(shown, this.record.get(key))
        assert.ok(isKept, `${key} showed ${value}, and now shows ${shown}`)
      }
      this.seen.set(key, { value: shown, step })
    }
    for (const [key, seen] of this.seen) {
      if (keys.has(key) || seen.step !== step) continue
      if (warnsOfAll) this.#tell(key)
      if (!this.given.has(key)) this.seen.delete(key)
    }
  }

  #tell(key) {
    if (this.given.delete(key)) this.counts.told++
    this.warned.add(key)
  }

  #isReleased(key) {
    return this.released.some((holder) => isWithin(key, holder))
  }

  #checkSaved(saved) {
    const { conflicts } = this.site.scenario
    const otherBranches = [...saved]
      .filter(([key, value]) => key.endsWith(`.${TAG}`) && value !== this.record.get(key))
      .map(([key]) => holderOf(key))
    for (const key of new Set([...saved.keys(), ...this.seen.keys(), ...(conflicts ? this.record.keys() : [])])) {
      if (this.doubled.has(key)) continue
      const [value, stored] = [saved.get(key), this.record.get(key)]
      if (this.given.has(key)) {
        assert.ok(this.#isGiven(key, value), `${key} was answered ${this.given.get(key)}, and saved as ${value}`)
        this.counts.kept++
        continue
      }
      const seen = this.seen.get(key)
      // The record says nothing of a branch that it is not on, or of what the user has removed.
      const isOutsideRecord = this.#isReleased(key) || otherBranches.some((holder) => isWithin(key, holder))
      if (isOutsideRecord && (!seen || value === undefined)) continue
      const mayOverwrite = !conflicts || isOutsideRecord || this.warned.has(key)
      const isKept = isSame(value, stored) || (mayOverwrite && isSame(value, seen?.value))
      assert.ok(isKept, `${key} was left alone at ${seen?.value}, is stored as ${stored}, and was saved as ${value}`)
    }
  }
}
