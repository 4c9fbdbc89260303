import { MAX_SEARCH_LENGTH } from '../../schemas/choices/search.js'
import type { Attributes, Field } from '../../schemas/form/field.js'
import { findByControlName } from '../../schemas/form/paths.js'
import { offerOf } from '../../schemas/kinds/value/dynamic-choice.js'
import type { Offer } from '../../schemas/offers/dynamic-choices.js'
import { ACTION_FIELD, formatAction, NOTES, noteName } from '../../schemas/post/protocol.js'
import type { Data } from '../../schemas/support/values.js'
import { sending } from '../page/fragments.js'
import { type Props, VIEW } from './props.js'

/** What the blocks of a `Lookup` need. A field that cannot be searched has only `choiceProps` and `matchesId`. */
export interface Lookup {
  /** Every attribute of the search box, and of its button. */
  box?: Attributes
  button?: Attributes
  /** How the search went, and the attributes of the element that announces it. */
  status?: string
  statusAttrs?: Attributes
  /** The id of the element around the choices, and the props for `_choices`. */
  matchesId: string
  choiceProps: Data
}

/** Long enough to pass over most keys of a word. */
const WHILE_TYPING = 'input delay:300ms'

export function statusIdOf({ id }: Field): string {
  return `${id}--status`
}

export function matchesIdOf({ id }: Field): string {
  return `${id}--matches`
}

export function lookupOf(props: Props): Lookup {
  const { field } = props[VIEW]
  const matchesId = field ? matchesIdOf(field) : `${props.id}--matches`
  const offer = field && offerOf(field)
  // Radio buttons cannot be unpicked.
  const mayBeCleared = field?.isFilled && !field.required && !field.readOnly
  const choiceProps = {
    inputType: field?.isMultipleChoice ? 'checkbox' : 'radio',
    blankLabel: props.blankLabel ?? (mayBeCleared ? props[VIEW].say('ui.none') : undefined),
  }
  if (!field || !offer?.search || props.attrs.disabled || props.attrs.readonly) return { matchesId, choiceProps }
  return {
    ...controlsOf(props, field, offer),
    status: statusOf(field, offer),
    statusAttrs: { id: statusIdOf(field), role: 'status' },
    matchesId,
    choiceProps: { ...choiceProps, attrs: { autofocus: undefined } },
  }
}

function controlsOf(props: Props, field: Field, offer: Offer): Pick<Lookup, 'box' | 'button'> {
  const view = props[VIEW]
  const { attrs } = props
  const word = view.say('ui.search')
  const detail = typeof props.label === 'string' && props.label !== '' ? props.label : field.label
  const label = view.say('ui.about', { subject: word, detail })
  const box = {
    type: 'search',
    name: noteName(field.htmlName, NOTES.search),
    id: `${field.id}--text`,
    value: offer.search?.typed,
    maxlength: MAX_SEARCH_LENGTH,
    placeholder: attrs.placeholder,
    autofocus: attrs.autofocus,
    autocomplete: 'off',
    enterkeyhint: 'search',
    'aria-label': label,
    'aria-invalid': attrs['aria-invalid'],
    'aria-describedby': [attrs['aria-describedby'], statusIdOf(field)].filter(Boolean).join(' '),
    ...(props.searchesLive === false ? undefined : searching(field)),
  }
  const value = formatAction('search', field.htmlName)
  const button = { name: ACTION_FIELD, value, id: `${field.id}--search`, 'aria-label': label, formnovalidate: true }
  return { box, button }
}

/** An answer that is under way would undo a pick. So the matches are marked meanwhile, and a pick searches again. */
function searching(field: Field): Attributes | undefined {
  const matches = `#${matchesIdOf(field)}`
  const attributes = sending(field, 'liveSearch', `${WHILE_TYPING}, change from:${matches} target:.htmx-request`)
  return attributes && { ...attributes, 'hx-indicator': `#${field.id}--text, ${matches} input` }
}

function statusOf({ form }: Field, { search, answers, dependencies }: Offer): string {
  const { translator } = form
  if (!search?.text) return ''
  const { text, matches, hasMore } = search
  if (!answers && dependencies.length > 0) {
    const fields = dependencies.map((name) => findByControlName(form.root, name)?.label)
    return translator.text('ui.answerFirst', { fields })
  }
  if (answers && !matches) return ''
  if (!matches?.size) return translator.text('ui.noMatches', { text })
  return translator.text(hasMore ? 'ui.firstMatches' : 'ui.matches', { text, limit: matches.size })
}
