/*
 * Chips for TagsInput, in a file of its own that only pages with one load. The server's box stays the control: it is
 * put out of sight, and always holds the chips and whatever is being typed. So rounds, reloads and submits need to know
 * nothing of chips, and a tag that is half typed is not lost.
 */

import { SETTINGS_ATTRIBUTE } from '../../../schemas/post/rounds.js'
import { joinTags, splitTags, TAGS_ATTRIBUTE } from '../../../schemas/post/tags.js'

const STARTED = Symbol.for('fastify-schema-forms/tags')
/** On what this script has added. */
const ADDED = 'data-forms-chips'
const OUT_OF_SIGHT = 'position:absolute;width:1px;height:1px;min-height:0;padding:0;border:0;opacity:0'
/** What the entry takes from the box, now and after each round. */
const SHARED = /^(?:class|list|dir|placeholder|inputmode|spellcheck|autocapitalize|aria-(?!hidden$).*)$/

class Chips {
  readonly #box: HTMLInputElement
  readonly #entry = document.createElement('input')
  readonly #list: HTMLElement
  readonly #chip: Element
  readonly #listeners = new AbortController()
  #tags: string[] = []
  /** The box's text when it last agreed with the chips. */
  #text: string | undefined

  constructor(box: HTMLInputElement, list: HTMLElement) {
    this.#box = box
    this.#list = list
    this.#chip = list.firstElementChild as Element
    const entry = this.#entry
    for (const added of [list, entry]) added.setAttribute(ADDED, '')
    // It reads out each tag that is added.
    list.ariaLive = 'polite'
    entry.type = 'text'
    entry.autocomplete = 'off'
    box.before(list, entry)
    const hadFocus = document.activeElement === box
    box.style.cssText = OUT_OF_SIGHT
    box.tabIndex = -1
    box.ariaHidden = 'true'
    this.#listen()
    this.update()
    if (hadFocus) entry.focus()
  }

