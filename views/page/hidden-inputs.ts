/*
 * The hidden inputs that tell the next post what this page showed. Widgets need know nothing of them: fields are
 * added here as they are drawn, and once the markup around them is complete, each field is asked for its notes, given
 * the control that the markup really has. A control that the browser will not post was not on the page.
 */

import { revealQuote } from '../../schemas/conflicts/conflict.js'
import { isList } from '../../schemas/form/container-field.js'
import type { Field, PageNotes } from '../../schemas/form/field.js'
import { formatRules } from '../../schemas/messages/page-rules.js'
import { escapeSegment } from '../../schemas/post/names.js'
import {
  NOTE_MARK,
  NOTES,
  type Note,
  noteName,
  RULES_FIELD,
  SEEN_FIELD,
  SHOWN_FIELD,
  STATES_FIELD,
} from '../../schemas/post/protocol.js'
import { formNameFor } from '../html/form-name.js'
import { escapeText } from '../html/markup.js'
import { type AddedField, AddedFields } from './added-fields.js'
import { Controls, type DrawnControl } from './controls.js'
import { type DrawnFields, IN_FORM, MASKED, NOTED, UNREACHABLE } from './drawn-fields.js'
import type { Page } from './page.js'
import type { PageForm } from './page-form.js'

export function hiddenInput(name: string, value: string, formId?: string): string {
  const owner = formId === undefined ? '' : ` form="${escapeText(formId)}"`
  return `<input type="hidden" name="${escapeText(name)}" value="${escapeText(value)}"${owner}>`
}

export class HiddenInputs implements PageNotes {
  readonly added = new AddedFields()
  /** For the `<form>` around the inputs that were last written, if they hold marks of the record. */
  formName: string | undefined = undefined
  /** They depend on markup that no helper has seen, so the whole page has to be read. */
  needsMending = false
  private readonly form: PageForm
  private readonly drawn: DrawnFields
  private notes: { name: string; value: string | (() => string) }[] = []
  private skippedNotes: { name: string; value: string }[] = []
  private shownNames = ''
  private marks = ''
  private states = ''
  /** The inputs that speak for controls within a `<noscript>`. */
  private withoutScript = ''
  /** The `<form>` has yet to get the inputs that it needs only once. */
  private isNewForm = true
  /** Of the field that is being asked for its notes. */
  private control: DrawnControl | undefined = undefined

  constructor(form: PageForm, { drawn }: Page) {
    this.form = form
    this.drawn = drawn
  }

  /** Counts as drawn the fields within `field` whose controls a template wrote out itself. */
  addWrittenByHand(field: Field, controls: Controls): void {
    for (const written of this.drawn.writtenByHand(field, controls)) {
      this.drawn.mark(written)
      // With `<input name="ids">` written several times, the list gets the notes, and `ids.0` gets none.
      if (isList(written) || controls.elementsOf(written.htmlName).length > 0) this.added.add(written)
    }
  }

  /** A field that the page skips, and that a later answer may bring in. The form must not come back to show it. */
  addSkipped(parent: Field, name: string): void {
    this.skippedNotes.push({ name: noteName(parent.htmlName, NOTES.offered), value: escapeSegment(name) })
  }

  startForm(): void {
    this.isNewForm = true
  }

  /**
   * Asks the fields that were added since the last call for their notes. `controls` are those of the markup that
   * holds them. `isAsDrawn` says that each field's control is known already, so `controls` need not be searched.
   */
  collect(controls: Controls, isAsDrawn: boolean): void {
    const added = this.added.take()
    for (const { field, html, control } of isAsDrawn ? added : this.printedIn(controls, added)) {
      const { htmlName, isContainer } = field
      if (!isContainer && field.problems.length > 0 && !controls.anchorOf(htmlName)) this.drawn.set(field, UNREACHABLE)
      if (isContainer) this.ask(field, isList(field) && !isAsDrawn ? this.ticksOf(field, controls) : undefined)
      else
        this.ask(field, isAsDrawn ? (control ?? new Controls(html).controlOf(htmlName)) : controls.controlOf(htmlName))
    }
  }

  get hasNotes(): boolean {
    return this.notes.length > 0
  }

