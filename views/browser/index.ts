/*
 * The browser script. The server draws and decides everything: the script posts the form as it stands (a "round"), and
 * lays the page that comes back into the form, keeping whatever the user did meanwhile. rounds.ts is its heart.
 *
 * This file finds the forms, and hands each its events. It listens on the window as events go down, so that it comes
 * before htmx and Turbo, which then never see a round.
 */

import { SETTINGS_ATTRIBUTE } from '../../schemas/post/rounds.js'
import { type Control, isSubmitButton, memberOf } from './controls.js'
import { focusFirst, reveal } from './focus.js'
import { LiveForm } from './live-form.js'
import { inheritPlace } from './memory.js'
import { formsIn, settingsTextOf, templateOf } from './settings.js'
import { partSelector } from './status.js'
import { cancel } from './submits.js'

export type { FormsEventMap, RoundDetail, RoundEndDetail } from './events.js'

const STARTED = Symbol.for('fastify-schema-forms')
/** A finger's second tap within this time and distance is a double click, which touch screens do not always say. */
const DOUBLE_TAP = { milliseconds: 400, pixels: 24 }
/** A press that lasts longer is a drag, or its end was never reported. */
const LONGEST_CLICK = 1_000

const forms = new Map<HTMLFormElement, LiveForm>()
/** The user has reloaded this page or come back to it, and has done nothing on it yet. */
let isReturn = false
let click: Promise<void> | undefined

function listen<Type extends keyof WindowEventMap>(type: Type, listener: (event: WindowEventMap[Type]) => void): void
function listen(type: string, listener: (event: CustomEvent) => void): void
function listen(type: string, listener: (event: never) => void): void {
  addEventListener(type, listener as EventListener, true)
}

function liveFormOf(target: EventTarget | null): LiveForm | undefined {
  const form =
    target instanceof HTMLFormElement ? target : ((target as Control).form ?? (target as Control).closest?.('form'))
  return forms.get(form as HTMLFormElement)
}

function findForms(isRedrawn = false): void {
  for (const [form, live] of forms) {
    if (form.isConnected && live.settingsText === settingsTextOf(form) && !isRedrawn) continue
    live.stop()
    forms.delete(form)
  }
  for (const form of formsIn(document)) {
    // Until htmx has settled a new form, its elements have the attributes of the old one's.
    if (
      !forms.has(form) &&
      !templateOf(form)?.closest('.htmx-added') &&
      new URL(memberOf(form, 'action')).origin === location.origin
    )
      forms.set(form, new LiveForm(form, isReturn, async () => await click))
  }
}

function watchControls(): void {
  const hand = (act: (live: LiveForm, control: Control, event: FocusEvent) => void) => (event: Event) => {
    const live = liveFormOf(event.target)
    if (live) act(live, event.target as Control, event as FocusEvent)
  }
  listen(
    'input',
    hand((live, control) => live.onInput(control)),
  )
  listen(
    'change',
    hand((live, control) => live.onChange(control)),
  )
  listen(
    'focusout',
    hand((live, control, event) => live.onLeave(control, event.relatedTarget)),
  )
  listen(
    'invalid',
    ({ target }) => liveFormOf(target) && (target as Element).closest('details') && reveal(target as Element),
  )
  listen('keydown', (event) => {
    isReturn = false
    if (event.key === 'Enter' && !event.isComposing && liveFormOf(event.target)?.onEnter(event.target as Control))
      cancel(event)
  })
  listen('submit', (event) => liveFormOf(event.target)?.submits.onSubmit(event))
}

