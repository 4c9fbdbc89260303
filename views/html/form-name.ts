/*
 * A browser that loads a page again, on Back or on a reload, refills its controls but takes the new hidden inputs. Old
 * answers beside new marks of the record would undo someone else's save, and show no conflict. A browser refills only
 * a form that it recognises, so a form with marks has a name that changes with them.
 */

import { markOfText } from '../../schemas/conflicts/marks.js'
import type { ControlElement } from './control-element.js'

const PREFIX = 'seen-'

/** Firefox recognises a form by its `name`. */
export function formNameFor(marks: string): string {
  return PREFIX + markOfText(marks)
}

/** Chromium goes by the names of the first two controls, so this stands first. Being disabled, it is never posted. */
export function nameTag(formName: string): string {
  return `<input type="hidden" name="${formName}" disabled>`
}

export function isNameTag({ type, name, state }: ControlElement): boolean {
  return type === 'hidden' && state === 'disabled' && name.startsWith(PREFIX)
}
