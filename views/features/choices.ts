import type { Field } from '../../schemas/form/field.js'
import { offerOf } from '../../schemas/kinds/value/dynamic-choice.js'
import type { Offer } from '../../schemas/offers/dynamic-choices.js'
import { NOTES, noteName } from '../../schemas/post/protocol.js'
import type { Data } from '../../schemas/support/values.js'
import { findElements } from '../html/elements.js'
import { isSearchBox } from '../html/enter-key.js'
import { Markup, toHtml } from '../html/markup.js'
import { Controls, isVisible } from '../page/controls.js'
import { sending } from '../page/fragments.js'
import type { Drawing, Feature } from '../page/page.js'
import { pageOf } from '../page/page-form.js'
import { matchesIdOf, statusIdOf } from '../props/lookup.js'
import { buttonFor } from './buttons.js'
import { helpWith } from './help.js'
import { changeOf } from './htmx.js'

/** Dependent choices and lookups. */
export const CHOICES: Feature = { props: withChoiceProps, markup: asChoiceParts }

/** The props that a field with dynamic choices gets, whichever widget draws it. */
function withChoiceProps(drawing: Drawing, props: Data | undefined): Data | undefined {
  const { field, live } = drawing
  const offer = offerOf(field)
  if (!offer || (!offer.search && offer.dependencies.length === 0)) return props
  const added: Data = {}
  // With `required`, a user who changed the country would have to pick one of the old country's cities to submit.
  if ((props?.required ?? field.required) && !field.isMultipleChoice)
    added.attrs = { required: undefined, 'aria-required': 'true', ...(props?.attrs as Data) }
  const notice = noticeFor(field, offer)
  if (notice) added.helpText = helpWith(drawing, props, `<strong>${toHtml(notice)}</strong>`)
  if (live === false && offer.search) added.searchesLive = false
  return { ...props, ...added }
}

/** Says why the page came back, to a user who meant to submit it, and what became of a value. */
function noticeFor({ form }: Field, { isStale, isBlocked, cleared }: Offer): string | undefined {
  if (!isStale) return undefined
  if (cleared.size > 0) return form.translator.text('ui.choiceCleared')
  return form.input.post?.action || isBlocked ? undefined : form.translator.text('ui.newChoices')
}

/** Adds what keeps dependent choices up to date: a button after each answer that they follow, and htmx's attributes. */
function asChoiceParts({ field, live, part }: Drawing, html: string): string {
  const { form } = field
  const { enterKey, fragments, script } = pageOf(field)
  const offer = offerOf(field)
  const isFollowed = form.input.dynamicChoices?.dependencies.has(field.htmlName) === true
  const isDependent = offer !== undefined && offer.dependencies.length > 0
  if (!isFollowed && !isDependent && !offer?.search) return html
  const controls = new Controls(html).elements.filter(isVisible)
  if (controls.some(isSearchBox)) enterKey.addSearchBox()
  if (offer?.search) sendMatches(field, offer, html)
  const isChangeable = isFollowed && controls.some(({ state }) => state !== 'disabled')
  if (offer?.search && live !== false) script?.watch(noteName(field.htmlName, NOTES.search), 'search')
  if (isChangeable && live !== false) script?.watch(field.htmlName, 'change')
  if (!isChangeable && !isDependent) return html
  const buttons = isChangeable ? part('_buttons', { buttons: [buttonFor(field, 'update')] }) : ''
  if (live === false) return html + buttons
  const trigger = offer?.search ? changeOf(field.htmlName) : 'change'
  const attrs = { id: `${field.id}--choices`, ...(isChangeable ? sending(field, 'liveUpdate', trigger) : {}) }
  const element = part('_dependency', { attrs, content: new Markup(html + buttons) })
  if (offer?.isStale && form.input.post?.action?.name === 'liveUpdate') {
    const [own = element] = findElements(element, (_tag, { id }) => id === attrs.id)
    fragments.sendPart(field, own, [
      [NOTES.answers, offer.note],
      [NOTES.searched, offer.search?.note],
    ])
  }
  return element
}

function sendMatches(field: Field, { search, node }: Offer, html: string): void {
  if (node?.action !== 'liveSearch') return
  const { fragments } = pageOf(field)
  for (const status of findElements(html, (_tag, { id }) => id === statusIdOf(field))) fragments.sendPart(field, status)
  for (const matches of findElements(html, (_tag, { id }) => id === matchesIdOf(field)))
    fragments.sendPart(field, matches, [[NOTES.searched, search?.note]])
}
