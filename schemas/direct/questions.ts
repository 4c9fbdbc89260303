import type { Field } from '../form/field.js'
import { BoundForm, type FormSettings } from '../form/form.js'
import type { Model } from '../form/model.js'
import type { ValueField } from '../form/value-field.js'
import { ObjectKind } from '../kinds/object/object.js'
import { ControlKind } from '../kinds/value/control.js'
import { Post } from '../post/post.js'
import { isAnswerName, NOTE_MARK, SHOWN_FIELD } from '../post/protocol.js'
import type { Data } from '../support/values.js'

/** One field of a form whose shape no post can change. */
export interface Question {
  readonly name: string
  /** Its place among a post's answers. */
  readonly index: number
  /** For an object. */
  readonly within: readonly Question[] | undefined
  /** For one answer: its field, bound to an empty text. Reading leaves it as it is. */
  readonly sample: ValueField | undefined
  /** Its data, or a `Problem`, if the post lacks its name. That depends on whether the page showed it. */
  readonly ifShown: unknown
  readonly ifNotShown: unknown
  readonly ifHandWritten: unknown
}

export interface Questions {
  /** The form of the sample fields. */
  readonly form: BoundForm
  readonly topLevel: readonly Question[]
  /** The index of each field that takes an answer, by its control's name. */
  readonly indexOf: ReadonlyMap<string, number>
}

/** Learns what a missing name means by binding posts that lack it. Undefined if a post can change the form's shape. */
export function questionsOf(model: Model, settings: FormSettings): Questions | undefined {
  const bind = (values: Data): BoundForm => new BoundForm(model, settings, { post: new Post(values, settings.limits) })
  const handWritten = bind({})
  if (!handWritten.root.isObject || !hasFixedShape(handWritten.root)) return undefined
  const names = handWritten.valueFields().map(({ htmlName }) => htmlName)
  const form = bind(Object.fromEntries([SHOWN_FIELD, ...names].map((name) => [name, ''])))
  const [shown, notShown] = [bind({ [SHOWN_FIELD]: names.join(NOTE_MARK) }), bind({ [SHOWN_FIELD]: '' })]
  const answered = form.valueFields().filter(({ wasOnPage }) => wasOnPage)
  return {
    form,
    topLevel: questionsWithin(form.root, [shown.root, notShown.root, handWritten.root]),
    indexOf: new Map(answered.map(({ htmlName, index }) => [htmlName, index])),
  }
}

/** Single answers and required objects of them, with nothing to check that the whole schema does not. */
function hasFixedShape({ kind, descriptor, parent, initialValue, assumedBranches, children }: Field): boolean {
  if (descriptor.secrecyVaries || !isAnswerName(descriptor.htmlName)) return false
  if (!(kind instanceof ObjectKind)) return kind instanceof ControlKind
  if (assumedBranches.length > 0) return false
  const isAlwaysThere = !parent || (descriptor.isDemanded && !descriptor.onDemand)
  return isAlwaysThere && kind.base.isFixed && initialValue === undefined && children.every(hasFixedShape)
}

/** `unanswered` has the same object from each form that was bound to a post with no answers. */
function questionsWithin(object: Field, unanswered: readonly Field[]): Question[] {
  return object.children.map((field, position) => {
    const silent = unanswered.map(({ children }) => children[position] as Field)
    const [ifShown, ifNotShown, ifHandWritten] = silent.map(({ problems, data }) => problems[0] ?? data)
    const within = field.isContainer ? questionsWithin(field, silent) : undefined
    const sample = field.isContainer ? undefined : field
    return { name: field.name, index: field.index, within, sample, ifShown, ifNotShown, ifHandWritten }
  })
}
