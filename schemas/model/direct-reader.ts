import type { Field } from '../form/field.js'
import { Form, type FormSettings } from '../form/form.js'
import { ObjectKind } from '../kinds/object/object.js'
import { ControlKind } from '../kinds/value/single.js'
import { Translator } from '../messages/translator.js'
import type { Limits } from '../post/limits.js'
import { Post } from '../post/post.js'
import { CSRF_FIELD, NOTE_MARK, SHOWN_FIELD } from '../post/protocol.js'
import { FormsError } from '../support/errors.js'
import { Problem } from '../support/problem.js'
import { copyValue, type Data, isTextList, readKey, writeKey } from '../support/values.js'
import type { FormModel } from './model.js'

/*
 * Most posts are valid, and most handlers read only the data. For a form whose shape no post can change, the data
 * can be had with no tree of names and no bound fields. The reader has no rules of its own: it gives each text to
 * its kind with a field that was bound beforehand, and learns what a missing name means by binding posts that lack it.
 */

/** A request may word these its own way, so an answer in words is left to the bound form. */
const WITHOUT_WORDS = { 'ui.yes': 'true', 'ui.no': 'false', 'ui.unknown': 'null' }
const NEEDS_BINDING = new Problem('invalid')

/** One answer of the form, or an object of them. */
interface Slot {
  name: string
  htmlName: string
  /** Bound to an empty text. Reading leaves it as it is. */
  field: Field
  /** Undefined for an object, which has `slots` instead. */
  kind: ControlKind | undefined
  slots: readonly Slot[]
  /** The data when a post lacks its name: one with no bookkeeping, one whose page did not show it, and one whose did. */
  ifBare: unknown
  ifNotShown: unknown
  ifShown: unknown
}

/** One post as it is being read. */
interface Reading {
  values: Data
  /** Undefined for a post with no bookkeeping. */
  shown: ReadonlySet<string> | undefined
  /** How many names and texts have been taken. */
  names: number
  texts: number
}

/** Turns the usual post into the data that a form with no record would bind, in one locale and zone. */
export class DirectReader {
  /** The root of a form that has the same fields as any post's. */
  readonly root: Field
  private readonly slots: readonly Slot[]
  private readonly htmlNames: ReadonlySet<string>
  private readonly limits: Limits
  /** A page posts the same list every time. */
  private latest: { list: string; shown: ReadonlySet<string> } = { list: '', shown: new Set() }

  /** Undefined for a form whose posts all need binding. */
  static for(model: FormModel, given: FormSettings): DirectReader | undefined {
    const setting = { ...given, wording: new Translator(given.translator.locale, [WITHOUT_WORDS]) }
    const bind = (values: Data): Field => new Form(model, setting, { post: new Post(values, setting.limits) }).root
    try {
      const bare = bind({})
      return hasFixedShape(bare) ? new DirectReader(bare, bind) : undefined
    } catch (error) {
      // The whole form is over a limit, which some of its posts may not be.
      if (error instanceof FormsError && error.code === 'FST_FORMS_LIMIT') return undefined
      throw error
    }
  }

  private constructor(bare: Field, bind: (values: Data) => Field) {
    const names = bare.form.fieldsWhere(({ isContainer }) => !isContainer).map(({ htmlName }) => htmlName)
    this.root = bind(Object.fromEntries([SHOWN_FIELD, ...names].map((name) => [name, ''])))
    this.slots = slotsOf(this.root, bare, bind({ [SHOWN_FIELD]: '' }), bind({ [SHOWN_FIELD]: names.join(NOTE_MARK) }))
    this.htmlNames = new Set(names)
    this.limits = bare.form.settings.limits
  }

  /** Undefined when the post needs binding: it has a name that is no plain answer, or an answer that cannot be read. */
  read(values: Data): Data | undefined {
    const list = values[SHOWN_FIELD]
    const shown = list === undefined ? undefined : this.shownIn(list)
    if (list !== undefined && !shown) return undefined
    const notes = (shown ? 1 : 0) + (typeof values[CSRF_FIELD] === 'string' ? 1 : 0)
    const reading: Reading = { values, shown, names: notes, texts: 0 }
    const data = readSlots(this.slots, reading)
    return reading.names === Object.keys(values).length && reading.texts <= this.limits.fields ? data : undefined
  }

  /** A page that writes its own `<form>` posts a list for each field. */
  private shownIn(posted: unknown): ReadonlySet<string> | undefined {
    const list = isTexts(posted) && posted.length <= this.htmlNames.size ? posted.join(NOTE_MARK) : posted
    if (list === this.latest.list) return this.latest.shown
    if (typeof list !== 'string') return undefined
    const names = list.split(NOTE_MARK).filter((name) => name !== '')
    if (names.length > this.htmlNames.size || !names.every((name) => this.htmlNames.has(name))) return undefined
    // The list is a slice of the post's text, and would keep all of that, passwords too, in memory.
    const own = structuredClone(list)
    this.latest = { list: own, shown: new Set(own.split(NOTE_MARK)) }
    return this.latest.shown
  }
}

/** Gives a form that was bound afterwards the very objects that were read directly, as if it had made them. */
export function shareData(field: Field, data: unknown): void {
  if (typeof field.data !== 'object' || field.data === null || typeof data !== 'object' || data === null) return
  field.data = data
  for (const child of field.children) shareData(child, readKey(data as Data, child.name))
}

function hasFixedShape(field: Field): boolean {
  const { kind, children } = field
  if (kind instanceof ControlKind) return true
  return kind instanceof ObjectKind && kind.isFixed(field) && children.every(hasFixedShape)
}

function slotsOf(emptied: Field, bare: Field, notShown: Field, shown: Field): Slot[] {
  return emptied.children.map((field, index) => {
    const twins = [bare, notShown, shown].map(({ children }) => children[index]) as [Field, Field, Field]
    const [ifBare, ifNotShown, ifShown] = twins.map(({ data, problems }) => problems[0] ?? data)
    const kind = field.kind instanceof ControlKind ? field.kind : undefined
    const { name, htmlName } = field
    return { name, htmlName, field, kind, slots: slotsOf(field, ...twins), ifBare, ifNotShown, ifShown }
  })
}

function readSlots(slots: readonly Slot[], reading: Reading): Data | undefined {
  const data: Data = {}
  for (const slot of slots) {
    const value = slot.kind ? readAnswer(slot, slot.kind, reading) : (readSlots(slot.slots, reading) ?? NEEDS_BINDING)
    if (value instanceof Problem) return undefined
    if (value !== undefined) writeKey(data, slot.name, copyValue(value))
  }
  return data
}

function readAnswer(slot: Slot, kind: ControlKind, reading: Reading): unknown {
  const { values, shown } = reading
  const posted = values[slot.htmlName]
  if (posted === undefined) return shown ? (shown.has(slot.htmlName) ? slot.ifShown : slot.ifNotShown) : slot.ifBare
  const texts = typeof posted === 'string' ? [posted] : isTexts(posted) ? posted : undefined
  if (!texts) return NEEDS_BINDING
  reading.names++
  reading.texts += texts.length
  if (slot.field.wasOnPage) return kind.readTexts(slot.field, texts, undefined)
  // A read-only or fixed field takes nothing from a page.
  return shown ? slot.ifNotShown : NEEDS_BINDING
}

function isTexts(value: unknown): value is string[] {
  return isTextList(value) && value.length > 0
}
