import { postedWording, type Wording } from '../../schemas/answers/wording.js'
import type { Field } from '../../schemas/form/field.js'
import { NOTES } from '../../schemas/post/protocol.js'
import type { Progress } from '../../schemas/steps/progress.js'
import { type Data, isRecord } from '../../schemas/support/values.js'
import { formatAttributes } from '../html/attributes.js'
import { isMarkup } from '../html/markup.js'
import { textOfMarkup } from '../html/tags.js'
import { Controls } from '../page/controls.js'
import type { Drawing, Feature } from '../page/page.js'
import type { PageForm } from '../page/page-form.js'

/**
 * What a template says of a field on one step matters on others: the review repeats its label, and a password needs its
 * account. A template that names the field on every step says it again. For one that does not, the page carries it.
 */
export class Wordings implements Feature {
  private readonly form: PageForm
  private readonly progress: Progress
  private readonly given = new Map<Field, Wording>()
  private hasAccount = false

  constructor(form: PageForm, progress: Progress) {
    this.form = form
    this.progress = progress
  }

  of(field: Field): Wording | undefined {
    const isPlainChooser = field.descriptor.role === 'control' && field.label === this.form.translator.text('ui.branch')
    if (!isPlainChooser || !field.parent || !this.progress.split.shared.has(field.parent))
      return this.given.get(field) ?? postedWording(field)
    // A union that steps share has no heading in the review, and "Type" alone does not say of what.
    const step = this.form.progress?.infos.find(({ name }) => name === this.progress.split.stepOf(field)?.name)
    return { label: this.of(field.parent)?.label ?? (field.parent.label || step?.title) }
  }

  passOver(field: Field, props: Data, asProp: Drawing['asProp']): void {
    const wording = wordingIn(props, asProp)
    if (wording) this.given.set(field, wording)
  }

  props({ field, blockName, asProp }: Drawing, props: Data | undefined): Data | undefined {
    const wording = props && wordingIn({ ...props, widget: blockName }, asProp)
    const isNeeded = this.progress.plan.steps.at(-1)?.isReview || wording?.autocomplete !== undefined
    if (wording && isNeeded) this.form.page.hiddenInputs.note(field, NOTES.wording, JSON.stringify(wording))
    return props
  }

  /** Password managers ignore `type="hidden"`, and look for the account in a text box before the password. */
  markup({ field }: Drawing, html: string): string {
    if (this.hasAccount || !field.descriptor.isVerbatim) return html
    if (new Controls(html).controlOf(field.htmlName)?.type !== 'password') return html
    this.hasAccount = true
    const answers = this.form.fieldsWhere((one) => !one.isContainer && !one.isHidden && one.value !== '')
    const tokenOf = (one: Field): string => this.of(one)?.autocomplete ?? one.kind.shape.text('x-autocomplete') ?? ''
    const account =
      answers.find((one) => /\busername\b/.test(tokenOf(one))) ??
      answers.find((one) => one.fieldType === 'EmailField' && !one.descriptor.isInRow)
    if (!account || !this.progress.isElsewhere(account)) return html
    const attributes = { type: 'text', autocomplete: 'username', value: account.value, hidden: true }
    return `<input${formatAttributes([attributes])}>${html}`
  }
}

function wordingIn(props: Data, asProp: Drawing['asProp']): Wording | undefined {
  const text = (value: unknown): string | undefined => {
    const prop = asProp(value)
    return (isMarkup(prop) ? textOfMarkup(String(prop)) : String(prop ?? '')) || undefined
  }
  const { label, choices, currency, widget, attrs, autocomplete = (attrs as Data | undefined)?.autocomplete } = props
  const labelled = (Array.isArray(choices) ? choices : []).filter(isRecord)
  const wording: Wording = {
    label: text(label),
    choices: labelled.length > 0 ? Object.fromEntries(labelled.map((one) => [one.value, text(one.label)])) : undefined,
    currency: text(currency) ?? (widget === 'MoneyInput' ? '' : undefined),
    autocomplete: /\busername\b/.test(String(autocomplete)) ? 'username' : undefined,
  }
  return Object.values(wording).some((part) => part !== undefined) ? wording : undefined
}
