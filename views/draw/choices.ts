import type { Field } from '../../schemas/form/field.js'
import { offerOf } from '../../schemas/kinds/value/dynamic-choice.js'
import type { Offer } from '../../schemas/offers/dynamic-choices.js'
import { NOTES } from '../../schemas/post/protocol.js'
import type { Data } from '../../schemas/support/values.js'
import { findElements } from '../html/elements.js'
import { Markup, toHtml } from '../html/markup.js'
import { Controls, isVisible } from '../page/controls.js'
import { isSearchBox } from '../page/enter-key.js'
import { sendingForParts, sendPart } from '../page/live-parts.js'
import { formOf } from '../page/page-form.js'
import { matchesIdOf, statusIdOf } from '../props/lookup.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'
import { buttonFor } from './buttons.js'
import { changeOf } from './htmx.js'

/** The props that a field with dynamic choices gets, whichever widget draws it. */
export function withChoiceProps(frame: Frame, field: Field, props: Data | undefined, live: unknown): Data | undefined {
  const offer = offerOf(field)
  if (!offer || (!offer.search && offer.dependencies.length === 0)) return props
  const added: Data = {}
  // The browser would demand a pick among choices that the next round is to replace.
  if ((props?.required ?? field.required) && !field.isMultipleChoice)
    added.attrs = { required: undefined, 'aria-required': 'true', ...(props?.attrs as Data) }
  const notice = noticeFor(field, offer)
  if (notice) {
    const help = toHtml(frame.asProp(props?.helpText) ?? field.helpText)
    added.helpText = new Markup(`${help}${help && '<br>'}<strong>${toHtml(notice)}</strong>`)
  }
  if (live === false && offer.search) added.searchesLive = false
  return { ...props, ...added }
}

/** Says why the page came back, to a user who meant to submit it, and what became of a value. */
function noticeFor({ form }: Field, { isStale, isBlocked, cleared }: Offer): string | undefined {
  if (!isStale) return undefined
  if (cleared.size > 0) return form.translator.text('ui.choiceCleared')
  return form.input.post?.action || isBlocked ? undefined : form.translator.text('ui.newChoices')
}

/** A lookup's own controls talk to the server, and validating it would replace its search box while in use. */
export function isSearchable(field: Field): boolean {
  return offerOf(field)?.search !== undefined
}

/** Adds what keeps dependent choices up to date: a button after each answer that they follow, and htmx's attributes. */
export function asChoiceParts(frame: Frame, field: Field, html: string, live: unknown): string {
  const form = formOf(field)
  const offer = offerOf(field)
  const isFollowed = form.input.dynamicChoices?.dependencies.has(field.htmlName) === true
  const isDependent = offer !== undefined && offer.dependencies.length > 0
  if (!isFollowed && !isDependent && !offer?.search) return html
  const controls = new Controls(html).elements.filter(isVisible)
  if (controls.some(isSearchBox)) form.enterKey.addSearchBox()
  if (offer?.search) sendMatches(field, offer, html)
  const isChangeable = isFollowed && controls.some(({ state }) => state !== 'disabled')
  if (!isChangeable && !isDependent) return html
  const buttons = isChangeable ? callPart(frame, '_buttons', { buttons: [buttonFor(field, 'update', undefined)] }) : ''
  if (isChangeable) form.enterKey.avoidButton()
  if (live === false) return html + buttons
  const trigger = offer?.search ? changeOf(field.htmlName) : 'change'
  const attrs = { id: `${field.id}--choices`, ...(isChangeable ? sendingForParts(field, 'liveUpdate', trigger) : {}) }
  const element = callPart(frame, '_dependency', { attrs, content: new Markup(html + buttons) })
  if (offer?.isStale && form.input.post?.action?.name === 'liveUpdate') {
    const [own = element] = findElements(element, (_tag, { id }) => id === attrs.id)
    sendPart(field, own, [
      [NOTES.answers, offer.note],
      [NOTES.searched, offer.search?.note],
    ])
  }
  return element
}

function sendMatches(field: Field, { search, node }: Offer, html: string): void {
  if (node?.action !== 'liveSearch') return
  for (const status of findElements(html, (_tag, { id }) => id === statusIdOf(field))) sendPart(field, status)
  for (const matches of findElements(html, (_tag, { id }) => id === matchesIdOf(field)))
    sendPart(field, matches, [[NOTES.searched, search?.note]])
}
