import type { Field } from '../../schemas/form/field.js'
import type { Progress } from '../../schemas/steps/progress.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { toHtml } from '../html/markup.js'
import { Controls } from '../page/controls.js'
import { MASKED, SKIPPED } from '../page/drawn-fields.js'
import { hiddenInput } from '../page/hidden-inputs.js'
import type { Drawing, Feature } from '../page/page.js'
import type { PageForm } from '../page/page-form.js'
import { helpWith } from './help.js'
import { StepOutline } from './step-outline.js'

/** Keeps a page to the present step, and has it carry the others. */
export class Steps implements Feature {
  readonly outline: StepOutline
  private readonly progress: Progress
  private readonly form: PageForm
  private hasInputs = false

  constructor(form: PageForm, progress: Progress) {
    this.form = form
    this.progress = progress
    this.outline = new StepOutline(form, progress)
  }

  start(): void {
    const { progress } = this
    const { drawn, focus } = this.form.page
    progress.narrow()
    if (progress.present !== progress.posted || (focus.field && this.omits(focus.field))) focus.moveTo(undefined)
    for (const group of progress.split.shared.keys()) {
      for (const field of group.children) if (this.omits(field)) drawn.mark(field, SKIPPED)
    }
  }

  omits(field: Field): boolean {
    return this.progress.isElsewhere(field)
  }

  /** A password box whose earlier value travels sealed may stay empty, and says so. */
  props(drawing: Drawing, props: Data | undefined): Data | undefined {
    if (!this.progress.keepsSecretOf(drawing.field)) return props
    const helpText = helpWith(drawing, props, toHtml(this.form.translator.text('ui.keptSecret')))
    return { ...props, helpText, attrs: { ...(props?.attrs as Data), required: undefined } }
  }

  /** A page that writes its own `<form>` gets them once, with the first field. */
  hiddenInputs(isWholeForm: boolean, formId?: string): string {
    if (this.hasInputs && !isWholeForm) return ''
    this.hasInputs = true
    const { hiddenInputs, markupBudget } = this.form.page
    // A group whose fields are spread over several steps is carried by none of them, so each page writes its notes.
    for (const group of this.progress.split.shared.keys()) hiddenInputs.added.add(group)
    hiddenInputs.collect(new Controls(''), true)
    return this.progress
      .inputs((field, characters) => markupBudget.spend(field, characters))
      .map(([name, value]) => hiddenInput(name, value, formId))
      .join('')
  }

  /** Start-up finds the passwords that a schema declares. Only a finished page shows those of a template. */
  finish(): void {
    const { form, progress } = this
    if (progress.seals.canSeal || progress.present === progress.plan.steps.at(-1)) return
    const [password] = form.fieldsWhere((field) => form.page.drawn.is(field, MASKED) && !field.readOnly)
    if (!password) return
    throw new FormsError(
      'FST_FORMS_OPTION',
      `"${password.descriptor.pattern}" is drawn as a password before the last step. Give the plugin a "secret" to seal it with.`,
    )
  }
}