function watchClicks(): void {
  let endClick = (): void => {}
  let pressed: MouseEvent | undefined
  let isTouch = false
  // The first click may have moved anything under the pointer, so the second lands nowhere.
  const isSecondClick = (event: MouseEvent): boolean => {
    if (!pressed || event.detail === 0) return false
    const isNear = Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) < DOUBLE_TAP.pixels
    return isNear && (event.detail > 1 || (isTouch && event.timeStamp - pressed.timeStamp < DOUBLE_TAP.milliseconds))
  }
  listen('pointerdown', ({ pointerType, target }) => {
    isReturn = false
    isTouch = pointerType === 'touch'
    endClick()
    // A select's open list swallows the end of the click.
    if ((target as Element).closest?.('select')) return
    click = new Promise((resolve) => {
      endClick = resolve
      setTimeout(resolve, LONGEST_CLICK)
    })
  })
  for (const type of ['pointerup', 'pointercancel']) listen(type, () => setTimeout(endClick))
  listen('mousedown', (event) => isSecondClick(event) && cancel(event))
  listen('click', (event) => {
    const element = (event.target as Element).closest?.<Control>('button,input,a')
    const live = element && liveFormOf(element)
    const isRetry = element?.matches(partSelector('retry'))
    const isPress = live && (isRetry || isSubmitButton(element))
    // A ticked box may have moved a button under the pointer too.
    if (isSecondClick(event) || (isPress && event.detail > 1)) return cancel(event)
    if (event.detail > 0) pressed = isPress ? event : undefined
    if (element?.matches('a')) followLink(event, element)
    else if (isPress && isRetry) live.rounds.retry()
    else if (isPress) live.submits.onClick(event, element)
  })
}

function followLink(event: Event, link: Element): void {
  const href = link.getAttribute('href') ?? ''
  const control = href.startsWith('#') ? document.getElementById(href.slice(1)) : null
  // A line of the summary of errors.
  if (control && 'form' in control && liveFormOf(control)) {
    cancel(event)
    reveal(control)
    control.scrollIntoView({ block: 'center' })
    focusFirst([control])
  }
  // If htmx or Turbo followed the link, the browser would not ask.
  else if (link.closest('[hx-boost],[data-hx-boost],[hx-boost\\:inherited]') && mustWarn()) event.stopPropagation()
}

function mustWarn(): boolean {
  return [...forms.values()].some(
    (live) => live.rounds.settings.warnsOnLeave && !live.submits.isSending && live.hasUnsavedChanges,
  )
}

function watchLeaving(): void {
  const remember = (): void => {
    for (const live of forms.values()) live.remember()
  }
  for (const type of ['pagehide', 'visibilitychange', 'click', 'submit', 'focusout']) listen(type, remember)
  for (const type of ['beforeunload', 'turbo:click']) listen(type, (event) => mustWarn() && event.preventDefault())
  listen('pageshow', () => {
    for (const { submits } of forms.values()) submits.finish()
  })
  listen('hashchange', () => forms.size > 0 && inheritPlace())
  listen('popstate', ({ state }) => {
    remember()
    isReturn = true
    if (!state?.forms) return
    // Turbo has just put its mark on the entry.
    history.replaceState(state, '')
    // If Turbo or htmx has since shown another page, nothing else would bring this one back.
    if ([...forms.values()].filter((live) => live.followHistory()).length === 0) location.reload()
  })
}

/** htmx and Turbo cancel a submit in order to send it themselves, and say when it starts and ends. */
function watchLibraries(): void {
  const submitsOf = ({ target }: Event) => forms.get(target as HTMLFormElement)?.submits
  for (const type of ['turbo:submit-start', 'htmx:beforeSend', 'htmx:before:request'])
    listen(type, (event) => submitsOf(event)?.start())
  for (const type of ['turbo:submit-end', 'htmx:afterRequest', 'htmx:finally:request']) {
    listen(type, (event) => {
      const { success, xhr, ctx } = event.detail
      const isLeaving = success ?? xhr?.getResponseHeader('hx-redirect') ?? ctx?.response?.headers.get('hx-redirect')
      if (!isLeaving) submitsOf(event)?.finish()
    })
  }
  for (const type of ['htmx:afterSettle', 'htmx:after:settle']) listen(type, () => setTimeout(findForms))
  listen('turbo:morph', () => findForms(true))
}

function start(): void {
  const [entry] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  isReturn = entry?.type === 'reload' || entry?.type === 'back_forward'
  watchControls()
  watchClicks()
  watchLeaving()
  watchLibraries()
  findForms()
  const changes = { childList: true, subtree: true, attributeFilter: [SETTINGS_ATTRIBUTE] }
  new MutationObserver(() => findForms()).observe(document, changes)
}

// A page may load the script twice, and a server may import a bundle that holds it.
if (typeof document !== 'undefined' && !(STARTED in window)) {
  Object.assign(window, { [STARTED]: true })
  if (document.readyState === 'loading') document.addEventListener('readystatechange', start, { once: true })
  else start()
}
