/*
 * Says which element of the page each element of an answer is, by giving the two the same id. Names and ids hold the
 * index of their row, so without this a typed text, a chosen file and the focus would stay behind when a row moves.
 */

import type { RowOrder } from '../../schemas/post/rounds.js'
import { type Control, controlsOf, groupBy, isBox, nameOf, select } from './controls.js'
import { isDrawn, temporaryId } from './morph.js'
import { renamer } from './settings.js'

/** Controls of one sort can stand in for each other, as a text box can for a date that is mistyped. */
export function sortOf(control: Control): string {
  return isBox(control) ? 'box' : /^(?:hidden|file)$/.test(control.type) ? control.type : 'text'
}

function keyOf(control: Control, name: string | undefined): string {
  return JSON.stringify([name, sortOf(control), isBox(control) && control.value])
}

/** The elements around one, as the server drew them, from the outermost. */
function wrappersOf(element: Element, isCounted: (wrapper: Element) => boolean = isDrawn): Element[] {
  const parent = element.parentElement
  if (!parent || parent.nodeName === 'FORM') return []
  return [...wrappersOf(parent, isCounted), ...(isCounted(parent) ? [parent] : [])]
}

export interface Pairing {
  /** The answer's control for each of the page's that it still has. */
  partners: Map<Control, Control>
  /** The elements that have been renamed, and all around them. */
  changed: Set<Node>
}

export function pair(form: HTMLFormElement, answer: HTMLFormElement, rows: RowOrder[]): Pairing {
  const [renameId, rename] = [renamer(rows, 'id'), renamer(rows, 'name')]
  const waiting = groupBy(controlsOf(answer), (control) => keyOf(control, nameOf(control)))
  const partners = new Map<Control, Control>()
  const changed = new Set<Node>()
  const relabel = (element: Element, attribute: string, value: string): void => {
    if (element.getAttribute(attribute) === value) return
    element.setAttribute(attribute, value)
    for (let outer: Node | null = element; outer && !changed.has(outer); outer = outer.parentNode) changed.add(outer)
  }
  for (const element of select(form, '[id]')) relabel(element, 'id', renameId(element.id) ?? temporaryId())
  const isReordered = rows.some(([, , postedAt]) => postedAt.some((index, now) => index >= 0 && index < now))
  const lost: Control[] = []
  for (const control of controlsOf(form)) {
    const name = rename(nameOf(control))
    const hasMoved = isReordered && name !== nameOf(control)
    const partner = isDrawn(control) ? waiting.get(keyOf(control, name))?.shift() : undefined
    if (name) relabel(control, 'name', name)
    if (partner) {
      partners.set(control, partner)
      partner.id ||= temporaryId()
      if (hasMoved) pairWrappers(control, partner)
    } else if (isDrawn(control)) lost.push(control)
    if (isDrawn(control)) relabel(control, 'id', partner?.id ?? temporaryId())
  }
  // What stood around a lost control must not be used again for another, with a widget's leftovers in it.
  const staying = new Set([...partners.keys()].flatMap((control) => wrappersOf(control)))
  for (const wrapper of lost.flatMap((control) => wrappersOf(control)))
    if (!staying.has(wrapper) && !wrapper.id && !wrapper.matches('details')) relabel(wrapper, 'id', temporaryId())
  // idiomorph looks for no match beyond the focus, even if that is about to go.
  const active = document.activeElement as HTMLElement
  if (active.id && form.contains(active) && !answer.ownerDocument.getElementById(active.id)) active.blur()
  return { partners, changed }
}

/** A row moves whole, with all that was built in it. */
function pairWrappers(control: Control, partner: Control): void {
  const [wrappers, fresh] = [wrappersOf(control), wrappersOf(partner, () => true)]
  if (wrappers.length !== fresh.length) return
  for (const [index, wrapper] of wrappers.entries()) {
    const other = fresh[index] as Element
    if (!wrapper.id && !other.id && wrapper.nodeName === other.nodeName) wrapper.id = other.id = temporaryId()
  }
}
