/* Keeps the focus through a round, moves it where a button leads, and brings hidden controls into view. */

import type { ScriptSettings } from '../../schemas/post/rounds.js'
import { type Control, elementsOf, isVisible, isWithin, nameOf, select } from './controls.js'

/** Opens each `<details>` and tab that an element is in. Gives whether it can then be seen. */
export function reveal(element: Element): boolean {
  const around: Element[] = []
  for (let outer = element.parentElement; outer; outer = outer.parentElement) around.unshift(outer)
  for (const outer of around) {
    if (isVisible(element)) break
    if (outer.matches('details')) outer.setAttribute('open', '')
    else if (outer.matches('[role=tabpanel]') && !isVisible(outer)) tabOf(outer)?.click()
  }
  return isVisible(element)
}

function tabOf(panel: Element): HTMLElement | undefined {
  const isOfPanel = (tab: Element): boolean =>
    tab.getAttribute('aria-controls') === panel.id || tab.id === panel.getAttribute('aria-labelledby')
  return select(document, '[role=tab]').find(isOfPanel)
}

/** Focuses the first of these that can take it. */
export function focusFirst(elements: readonly (HTMLElement | null | undefined)[]): void {
  for (const element of elements) {
    element?.focus()
    if (document.activeElement === element) return
  }
}

/** Where a button leads, best first: the field that it acted on, or else what a new page would start with. */
export function targetsIn(form: HTMLFormElement, { id, focus }: ScriptSettings): (HTMLElement | null | undefined)[] {
  const controls = elementsOf(form).filter((one) => !one.matches('fieldset,output') && isVisible(one))
  // A button names its field in its value, as in `add:lines`.
  const subjectOf = (one: Control): string => (one.matches('button') ? one.value.replace(/^\w+:/, '') : nameOf(one))
  const acted = focus === undefined ? [] : controls.filter((one) => focus === '' || isWithin(subjectOf(one), focus))
  const isTypable = (one: Control): boolean => !one.matches('button,[readonly]')
  const [summary, notice, step] = ['summary', 'notice', 'step'].map((part) => document.getElementById(`${id}--${part}`))
  const wrong = controls.filter((one) => one.matches('[aria-invalid=true]'))
  return [...acted.filter(isTypable), ...acted, summary, ...wrong, notice, step, ...controls]
}

/**
 * Notes where the focus and the caret are. The function that it gives puts them back after a morph, and says whether it
 * could. It also scrolls by as much as the control has moved, as when a summary of errors has appeared above it.
 */
export function holdFocus(): (partners: ReadonlyMap<Control, Control>) => boolean {
  const active = document.activeElement as Control
  const { selectionStart, selectionEnd } = active
  const { top } = active.getBoundingClientRect()
  return (partners) => {
    const control = active.isConnected ? active : (document.getElementById(partners.get(active)?.id ?? '') as Control)
    if (!control) return false
    if (document.activeElement !== control) {
      control.focus({ preventScroll: true })
      if (selectionEnd && control.selectionEnd !== null) control.setSelectionRange(selectionStart, selectionEnd)
    }
    const isInView = control !== document.body && top >= 0 && top < innerHeight
    if (isInView) scrollBy({ top: control.getBoundingClientRect().top - top, behavior: 'instant' })
    return document.activeElement === control
  }
}
