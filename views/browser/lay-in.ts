/*
 * Lays the answer to a round into the form. The answer knows the form as it was sent. Whatever the user has changed
 * since is theirs, and so are their secrets and files, which no answer holds. All else is the server's.
 */

import { noteName } from '../../schemas/post/protocol.js'
import type { ScriptSettings } from '../../schemas/post/rounds.js'
import {
  areSame,
  type Control,
  canHold,
  controlsOf,
  fieldOf,
  groupBy,
  nameOf,
  select,
  type Values,
  valuesOf,
  write,
} from './controls.js'
import { isDrawn, morph, type Region } from './morph.js'
import { pair, sortOf } from './pairing.js'
import { isSecret, renamer } from './settings.js'

/** An app puts this on an element outside the form, such as a total, to have rounds update it. It needs an id. */
export const UPDATED = '[data-forms-update][id]'

export interface Answer {
  form: HTMLFormElement
  settings: ScriptSettings
  /** The page's form when the round left. */
  sent: Values
  hasUploaded: boolean
}

export interface Changes {
  added: Element[]
  /** The form has gained or lost a control that the user can see. */
  hasOtherControls: boolean
  partners: Map<Control, Control>
}

/**
 * The values that the answer must not overwrite, under their new names. Undefined if it has no place for something
 * that the user has done since, such as a pick among matches that it has replaced. The round is then sent again.
 */
export function valuesToKeep(form: HTMLFormElement, settings: ScriptSettings, answer: Answer): Values | undefined {
  const { sent } = answer
  const [now, drawn] = [valuesOf(form), valuesOf(answer.form)]
  const [controls, freshControls] = [form, answer.form].map((one) => groupBy(controlsOf(one), nameOf))
  const rename = renamer(answer.settings.rows, 'name')
  const kept: Values = new Map()
  for (const [old, [control]] of controls ?? []) {
    const name = rename(old)
    if (!name || !control || !isDrawn(control)) continue
    const values = now.get(old) ?? []
    const isEdited = !areSame(values, sent.get(old))
    const isFile = sortOf(control) === 'file'
    const isWithheld = isFile ? !answer.hasUploaded : sortOf(control) !== 'hidden' && isSecret(settings, old)
    if (!isEdited && !isWithheld) continue
    const fresh = freshControls?.get(name) ?? []
    const offer = (of: string): string => noteName(fieldOf(of), 'for')
    const fits =
      fresh.some((one) => sortOf(one) === sortOf(control)) &&
      canHold(fresh, values) &&
      // Region 2 of another country is another region.
      areSame(sent.get(offer(old)), drawn.get(offer(name))) &&
      (isFile ? isWithheld : !isSecret(settings, old) || isSecret(answer.settings, name))
    if (fits) kept.set(name, values)
    else if (isEdited) return undefined
  }
  return kept
}

export function layIn(form: HTMLFormElement, answer: Answer, kept: Values): Changes {
  const wanted = new Map([...valuesOf(answer.form), ...kept])
  const visible = (one: HTMLFormElement): Control[] => controlsOf(one).filter(({ type }) => type !== 'hidden')
  const [before, after] = [visible(form), visible(answer.form)]
  const { partners, changed } = pair(form, answer.form, answer.settings.rows)
  const hasOtherControls = before.length !== after.length || before.some((one) => isDrawn(one) && !partners.has(one))
  const regions = select(document, UPDATED).flatMap((element): Region[] => {
    const fresh = answer.form.ownerDocument.getElementById(element.id)
    return fresh && isDrawn(element) && !form.contains(element) ? [[element, fresh]] : []
  })
  const isWithinOther = regions.some(([element]) => element.contains(form))
  const added = morph(isWithinOther ? regions : [[form, answer.form], ...regions], changed)
  const now = valuesOf(form)
  for (const [name, controls] of groupBy(controlsOf(form).filter(isDrawn), nameOf)) {
    if (!areSame(now.get(name), wanted.get(name))) write(controls, wanted.get(name) ?? [])
  }
  return { added, hasOtherControls, partners }
}