  /** The inputs for what was collected. `mayBeBare` leaves them out if a post reads the same without. */
  write(mayBeBare: boolean, formId?: string): string {
    const { key, method, onceToken } = this.form.target
    let html = ''
    for (const { name, value } of this.notes)
      html += hiddenInput(name, typeof value === 'string' ? value : value(), formId)
    for (const { name, value } of this.skippedNotes) html += hiddenInput(name, value, formId)
    if (this.marks !== '') html += hiddenInput(SEEN_FIELD, this.marks, formId)
    if (this.states !== '') html += hiddenInput(STATES_FIELD, this.states, formId)
    if (this.isNewForm && method === 'post') html += hiddenInput(RULES_FIELD, formatRules(this.form.rules), formId)
    if (this.isNewForm && key !== undefined) html += hiddenInput(noteName('', NOTES.formKey), key, formId)
    if (this.isNewForm && onceToken) html += hiddenInput(noteName('', NOTES.once), onceToken(), formId)
    // Even an empty `~shown` matters: with it, a field that the post lacks keeps its value, and without it, is emptied.
    if (!(mayBeBare && html === '') && (this.isNewForm || this.shownNames !== ''))
      html += hiddenInput(SHOWN_FIELD, this.shownNames, formId)
    if (this.withoutScript !== '') html += `<noscript>${this.withoutScript}</noscript>`
    this.formName = this.marks === '' ? undefined : formNameFor(this.marks)
    this.isNewForm = false
    this.notes = []
    this.skippedNotes = []
    this.shownNames = this.marks = this.states = this.withoutScript = ''
    return html
  }

  note(field: Field, note: Note, value: string | (() => string)): void {
    // A search is saved nowhere, and these would only clutter its address.
    if ((note === NOTES.states || note === NOTES.branches) && this.form.target.method === 'get') return
    if (note === NOTES.states) {
      this.states += this.states === '' ? value : NOTE_MARK + value
      return
    }
    // A disabled control is not posted. Its parser's note alone would read as a blank answer, and erase the value.
    if (note === NOTES.parser && this.control?.disabled) return
    // The browser script leaves a password in its box, so an empty one is the user's own doing.
    if (note === NOTES.typedBefore && this.form.page.script?.leavesSecretsInPlace) return
    const name = noteName(field.htmlName, note)
    if (note === NOTES.parser && this.control?.state === 'noscript')
      this.withoutScript += hiddenInput(name, String(value))
    else this.notes.push({ name, value })
  }

  shown({ htmlName }: Field): void {
    if (this.control?.state === 'noscript') this.withoutScript += hiddenInput(SHOWN_FIELD, htmlName)
    else this.shownNames += this.shownNames === '' ? htmlName : NOTE_MARK + htmlName
  }

  showsValueOf(field: Field): boolean {
    return this.drawn.is(field, NOTED) && !this.drawn.is(field, MASKED)
  }

  controlOf(): DrawnControl | undefined {
    return this.control
  }

  /** Takes back the fields that were drawn but never printed. Their boxes would read as unticked. */
  private printedIn(controls: Controls, added: AddedField[]): AddedField[] {
    return added.filter(({ field, html }) => {
      if (html === '' || controls.mentions(field.htmlName) || !new Controls(html).mentions(field.htmlName)) return true
      this.drawn.forget(field)
      return false
    })
  }

  /** The controls that a template wrote under a list's own name, in place of its rows. */
  private ticksOf(list: Field, controls: Controls): DrawnControl | undefined {
    return list.children.some((row) => controls.mentions(row.htmlName)) ? undefined : controls.controlOf(list.htmlName)
  }

  private ask(field: Field, control: DrawnControl | undefined): void {
    if (this.drawn.is(field, NOTED)) return
    this.drawn.set(field, control?.type === 'password' ? NOTED | MASKED : NOTED)
    // A row that the template lays out itself, as in a table, counts against the budget like one that a helper draws.
    if (field.isContainer && !this.drawn.is(field, IN_FORM)) this.form.page.markupBudget.spendOnContainer(field)
    if (control && control.type !== 'password') revealQuote(field)
    this.control = control
    field.writeNotes(this)
    const { baseline } = this.form.input
    if (baseline) this.marks += baseline.entriesOf(field, this)
    // Browsers do not post a ticked box that is disabled, so a hidden input keeps its value in the list.
    if (
      control &&
      control.unpostedChoices.length > 0 &&
      (field.isMultipleChoice || isList(field)) &&
      this.drawn.is(field, IN_FORM)
    )
      for (const value of control.unpostedChoices) this.notes.push({ name: field.htmlName, value })
    const { parent } = field
    if (parent && !this.drawn.is(parent, NOTED)) this.ask(parent, undefined)
    if (!parent && this.form.input.post) this.askEmptied(field)
  }

  /** A list whose last row was removed leaves no field to draw, yet the next post must not bring the rows back. */
  private askEmptied(field: Field): void {
    // Another step's notes travel with its answers. A second set would grow with each round, and outvote the first.
    if (this.form.progress?.isElsewhere(field)) return
    if (field.isContainer && field.wasOnPage && field.children.length === 0) this.ask(field, undefined)
    for (const child of field.children) this.askEmptied(child)
  }
}
