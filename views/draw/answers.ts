import { type Answer, answersFor } from '../../schemas/answers/answers.js'
import type { Field } from '../../schemas/form/field.js'
import { findFields } from '../../schemas/form/paths.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { Wordings } from '../features/wordings.js'
import { headingTag } from '../html/headings.js'
import type { PageForm } from '../page/page-form.js'
import { type PublicField, publicField } from '../page/public-form.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'
import { aliasesOf, definedOnly } from '../runtime/shared-props.js'
import { toFieldOfAnyStep } from './references.js'

/** An answer as its blocks get it. */
interface AnswerProps extends Omit<Answer, 'field' | 'answers'> {
  field: PublicField
  /** The names of the blocks that may draw its value, the closest first. */
  valueBlocks: string[]
  /** What the page's `actions` function drew for it. */
  actions: unknown
  /** Some answer in its list has actions. */
  listHasActions: boolean
  answers: AnswerProps[]
}

/** `renderAnswers()`. It draws no control, so it leaves the form as free to be drawn as it was. */
export function drawAnswers(frame: Frame, form: PageForm, props: Data = {}): string {
  const { fields, except, title, headingLevel = 2, action, actions, widgets, attrs, ...attributes } = props
  const inner = frame.within()
  inner.form = form
  if (widgets !== undefined && widgets !== null) inner.aliases = { ...frame.aliases, ...aliasesOf(inner, widgets) }
  const chosen = fields === undefined ? [form.root] : fieldsIn(inner, form, fields)
  const leftOut = new Set(fieldsIn(inner, form, except))
  const wordings = form.page.features?.find((feature) => feature instanceof Wordings)
  const answers = answersFor(chosen, (field) => leftOut.has(field), wordings?.of.bind(wordings))
  for (const field of chosen) form.page.drawn.markAnswered(field)
  return callPart(inner, '_answers', {
    form: form.view,
    answers: withProps(answers, actionsIn(frame, actions)),
    title: frame.asProp(title),
    headingTag: headingTag(headingLevel),
    action: frame.asProp(action),
    attrs: definedOnly({ ...attributes, ...(attrs as Data | undefined) }),
  })
}

/** A path may have `*` for every row. One that the schema lacks throws. */
function fieldsIn(frame: Frame, form: PageForm, references: unknown): Field[] {
  return [references ?? []].flat().flatMap((reference) => {
    const field = toFieldOfAnyStep(frame, reference, 'renderAnswers')
    return field ?? (typeof reference === 'string' ? findFields(form.root, reference) : [])
  })
}

function actionsIn(frame: Frame, actions: unknown): ((answer: object) => unknown) | undefined {
  if (actions === undefined || actions === null) return undefined
  if (typeof actions === 'function') return frame.asProp(actions) as (answer: object) => unknown
  throw new FormsError('FST_FORMS_TEMPLATE', 'renderAnswers() takes "actions" as a function of each answer.')
}

function withProps(answers: readonly Answer[], drawActions?: (answer: object) => unknown): AnswerProps[] {
  const all = answers.map(propsOf)
  const drawn = all.map((answer) => drawActions?.(answer)).map((one) => (one && String(one).trim() ? one : undefined))
  const listHasActions = drawn.some(Boolean)
  return all.map((answer, index) => ({ ...answer, actions: drawn[index], listHasActions }))
}

function propsOf(answer: Answer): Omit<AnswerProps, 'actions' | 'listHasActions'> {
  const { descriptor, fieldType } = answer.field
  // The name of a row or a pair comes from the record, which must not pick a block.
  const closer = descriptor.role === 'property' ? [answer.name, fieldType] : [fieldType]
  const hasValue = answer.type !== 'blank' && answer.type !== 'secret'
  const valueBlocks = [...(hasValue ? closer.map((name) => `_answerValue_${name}`) : []), '_answerValue']
  return { ...answer, field: publicField(answer.field), valueBlocks, answers: withProps(answer.answers) }
}
