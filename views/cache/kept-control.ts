/*
 * The plugin has to know which controls a browser will post, and can always read the page to find out. Markup that is
 * kept is read once instead, with its tokens in it. That holds for each use only if no text in a hole could change it.
 */

import { readMarkup } from '../html/reader.js'
import { Controls, type DrawnControl } from '../page/controls.js'

/** Whole tags and text. A token has an `&`, so here it can only be in text or within quotes, as escaping requires. */
const TEXT_OR_TAG = /[^<]+|<\/?[a-z][\w-]*(?:\s+[\w:.@-]+(?:="[^"<]*"|='[^'<]*')?)*\s*\/?>/giy
/** The type decides whether a custom element is a control at all. */
const TYPE = /\stype=(?:"[^"]*|'[^']*)/gi
const PROBE_NAME = '~probe'

/** Stands where other markup goes, to learn what would become of a control there. */
export const PROBE = `<input name="${PROBE_NAME}">`

export interface Contents {
  /** It has no control but its field's, and leaves those within it and after it as they are. */
  isSelfContained: boolean
  /** The field's control, if no other markup goes into it. */
  control: DrawnControl | undefined
}

const UNSURE: Contents = { isSelfContained: false, control: undefined }

/** `sample` must have `probes` of `PROBE`. `htmlName` is the field's as the sample has it, if it may have a control. */
export function contentsOf(
  sample: string,
  probes: number,
  htmlName: string | undefined,
  hasToken: (text: string) => boolean,
): Contents {
  if (sample.replace(TEXT_OR_TAG, '') !== '' || sample.match(TYPE)?.some(hasToken)) return UNSURE
  const { forms, controls } = readMarkup(sample + PROBE)
  const own = controls.filter(({ name }) => name === htmlName)
  const others = controls.filter(({ name }) => name !== htmlName)
  const staysInForm = controls.every(({ form, formId }) => form === undefined && formId === undefined)
  const leavesOthers = others.every(({ name, state }) => name === PROBE_NAME && state === 'active')
  // Of several boxes, which are not posted goes by their values, and a value may be a token.
  const isPlain = own.length === 1 || own.every(({ state }) => state === 'active')
  if (forms.length > 0 || !staysInForm || !leavesOthers || others.length !== probes + 1 || !isPlain) return UNSURE
  const control = htmlName === undefined ? undefined : new Controls(sample).controlOf(htmlName)
  if (hasToken(JSON.stringify(control ?? ''))) return UNSURE
  // A slice of a string would hold on to the whole sample.
  return { isSelfContained: true, control: probes === 0 ? structuredClone(control) : undefined }
}
