import type { Field } from '../form/field.js'
import type { Offer, Search } from '../offers/dynamic-choices.js'
import { isLive, latestNote, NOTES } from '../post/protocol.js'
import { digest } from '../support/digest.js'
import { type ChoiceCalls, ChoiceQuery } from './calls.js'
import type { DynamicField } from './dynamic-fields.js'

export const MAX_SEARCH_LENGTH = 200
/** A search is the dearest of the app's queries, and a post can bring a text for each of a thousand rows. */
const MAX_SEARCHES = 10

interface Box extends DynamicField {
  typed: string
  text: string
  /** Digests of the text and of the choice, from when the page's matches were first shown. */
  noted: readonly string[]
  isNew: boolean
}

/** Reads each lookup's search box, and loads the matches. Those that the user is waiting for come first. */
export async function runSearches(fields: readonly DynamicField[], calls: ChoiceCalls): Promise<void> {
  const boxes = fields.filter(({ kind, field }) => kind.rule.searchLimit !== undefined && !field.readOnly).map(readBox)
  const due = boxes.filter(({ text, offer, field }) => text !== '' && offer.answers && isOnAnswer(field, offer))
  const urgency = ({ offer, isNew }: Box): number => (offer.node?.action ? 2 : Number(isNew))
  const chosen = new Set(due.toSorted((a, b) => urgency(b) - urgency(a)).slice(0, MAX_SEARCHES))
  await Promise.all(
    boxes.map(async (box) => {
      box.offer.search = await searchOf(box, chosen.has(box) ? calls : undefined)
    }),
  )
}

function readBox(dynamic: DynamicField): Box {
  const { node } = dynamic.offer
  const typed = (node?.note(NOTES.search) ?? '').slice(0, MAX_SEARCH_LENGTH)
  // Some databases throw on a NUL, or on half a character.
  const text = typed.replace(/[\p{Cc}\p{Cs}]/gu, ' ').trim()
  const noted = latestNote(node?.notes?.get(NOTES.searched))?.split('.') ?? []
  return { ...dynamic, typed, text, noted, isNew: text !== '' && noted[0] !== digest(text) }
}

/** An answer to htmx holds only a part of the form, and the other lookups' matches would be thrown away. */
function isOnAnswer({ form, htmlName }: Field, offer: Offer): boolean {
  const action = form.input.post?.action
  if (action?.name === 'liveUpdate') return offer.isStale
  return !isLive(action) || action?.htmlName === htmlName
}

async function searchOf({ field, kind, offer, typed, text, noted, isNew }: Box, calls?: ChoiceCalls): Promise<Search> {
  const limit = kind.rule.searchLimit ?? 0
  const matches = offer.answers && (await calls?.search(new ChoiceQuery(kind, offer.answers), text, limit))
  const choice = text === '' ? '' : digest(field.selected.toSorted())
  // With no answers there is nothing to find, and saying so is as good as a search.
  const isShown = matches !== undefined || !offer.answers
  const isRestarted = isShown && (isNew || offer.node?.action !== undefined)
  return {
    typed,
    text,
    matches,
    hasMore: matches !== undefined && matches.size >= limit,
    note: text === '' ? '' : isRestarted ? `${digest(text)}.${choice}` : noted.join('.'),
    isNew,
    isAnswered: !isNew && noted[1] !== choice,
  }
}
