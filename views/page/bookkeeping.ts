import type { Field } from '../../schemas/form/field.js'
import type { Control, PageNotes } from '../../schemas/form/kind.js'
import { escapeSegment } from '../../schemas/post/names.js'
import { NOTE_MARK, SHOWN_FIELD } from '../../schemas/post/protocol.js'
import { Stencil } from '../cache/stencil.js'
import { ControlIndex } from '../html/controls.js'
import { escapeText } from '../html/markup.js'
import { DRAWN, DRAWN_HERE, forget, HIDDEN, mark, RECORDED } from './marks.js'
import type { PageForm } from './page-form.js'

const RARE_TYPES = /password|color/i

export function hiddenInput(name: string, value: string): string {
  return `<input type="hidden" name="${escapeText(name)}" value="${escapeText(value)}">`
}

/** `indexOf` prepares at length for a long text, while a field is mostly the very next tag. */
function indexOfNext(body: string, html: string, from: number): number {
  const tag = body.indexOf(html.charAt(0), from)
  return tag >= 0 && body.slice(tag, tag + html.length) === html ? tag : body.indexOf(html, from)
}

/** A field's markup, the controls in that, or the stencil that it came from. */
type Drawn = string | ControlIndex | Stencil

/** Collects the hidden inputs that tell the next post what this page showed. Widgets need know nothing of them. */
export class Bookkeeping implements PageNotes {
  /** A button other than the form's own is on the page, and would catch the Enter key. */
  hasButtons = false
  private readonly form: PageForm
  private notes: (string | (() => string))[] = []
  private readonly showing = new Set<Field>()
  private shownNames = ''
  /** Notes that hold whatever is drawn. */
  private standingNotes = ''
  /** What a page's own calls of `formField` gave it, within the `renderForm` that is running. */
  private handedOut: { field: Field; html: string }[] = []
  /** How many notes and names have been taken. */
  private written = 0
  private opened = false
  private drawn: Drawn | undefined = undefined

  constructor(form: PageForm) {
    this.form = form
  }

  note(field: Field, name: string, value: string | (() => string)): void {
    this.written++
    const htmlName = field.htmlName + NOTE_MARK + name
    this.notes.push(typeof value === 'string' ? hiddenInput(htmlName, value) : () => hiddenInput(htmlName, value()))
  }

  showsValueOf(field: Field): boolean {
    return this.showing.has(field)
  }

  /** A conditional field that the page skips. The next post may bring it in, and must not wait for the user to see it. */
  noteSkipped(parent: Field, name: string): void {
    this.standingNotes += hiddenInput(`${parent.htmlName}${NOTE_MARK}offered`, escapeSegment(name))
  }

  shown(field: Field): void {
    this.written++
    this.shownNames += this.shownNames === '' ? field.htmlName : NOTE_MARK + field.htmlName
  }

  controlOf(field: Field): Control | undefined {
    if (this.drawn instanceof Stencil) return this.drawn.controlOf(field)
    if (typeof this.drawn === 'string') this.drawn = new ControlIndex(this.drawn)
    return this.drawn?.controlOf(field.htmlName)
  }

  isDrawnAs(field: Field, type: 'password' | 'color'): boolean {
    // Nearly all markup lacks the word, which is far quicker to find out than what its controls are.
    if (typeof this.drawn === 'string' && !RARE_TYPES.test(this.drawn)) return false
    return this.controlOf(field)?.type === type
  }

  /** Notes that a field is on the page. */
  enter(field: Field, drawn?: Drawn): void {
    if (field.marks & RECORDED) return
    field.marks |= RECORDED
    this.drawn = drawn
    if (field.descriptor.isInRow && !this.isDrawnAs(field, 'password')) this.showing.add(field)
    field.writeNotes(this)
    if (field.parent) this.enter(field.parent)
    else if (this.form.input.post) this.enterEmptied(field)
  }