  get isInPlace(): boolean {
    return isOpen(this.#box) && this.#box.isConnected && this.#entry.parentNode === this.#box.parentNode
  }

  /** Follows what the server or the browser has done to the box. */
  update(): void {
    const [box, entry] = [this.#box, this.#entry]
    for (const name of new Set([...box.getAttributeNames(), ...entry.getAttributeNames()])) {
      const value = box.getAttribute(name)
      if (!SHARED.test(name) || value === entry.getAttribute(name)) continue
      if (value === null) entry.removeAttribute(name)
      else entry.setAttribute(name, value)
    }
    entry.ariaLabel ??= labelOf(box)
    // The server writes "a,b" back as "a, b", which must not turn a half-typed "b" into a chip.
    const isSame = this.#text !== undefined && joinTags(splitTags(box.value)) === joinTags(splitTags(this.#text))
    this.#text = box.value
    if (isSame) return
    entry.value = ''
    this.#show(splitTags(box.value))
  }

  stop(): void {
    this.#listeners.abort()
    restore(this.#box, [this.#list, this.#entry])
  }

  #listen(): void {
    const [box, entry, list] = [this.#box, this.#entry, this.#list]
    const { signal } = this.#listeners
    // Its label, a link in the summary of errors and a row's button all lead to the box.
    box.addEventListener('focus', () => entry.focus(), { signal })
    entry.addEventListener('input', (event) => {
      const { isComposing, inputType } = event as InputEvent
      // A suggestion that is picked comes with no `inputType`, or as a replacement.
      const isPicked = entry.list !== null && (!inputType || inputType === 'insertReplacementText')
      const { value } = entry
      const isInQuotes = /(?:^|,)\s*"/.test(value) && value.split('"').length % 2 === 0
      if (!isComposing && !isInQuotes && (isPicked || /,\s*$/.test(value))) this.#commit()
      else this.#write('input')
    })
    entry.addEventListener('keydown', (event) => {
      if (event.isComposing) return
      if (event.key === 'Enter' && entry.value.trim() !== '') this.#commit()
      else if (event.key === 'Backspace' && entry.value === '' && !event.repeat) this.#reopenLast()
      else return
      event.preventDefault()
    })
    // What is typed stays in the entry. A new chip would move the button that the user is about to click.
    entry.addEventListener('focusout', ({ relatedTarget }) => {
      if (document.activeElement !== entry && relatedTarget !== box)
        box.dispatchEvent(new FocusEvent('focusout', { bubbles: true, relatedTarget }))
    })
    list.addEventListener('click', ({ target }) => {
      const chip = (target as Element).closest('button')?.closest('li')
      if (!chip) return
      const index = [...list.children].indexOf(chip)
      this.#change(this.#tags.toSpliced(index, 1))
      const next = list.children[index] ?? list.lastElementChild
      ;(next?.querySelector('button') ?? entry).focus()
    })
  }

  #commit(): void {
    const typed = new Set(splitTags(this.#entry.value))
    this.#entry.value = ''
    this.#change([...this.#tags, ...[...typed].filter((tag) => tag !== '' && !this.#tags.includes(tag))])
  }

  #reopenLast(): void {
    this.#entry.value = joinTags(this.#tags.slice(-1))
    this.#change(this.#tags.slice(0, -1))
  }

  #change(tags: string[]): void {
    this.#show(tags)
    this.#write('input', 'change')
  }

  #write(...events: string[]): void {
    this.#text = this.#box.value = [joinTags(this.#tags), this.#entry.value].filter(Boolean).join(', ')
    for (const type of events) this.#box.dispatchEvent(new Event(type, { bubbles: true }))
  }

  /** Chips that stay are left alone, or a screen reader would read them all again. */
  #show(tags: string[]): void {
    const list = this.#list
    const old = [...list.children].map((chip, index) => ({ chip, tag: this.#tags[index] }))
    let kept = 0
    for (const { chip, tag } of old) {
      if (tag !== undefined && tag === tags[kept]) kept++
      else chip.remove()
    }
    for (const tag of tags.slice(kept)) {
      const chip = list.appendChild(this.#chip.cloneNode(true) as Element)
      chip.querySelector('bdi')?.append(tag)
      const button = chip.querySelector('button')
      if (button) button.ariaLabel = button.ariaLabel?.replace('{tag}', () => tag) ?? tag
    }
    list.style.setProperty('display', tags.length > 0 ? '' : 'none', 'important')
    this.#tags = tags
  }
}

function isOpen(box: HTMLInputElement): boolean {
  return box.matches(`[${TAGS_ATTRIBUTE}]:enabled:not([readonly])`)
}

function labelOf(box: HTMLInputElement): string {
  const label = box.labels?.[0]?.cloneNode(true) as Element | undefined
  for (const hidden of label?.querySelectorAll('[aria-hidden]') ?? []) hidden.remove()
  return label?.textContent?.trim() ?? ''
}

function restore(box: HTMLInputElement, added: Iterable<Element>): void {
  for (const element of added) element.remove()
  for (const name of ['style', 'tabindex', 'aria-hidden']) box.removeAttribute(name)
}

const all = new Map<HTMLInputElement, Chips>()

function findBoxes(): void {
  for (const [box, chips] of all) {
    if (chips.isInPlace) chips.update()
    else if (all.delete(box)) chips.stop()
  }
  for (const box of document.querySelectorAll<HTMLInputElement>(`input[${TAGS_ATTRIBUTE}]`)) {
    const around = box.parentElement as Element
    const list = around.querySelector('template')?.content.firstElementChild
    if (all.has(box) || !list || !isOpen(box) || !box.form?.querySelector(`[${SETTINGS_ATTRIBUTE}]`)) continue
    // Turbo and htmx bring back copies of the page, with chips that no longer listen.
    restore(box, around.querySelectorAll(`[${ADDED}]`))
    all.set(box, new Chips(box, document.importNode(list as HTMLElement, true)))
  }
}

if (typeof document !== 'undefined' && !(STARTED in window)) {
  Object.assign(window, { [STARTED]: true })
  for (const type of ['forms:ready', 'forms:round-end', 'htmx:afterSettle', 'htmx:after:settle', 'pageshow'])
    addEventListener(type, findBoxes, true)
  // The form is reset only after this event.
  addEventListener('reset', () => setTimeout(findBoxes), true)
  findBoxes()
}
