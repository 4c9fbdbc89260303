import type { Field } from '../../schemas/form/field.js'
import { ACTION_FIELD, formatAction, formatChange } from '../../schemas/post/protocol.js'
import type { Step } from '../../schemas/steps/plan.js'
import type { Progress } from '../../schemas/steps/progress.js'
import type { Data } from '../../schemas/support/values.js'
import { headingTag } from '../html/headings.js'
import { Markup } from '../html/markup.js'
import type { SubmitButton } from '../page/host.js'
import type { Outline, Theme } from '../page/page.js'
import { type PageForm, pageOf } from '../page/page-form.js'

/** About what the review takes for one answer in the wordiest theme, beside its text. */
const ANSWER_MARKUP = 350

/** One step of a form: its heading, its fields or the review, and its buttons. */
export class StepOutline implements Outline {
  private readonly form: PageForm
  private readonly progress: Progress
  /** The level that the page gave the step's heading. The review's headings go one below. */
  private headingLevel: unknown = undefined

  constructor(form: PageForm, progress: Progress) {
    this.form = form
    this.progress = progress
  }

  get submitKey(): string {
    return this.progress.isLast ? 'ui.submit' : 'ui.continue'
  }

  /** Before the last step, "Save" could not save yet. */
  offers({ validate }: SubmitButton): boolean {
    return this.progress.isLast || validate !== true
  }

  /** If a theme puts anything here, that is the way back. */
  top(theme: Theme): string {
    return this.back(theme, '_stepTop').trim()
  }

  /** It takes the focus when the step has changed, unless a summary of errors does. */
  heading(theme: Theme, { headingLevel, title, attrs, ...attributes }: Data): string {
    const { form, progress } = this
    const { step, steps } = form.view
    if (!step) return ''
    const autofocus = form.submitted && progress.present !== progress.posted && form.errors.length === 0
    this.headingLevel = headingLevel ?? undefined
    return theme.part('_stepHeading', {
      step,
      steps,
      title: theme.asProp(title) ?? step.title,
      caption: form.translator.text('ui.step', { number: step.number, count: step.count }),
      headingTag: headingLevel === undefined ? undefined : headingTag(headingLevel),
      attrs: { id: `${form.id}--step`, tabindex: -1, autofocus, ...attributes, ...(attrs as Data | undefined) },
    })
  }

  fields(theme: Theme, drawField: (field: Field) => string, drawAnswers: (props: Data) => string): string {
    const { root } = this.form
    const { present, split } = this.progress
    if (present.isReview) return this.review(theme, drawAnswers)
    return (root.isObject ? split.topLevelOf(present) : [root]).map(drawField).join('')
  }

  /** Continue or the form's own buttons, any that save a draft, and Back. */
  buttons(theme: Theme, drawButton: (intent?: SubmitButton, isMain?: boolean) => string, hasTop: boolean): string {
    const [first, ...others] = this.form.target.intents ?? []
    let html = this.progress.isLast ? drawButton(first, true) : drawButton()
    for (const intent of others) if (this.offers(intent)) html += drawButton(intent)
    if (!hasTop) html += this.back(theme, '_stepBack')
    return theme.part('_stepButtons', { content: new Markup(html) })
  }

  private back(theme: Theme, part: string): string {
    const { form } = this
    if (!this.progress.previous) return ''
    form.page.enterKey.avoidButton()
    const attrs = { name: ACTION_FIELD, value: formatAction('back', ''), id: `${form.id}--back`, formnovalidate: true }
    return theme.part(part, { label: form.translator.text('ui.back'), attrs })
  }

  /** The answers of each step that applies, with its Change button. */
  private review(theme: Theme, drawAnswers: (props: Data) => string): string {
    const { form, headingLevel: level } = this
    const { steps, split } = this.progress
    const titles = new Map(form.view.steps.map(({ name, title }) => [name, title]))
    const sections = steps
      .filter((step) => split.fieldsOf(step).length > 0)
      .map((step) => {
        const fields = split.fieldsOf(step)
        const title = titles.get(step.name) ?? ''
        fields.forEach(spendOn)
        const action = new Markup(theme.part('_stepChange', changeButton(form, step, title)))
        return (ownLevel: unknown): Markup => {
          const headingLevel = Math.min(Number(level ?? ownLevel) + 1, 6)
          return new Markup(drawAnswers({ fields, title, action, headingLevel }))
        }
      })
    form.page.enterKey.avoidButton()
    return theme.part('_review', { sections })
  }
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