  /** `enter`, for a field drawn by a stencil. Most controls need no notes, which has to be found out only once. */
  enterStencil(field: Field, stencil: Stencil): void {
    const varies = stencil.isPassword || (field.isStored && this.form.input.pageCarriesRecord)
    if (stencil.needsNoNotes && !varies) {
      field.marks |= RECORDED
      if (field.descriptor.isInRow) this.showing.add(field)
      if (field.parent) this.enter(field.parent)
      return
    }
    const { written } = this
    const isFirstEntry = !(field.marks & RECORDED)
    this.enter(field, stencil)
    if (isFirstEntry && !varies && this.written === written) stencil.needsNoNotes = true
  }

  /** A list whose last row was removed leaves no field to draw, yet the next post must not bring the rows back. */
  private enterEmptied(field: Field): void {
    if (field.isContainer && field.wasOnPage && field.children.length === 0) this.enter(field)
    for (const child of field.children) this.enterEmptied(child)
  }

  /** Counts as drawn the fields within `field` whose controls a template wrote out itself. */
  adoptWritten(field: Field, html: string): void {
    let controls: ControlIndex | undefined
    const visit = (candidate: Field): void => {
      for (const child of candidate.children) if (child.isContainer || !(child.marks & DRAWN_HERE)) visit(child)
      if (candidate.isContainer || candidate.marks & DRAWN_HERE) return
      controls ??= new ControlIndex(html)
      if (controls.controlOf(candidate.htmlName)) this.adopt(candidate, controls)
    }
    visit(field)
  }

  /** Counts a field as drawn by the markup that has these controls. */
  adopt(field: Field, controls: ControlIndex): void {
    const isHidden = field.problems.length > 0 && !field.isContainer && !controls.anchorOf(field.htmlName)
    mark(field, DRAWN | DRAWN_HERE | (isHidden ? HIDDEN : 0))
    this.enter(field, controls)
  }

  handOut(field: Field, html: string): void {
    this.handedOut.push({ field, html })
  }

  /** A field that is printed as soon as it is drawn need not be looked for in the form. */
  notePrinted(html: string): void {
    if (this.handedOut.at(-1)?.html === html) this.handedOut.pop()
  }

  /** Takes back the fields that the page drew but never printed in `body`. Their boxes would read as unticked. */
  dropUnprinted(body: string): void {
    let position = 0
    const unprinted = this.handedOut.filter(({ html }) => {
      const found = indexOfNext(body, html, position)
      if (found >= 0) position = found + html.length
      return found < 0 && !body.includes(html)
    })
    this.handedOut = []
    if (unprinted.length === 0) return
    for (const { field } of unprinted) forget(field)
    this.notes = []
    this.shownNames = ''
    this.showing.clear()
    const recorded = this.form.fieldsWhere(({ marks }) => (marks & RECORDED) !== 0)
    for (const field of recorded) field.marks &= ~RECORDED
    const controls = new ControlIndex(body)
    for (const field of recorded) if (field.marks & DRAWN_HERE) this.enter(field, controls)
  }

  /** Forgets what an earlier `<form>` of the same form was told. */
  reopen(): void {
    this.opened = false
  }

  /**
   * The hidden inputs for a field in a `<form>` that the page writes itself. The page may have opened another
   * since the last field, and a post that says nothing of its page would wipe every field that it lacks.
   */
  flushFor({ descriptor }: Field): string {
    const isWithinKnownRow = descriptor.pattern !== descriptor.path && this.notes.length === 0
    if (this.form.method === 'post' && !isWithinKnownRow) this.reopen()
    return this.flush()
  }

  /** The hidden inputs collected since the last call. `bare` leaves them out if a post reads the same without. */
  flush(bare = false): string {
    const { key } = this.form.target
    let html = this.notes.map((note) => (typeof note === 'string' ? note : note())).join('') + this.standingNotes
    if (!this.opened && key !== undefined) html += hiddenInput(`${NOTE_MARK}form`, key)
    // Its presence alone says that whatever is missing from the post was not on the page.
    if (!(bare && html === '') && (!this.opened || this.shownNames !== ''))
      html += hiddenInput(SHOWN_FIELD, this.shownNames)
    // Enter presses a form's first submit button, which must not be a row's "Remove".
    if (this.hasButtons) html += '<button type="submit" hidden></button>'
    this.hasButtons = false
    this.opened = true
    this.notes = []
    this.standingNotes = this.shownNames = ''
    return html
  }
}
