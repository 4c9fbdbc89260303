import { postedWording } from '../answers/wording.js'
import { isEditedItself } from '../form/access.js'
import type { Field, PageNotes } from '../form/field.js'
import type { BoundForm } from '../form/form.js'
import type { ValueField } from '../form/value-field.js'
import type { PostNode } from '../post/post.js'
import { DRAWN_AS, NOTE_MARK, NOTES, noteName, rulesOfNote, STATES_FIELD } from '../post/protocol.js'
import { formatRefusal, LOST_FILE } from '../post/upload.js'
import { forgetTyping, hasTyping, isSealedNote, type SealContents, type Seals } from './seals.js'

/*
 * A step that is not on the page travels as what its controls posted, in hidden inputs under the same names. The next
 * post is then the one that a page with all the steps would have made, and is bound and checked like any other.
 * Only what a field has read is repeated, so the page can hold nothing of the record, and nothing that a post made up.
 */

export type Input = readonly [name: string, value: string]

/** A page that shows values with no controls, and takes no notes. */
const NO_CONTROLS: PageNotes = {
  note: () => {},
  shown: () => {},
  showsValueOf: ({ widgetType }) => widgetType !== 'HiddenInput',
  controlOf: () => undefined,
}

/** What one field sends on. It is a copy, because a merge rewrites the post. */
export class CarriedField {
  readonly field: Field
  /** It belongs in `~shown`, because posting nothing is an answer, as for an unticked box. */
  isShown = false
  private readonly unsealed: Input[] = []
  private secret: { contents: SealContents; earlier: string | undefined } | undefined = undefined

  /**
   * `isFirst` is false for a union's branch or a pair's value, whose wrapper has the same name and carries its notes.
   */
  constructor(field: Field, isFirst: boolean) {
    const { posted, form } = field
    this.field = field
    if (form.model.mayLock && !field.readOnly && isEditedItself(field))
      this.unsealed.push([STATES_FIELD, `${field.htmlName}=${DRAWN_AS.edited}`])
    // Of all the choices that the step offered, only the chosen ones travel on.
    const wording = postedWording(field)
    if (wording) this.unsealed.push([noteName(field.htmlName, NOTES.wording), JSON.stringify(wording)])
    if (field.readOnly) this.addNotes((name) => isFirst && rulesOfNote(name).about === 'row')
    else if (!form.input.post && !posted) this.addRecord()
    else if (posted && !field.isContainer) this.addValue(field, posted, isFirst)
    else if (posted?.isHandWritten) this.addStructure()
    else if (posted) {
      this.isShown = posted.shown
      this.addNotes(
        (name) => isFirst && (field.descriptor.role === 'inner' ? name === NOTES.pairs : !isAboutValue(name)),
      )
    }
  }

  /** Call it once the form's uploads are kept. */
  inputs(seals: Seals): Input[] {
    return [...this.unsealed, ...this.files(), ...this.sealed(seals)]
  }

  private files(): Input[] {
    const { field } = this
    if (field.isContainer || !field.postedFiles) return []
    const { uploads, refusals } = field.postedFiles
    const tokens = [...uploads.map(({ token }) => token ?? LOST_FILE), ...(refusals.length > 0 ? [LOST_FILE] : [])]
    return [
      ...tokens.map((token): Input => [noteName(field.htmlName, NOTES.keptFile), token]),
      ...refusals.map((problem): Input => [noteName(field.htmlName, NOTES.refusedFile), formatRefusal(problem)]),
    ]
  }

  /** The inputs for a typed secret. With no key to seal it, they make its step ask for it again. */
  sealed(seals: Seals): Input[] {
    const { secret } = this
    const { htmlName } = this.field
    if (!secret) return []
    if (seals.canSeal)
      return [[noteName(htmlName, NOTES.sealed), seals.seal(htmlName, secret.contents, secret.earlier)]]
    return [
      [htmlName, ''],
      [noteName(htmlName, NOTES.typedBefore), ''],
    ]
  }

