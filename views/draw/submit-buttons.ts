import { INTENT_FIELD } from '../../schemas/post/protocol.js'
import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import type { Data } from '../../schemas/support/values.js'
import { outlineOf } from '../features/features.js'
import { FOR_ENTER } from '../html/enter-key.js'
import { Markup } from '../html/markup.js'
import type { SubmitButton } from '../page/host.js'
import type { PageForm } from '../page/page-form.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'
import { formAround } from './references.js'
import { themeOf, withinForm } from './within-form.js'

/** The buttons of a form that has no content of its own. `submit` labels the first, and `except` names intents to leave out. */
export function drawSubmitButtons(frame: Frame, form: PageForm, { submit, except }: Data = {}, hasTop = false): string {
  const { intents } = form.target
  const outline = outlineOf(form)
  const drawOne = (intent?: SubmitButton, isMain = false): string =>
    intent && [except].flat().includes(intent.name) ? '' : drawButton(frame, form, intent, isMain ? submit : undefined)
  if (outline) return outline.buttons(themeOf(frame), drawOne, hasTop)
  if (!intents) return drawOne(undefined, true)
  const buttons = intents.map((intent, index) => drawOne(intent, index === 0))
  return callPart(frame, '_intents', { content: new Markup(buttons.join('')) })
}

/** `submitButton()`. Without a name, it draws the first intent, or the plain button of a form that has none. */
export function drawNamedButton(frame: Frame, name: unknown, props: Data = {}): string {
  const form = formAround(frame, 'submitButton')
  const { intents = [] } = form.target
  const intent = name === undefined ? intents[0] : intents.find((one) => one.name === name)
  if (name !== undefined && !intent) {
    const names = intents.map((one) => one.name)
    const hint = suggest(String(name), names) || ' Add it to the route\'s "form.intents".'
    throw new FormsError('FST_FORMS_TEMPLATE', `submitButton() names "${name}", which is no intent of the form.${hint}`)
  }
  // A first intent that is not on offer yet becomes the plain button, such as Continue. Others are left out.
  const isEarly = intent !== undefined && outlineOf(form)?.offers(intent) === false
  if (isEarly && intent !== intents[0]) return ''
  const { label, attrs, class: classes, ...attributes } = props
  const extra = { class: classes, ...attributes, ...(attrs as Data | undefined) }
  return withinForm(frame, form.root, (inner) => drawButton(inner, form, isEarly ? undefined : intent, label, extra))
}

function drawButton(
  frame: Frame,
  form: PageForm,
  intent: SubmitButton | undefined,
  ownLabel?: unknown,
  extra: Data = { class: undefined },
): string {
  const { translator, target } = form
  const label =
    frame.asProp(ownLabel) ??
    (intent ? translator.translate(intent.label) : translator.text(outlineOf(form)?.submitKey ?? 'ui.submit'))
  if (!intent) return callPart(frame, '_submit', { label, attrs: extra })
  const isSecondary = intent !== target.intents?.[0]
  const question = intent.confirm && translator.translate(intent.confirm)
  const own = {
    name: INTENT_FIELD,
    value: intent.name,
    formnovalidate: intent.validate !== true,
    'data-confirm': question,
  }
  // Not `_submit`: a library's own may print no attributes, and every button would then mean the first intent.
  return callPart(frame, '_intent', {
    label,
    intent: intent.name,
    isSecondary,
    isDanger: intent.danger,
    attrs: { ...own, [FOR_ENTER]: !isSecondary, ...extra },
  })
}
