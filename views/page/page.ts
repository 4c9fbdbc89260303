import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import { EnterKey } from '../html/enter-key.js'
import { DrawnFields } from './drawn-fields.js'
import { ErrorSummary } from './error-summary.js'
import { Focus } from './focus.js'
import { Fragments } from './fragments.js'
import { HiddenInputs } from './hidden-inputs.js'
import type { SubmitButton } from './host.js'
import { MarkupBudget } from './markup-budget.js'
import type { PageForm } from './page-form.js'
import type { ScriptUse } from './script-use.js'

/** The theme, as a feature draws with it. */
export interface Theme {
  /** A prop as a block would get it. */
  asProp(value: unknown): unknown
  /** Draws a part of the theme, such as `_buttons`. */
  part(name: string, props: Data): string
}

/** One field that is being drawn, as a feature sees it. */
export interface Drawing extends Theme {
  readonly field: Field
  readonly blockName: string
  /** The prop `live`. */
  readonly live: unknown
}

/** What a feature puts in place of the usual outline of a form, which is every field and then every submit button. */
export interface Outline {
  /** The key of the words on a button that has no intent. */
  readonly submitKey: string
  /** Whether the page may have this button. */
  offers(intent: SubmitButton): boolean
  /** Above the summary of errors. */
  top(theme: Theme): string
  heading(theme: Theme, props: Data): string
  fields(theme: Theme, drawField: (field: Field) => string, drawAnswers: (props: Data) => string): string
  /** `drawButton` gives a button the page's own label if it `isMain`. */
  buttons(theme: Theme, drawButton: (intent?: SubmitButton, isMain?: boolean) => string, hasTop: boolean): string
}

/** The hooks at which a feature joins the drawing of a form. features/features.ts lists those that a form has. */
export interface Feature {
  readonly outline?: Outline
  /** Before the first field, and before each `renderForm`. */
  start?(): void
  /** Whether the field has no place on this page. */
  omits?(field: Field): boolean
  /** `formField` was given these props for a field that has no place on the page. */
  passOver?(field: Field, props: Data, asProp: Drawing['asProp']): void
  /** Changes the props for a field's block. */
  props?(drawing: Drawing, props: Data | undefined): Data | undefined
  /** Runs the block, by calling `draw`. */
  draw?(drawing: Drawing, draw: () => string): string
  /** Changes what the block drew. */
  markup?(drawing: Drawing, html: string): string
  /** Its own hidden inputs. `isWholeForm` is false in a `<form>` that the page writes, where each field asks. */
  hiddenInputs?(isWholeForm: boolean, formId?: string): string
  /** Once the page, its includes and its layout are drawn. */
  finish?(): void
}

/**
 * What one response has drawn of a form. Helpers enter here what they draw, and from that follow the hidden inputs,
 * the summary of errors, and the report of fields that were left out.
 */
export class Page {
  readonly drawn: DrawnFields
  readonly markupBudget: MarkupBudget
  readonly hiddenInputs: HiddenInputs
  readonly focus: Focus
  readonly errorSummary = new ErrorSummary()
  readonly enterKey = new EnterKey()
  readonly fragments = new Fragments()
  /** Why a submit came back with no error. They are taken out as they are drawn. */
  readonly notices: { message: string; field?: Field }[] = []
  /** Undefined for a form that the browser script is to leave alone. */
  script: ScriptUse | undefined = undefined
  private started: readonly Feature[] | undefined = undefined

  constructor(form: PageForm) {
    this.drawn = new DrawnFields(form.binder.fieldCount)
    this.markupBudget = new MarkupBudget(form)
    this.hiddenInputs = new HiddenInputs(form, this)
    this.focus = new Focus(form.binder.actedOn)
  }

  /** Undefined until a helper draws or skips some of the form. */
  get features(): readonly Feature[] | undefined {
    return this.started
  }

  start(features: readonly Feature[]): void {
    this.started = features
    for (const feature of features) feature.start?.()
  }

  omits(field: Field): boolean {
    if (this.started) for (const feature of this.started) if (feature.omits?.(field)) return true
    return false
  }

  /** Call it before `hiddenInputs.write`, since a feature may add fields to those. */
  inputsOfFeatures(isWholeForm: boolean, formId?: string): string {
    let html = ''
    for (const feature of this.started ?? []) html += feature.hiddenInputs?.(isWholeForm, formId) ?? ''
    return html
  }
}