  private addValue(field: ValueField, node: PostNode, isFirst: boolean): void {
    if (!field.wasOnPage) {
      this.addNotes((name) =>
        name === NOTES.sealed ? !hasTyping(node) : isFirst && !isAboutValue(name) && !isAboutContainer(name),
      )
      return
    }
    this.isShown = node.shown
    if (field.typedLocale !== field.form.translator.locale)
      this.unsealed.push([noteName(field.htmlName, NOTES.locale), field.typedLocale])
    const isSecret = field.isWithheld && !field.takesFiles && hasTyping(node)
    this.addNotes((name) =>
      isAboutValue(name)
        ? !(isSecret && (isSealedNote(name) || name === NOTES.sealed))
        : isFirst && !isAboutContainer(name),
    )
    if (isSecret) {
      const notes = [...(node.notes ?? [])].filter(([name]) => isSealedNote(name))
      this.secret = { contents: { texts: node.texts, parser: node.parser, notes }, earlier: node.note(NOTES.sealed) }
    } else if (!field.takesFiles) {
      const texts = field.descriptor.role === 'control' ? new Set(node.texts) : (node.texts ?? [])
      for (const text of texts) this.unsealed.push([field.htmlName, text])
    }
  }

  private addNotes(isWanted: (name: string) => boolean): void {
    const { posted, htmlName } = this.field
    for (const [name, values] of posted?.notes ?? []) {
      if (rulesOfNote(name).inSteps === 'own' || !isWanted(name)) continue
      // A pair's key is both a note and a control, and would double with every round.
      for (const value of new Set(values)) this.unsealed.push([htmlName + NOTE_MARK + name, value])
    }
  }

  /** A page that was given its record by `reply.form({ initial })` has to send it, since the route has none. */
  private addRecord(): void {
    const { field } = this
    if (!field.form.pageCarriesRecord || !field.isStored || field.descriptor.role === 'control') return
    if (field.isContainer) this.addStructure()
    else if (!field.isWithheld && field.widgetType !== 'PasswordInput' && !field.takesFiles)
      this.unsealed.push([noteName(field.htmlName, NOTES.recordValue), JSON.stringify(field.initialValue)])
  }

  /** The notes that a page would have written for a container. */
  private addStructure(): void {
    const page: PageNotes = {
      ...NO_CONTROLS,
      note: ({ htmlName }, name, value) => {
        if (name === NOTES.states) return
        this.unsealed.push([noteName(htmlName, name), typeof value === 'string' ? value : value()])
      },
    }
    this.field.writeNotes(page)
    this.addNotes((name) => name === NOTES.pairKey && this.field.descriptor.role === 'pair')
  }
}

/** With `conflicts`: marks of the stored values that the review shows, for the steps that the user never opened. */
export function marksOfReview(field: Field): string {
  const own = field.wasOnPage ? '' : (field.form.input.baseline?.entriesOf(field, NO_CONTROLS) ?? '')
  return own + field.children.map(marksOfReview).join('')
}

function isAboutValue(note: string): boolean {
  return rulesOfNote(note).about === 'value'
}

function isAboutContainer(note: string): boolean {
  return rulesOfNote(note).about === 'container'
}

/** For the outermost fields of a step, and all that is within them. */
export function carry(outermost: readonly Field[]): CarriedField[] {
  const carried: CarriedField[] = []
  const visit = (field: Field, isFirst: boolean): void => {
    if (field.posted || !field.form.input.post) carried.push(new CarriedField(field, isFirst))
    if (!field.readOnly) for (const child of field.children) visit(child, child.descriptor.role !== 'inner')
  }
  for (const field of outermost) visit(field, true)
  return carried
}

/**
 * Empties the opened seals that a field could show, as when a post claims a branch that has a list in a password's place.
 * True if there were any, and the form has to be bound again.
 */
export function dropMisplacedSecrets(form: BoundForm): boolean {
  const misplaced = form.fieldsWhere((field) => {
    const { posted, descriptor } = field
    if (posted?.note(NOTES.sealed) === undefined || descriptor.isWrapper || !hasTyping(posted)) return false
    return field.isContainer || (field.wasOnPage && !field.isWithheld)
  })
  for (const { posted } of misplaced) forgetTyping(posted as PostNode)
  return misplaced.length > 0
}
