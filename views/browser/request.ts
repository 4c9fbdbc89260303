/* Sends a round, and finds the form in the page that answers it. */

import { ROUND_HEADER } from '../../schemas/post/rounds.js'
import { isText, memberOf, select, type Value } from './controls.js'
import { formsIn, settingsOf } from './settings.js'

export type Entry = [name: string, value: Value]

const TIME_OUT = 15_000
/** An upload gets a millisecond more for each so many bytes, which is the pace of a poor mobile line. */
const BYTES_PER_MILLISECOND = 5
const SHOWS_FORM = [200, 409, 422]

export function isPost(form: HTMLFormElement): boolean {
  return memberOf(form, 'method') === 'post'
}

/**
 * Gives the answer's form, or nothing if the post is complete and only the handler is left to run. It throws if the
 * round fails, as it does when it ends on a log-in page. Unlike `fetch` and `DOMParser`, an XMLHttpRequest parses its
 * answer even where a Content-Security-Policy requires Trusted Types.
 */
export async function send(
  form: HTMLFormElement,
  entries: readonly Entry[],
  request: XMLHttpRequest,
): Promise<HTMLFormElement | undefined> {
  const url = new URL(memberOf(form, 'action'))
  const body = isPost(form) && /multipart/.test(memberOf(form, 'enctype')) ? new FormData() : new URLSearchParams()
  let patience = TIME_OUT
  for (const [name, value] of entries) {
    if (!isText(value)) patience += value.size / BYTES_PER_MILLISECOND
    body.append(name, value as string)
  }
  if (!isPost(form)) url.search = String(body)
  request.open(memberOf(form, 'method'), url)
  request.setRequestHeader('accept', 'text/html')
  request.setRequestHeader(ROUND_HEADER, 'true')
  request.responseType = 'document'
  request.send(body)
  const timer = setTimeout(() => request.abort(), patience)
  await new Promise((resolve) => request.addEventListener('loadend', resolve))
  clearTimeout(timer)
  if (request.getResponseHeader(ROUND_HEADER)) return undefined
  const page = request.responseXML
  const answer = page && formsIn(page).find((one) => settingsOf(one).isPosted)
  if (!answer || !SHOWS_FORM.includes(request.status)) throw new Error()
  // A parser without scripts makes elements of what is in a <noscript>, and their notes would be posted.
  for (const element of select(answer, 'noscript')) element.replaceChildren()
  return answer
}
