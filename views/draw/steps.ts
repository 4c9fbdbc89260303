import type { Field } from '../../schemas/form/field.js'
import { ACTION_FIELD, formatAction, formatChange } from '../../schemas/post/protocol.js'
import type { Step } from '../../schemas/steps/plan.js'
import type { Progress } from '../../schemas/steps/progress.js'
import type { Data } from '../../schemas/support/values.js'
import { startedPage } from '../features/features.js'
import { Steps } from '../features/steps.js'
import { Markup } from '../html/markup.js'
import { type PageForm, pageOf } from '../page/page-form.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'
import { drawAnswers, headingTag } from './answers.js'
import { drawButton, drawSubmitButtons } from './submit-buttons.js'

/** About what the review takes for one answer in the wordiest theme, beside its text. */
const ANSWER_MARKUP = 350

/** `stepHeading()`. It takes the focus when the step has changed, unless a summary of errors does. */
export function drawStepHeading(frame: Frame, form: PageForm, props: Data = {}): string {
  const { progress } = form
  if (!progress) return ''
  const own = stepsOf(form)
  const { step, steps } = form.view
  if (!own || !step) return ''
  const { headingLevel, title, attrs, ...attributes } = props
  const autofocus = form.submitted && progress.present !== progress.posted && form.errors.length === 0
  own.headingLevel = headingLevel ?? undefined
  return callPart(frame, '_stepHeading', {
    step,
    steps,
    title: frame.asProp(title) ?? step.title,
    caption: form.translator.text('ui.step', { number: step.number, count: step.count }),
    headingTag: headingLevel === undefined ? undefined : headingTag(headingLevel),
    attrs: { id: `${form.id}--step`, tabindex: -1, autofocus, ...attributes, ...(attrs as Data | undefined) },
  })
}

/** What a theme puts above the summary of errors. If it puts anything, that is the way back. */
export function drawStepTop(frame: Frame, form: PageForm): string {
  const back = form.progress && backButton(form, form.progress)
  return back ? callPart(frame, '_stepTop', back).trim() : ''
}

/** `stepButtons()`: Continue or the form's own buttons, any that save a draft, and Back. `submit` labels the last. */
export function drawStepButtons(frame: Frame, form: PageForm, submit: unknown, hasBack = true): string {
  const { progress, target } = form
  if (!progress) return drawSubmitButtons(frame, form, submit)
  const [first, ...others] = target.intents ?? []
  const offered = others.filter(({ validate }) => progress.isLast || validate !== true)
  const forward = progress.isLast ? drawButton(frame, form, first, submit) : drawButton(frame, form, undefined)
  const back = hasBack ? backButton(form, progress) : undefined
  const buttons = [forward, ...offered.map((intent) => drawButton(frame, form, intent))]
  if (back) buttons.push(callPart(frame, '_stepBack', back))
  return callPart(frame, '_stepButtons', { content: new Markup(buttons.join('')) })
}

function backButton(form: PageForm, { previous }: Progress): Data | undefined {
  if (!previous) return undefined
  form.page.enterKey.avoidButton()
  const attrs = { name: ACTION_FIELD, value: formatAction('back', ''), id: `${form.id}--back`, formnovalidate: true }
  return { label: form.translator.text('ui.back'), attrs }
}

/** The answers of each step that applies, with its Change button. */
export function drawReview(frame: Frame, form: PageForm, { steps, split }: Progress): string {
  const titles = new Map(form.view.steps.map(({ name, title }) => [name, title]))
  const level = stepsOf(form)?.headingLevel
  const sections = steps
    .filter((step) => split.fieldsOf(step).length > 0)
    .map((step) => {
      const fields = split.fieldsOf(step)
      const title = titles.get(step.name) ?? ''
      fields.forEach(spendOn)
      const action = new Markup(callPart(frame, '_stepChange', changeButton(form, step, title)))
      return (ownLevel: unknown): Markup => {
        const headingLevel = Math.min(Number(level ?? ownLevel) + 1, 6)
        return new Markup(drawAnswers(frame, form, { fields, title, action, headingLevel }))
      }
    })
  form.page.enterKey.avoidButton()
  return callPart(frame, '_review', { sections })
}

function changeButton(form: PageForm, { name }: Step, title: string): Data {
  const label = form.translator.text('ui.change')
  const attrs = {
    name: ACTION_FIELD,
    value: formatChange(name),
    id: `${form.id}--change-${name}`,
    'aria-label': form.translator.text('ui.about', { subject: label, detail: title }),
    formnovalidate: true,
  }
  return { label, attrs }
}

function spendOn(field: Field): void {
  if (field.isContainer) field.children.forEach(spendOn)
  else pageOf(field).markupBudget.spend(field, ANSWER_MARKUP + field.htmlName.length + field.value.length)
}

function stepsOf(form: PageForm): Steps | undefined {
  return startedPage(form).features?.find((feature) => feature instanceof Steps)
}
