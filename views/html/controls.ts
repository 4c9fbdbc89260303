import type { Control } from '../../schemas/form/kind.js'
import { NOTE_MARK } from '../../schemas/post/protocol.js'
import { escapeText } from './markup.js'

const ACTION = `${NOTE_MARK}action`

export interface DrawnControl extends Control {
  /** As it stands in the markup, escaped. For a button, the name of the field that it acts on. */
  name: string
  id: string | undefined
}

/** The first control of a field that the user can see, and its turn among all controls. */
export interface Anchor {
  id: string | undefined
  position: number
}

// A widget is markup only, so what it asks of the browser is read from that markup. Users' text cannot
// be mistaken for a tag or an attribute here, because its `<` and quotes are escaped.
const TAG = /<(?:input|select|textarea|button)(?=[\s/>])/gi
const TYPES_BY_INITIAL: Record<string, string> = { i: 'input', s: 'select', t: 'textarea', b: 'button' }
const [SPACE, QUOTE, APOSTROPHE, SLASH, EQUALS, CLOSE] = [32, 34, 39, 47, 61, 62]

function controlsIn(html: string): DrawnControl[] {
  const controls: DrawnControl[] = []
  TAG.lastIndex = 0
  while (TAG.test(html)) {
    const type = TYPES_BY_INITIAL[html.charAt(html.lastIndexOf('<', TAG.lastIndex - 1) + 1).toLowerCase()] ?? 'input'
    const control: DrawnControl = { name: '', id: undefined, type, disabled: false }
    TAG.lastIndex = readAttributes(html, TAG.lastIndex, control)
    if (control.name !== '') controls.push(control)
  }
  return controls
}

/** Reads to the end of a tag, and gives its position. Written by hand because it runs for every field. */
function readAttributes(html: string, start: number, control: DrawnControl): number {
  let value = ''
  let at = start
  while (at < html.length && html.charCodeAt(at) !== CLOSE) {
    const nameEnd = endOfWord(html, at, true)
    if (nameEnd === at) {
      at++
      continue
    }
    const name = html.slice(at, nameEnd).toLowerCase()
    let content = ''
    at = endOfSpace(html, nameEnd)
    if (html.charCodeAt(at) === EQUALS) {
      at = endOfSpace(html, at + 1)
      const isQuoted = html.charCodeAt(at) === QUOTE || html.charCodeAt(at) === APOSTROPHE
      const end = isQuoted ? html.indexOf(html.charAt(at), at + 1) : endOfWord(html, at, false)
      if (end < 0) return html.length
      content = html.slice(isQuoted ? at + 1 : at, end)
      at = isQuoted ? end + 1 : end
    }
    if (name === 'name') control.name = content
    else if (name === 'id') control.id = content
    else if (name === 'value') value = content
    else if (name === 'disabled') control.disabled = true
    else if (name === 'type' && control.type === 'input') control.type = content.toLowerCase()
  }
  if (control.name === ACTION) control.name = `${value.slice(value.indexOf(':') + 1)}${ACTION}`
  return at
}

function endOfSpace(html: string, start: number): number {
  let at = start
  while (html.charCodeAt(at) <= SPACE) at++
  return at
}

function endOfWord(html: string, start: number, isName: boolean): number {
  for (let at = start; at < html.length; at++) {
    const code = html.charCodeAt(at)
    if (code <= SPACE || code === CLOSE || (isName && (code === EQUALS || code === SLASH))) return at
  }
  return html.length
}

/** The controls of some markup, by the field that each belongs to. */
export class ControlIndex {
  private readonly own = new Map<string, DrawnControl>()
  private readonly visible = new Map<string, Anchor>()
  private readonly controls: readonly DrawnControl[]

  constructor(html: string) {
    this.controls = controlsIn(html)
    for (const control of this.controls) {
      const isPart = control.name.indexOf(NOTE_MARK) !== control.name.lastIndexOf(NOTE_MARK)
      const name = isPart ? control.name.slice(0, control.name.indexOf(NOTE_MARK)) : control.name
      const earlier = this.own.get(name)
      // Some pages put a hidden "false" before a checkbox, and some disable one choice of several.
      if (!earlier || earlier.type === 'hidden' || earlier.disabled) this.own.set(name, control)
    }
  }

  controlOf(htmlName: string): DrawnControl | undefined {
    return this.own.get(escapeText(htmlName))
  }

  /** The first control that the user can see of a field, or of anything within it. */
  anchorOf(htmlName: string): Anchor | undefined {
    if (this.visible.size === 0) this.indexVisible()
    return this.visible.get(escapeText(htmlName))
  }

  private indexVisible(): void {
    for (const [position, { name, id, type }] of this.controls.entries()) {
      if (type === 'hidden' || name.endsWith(`${NOTE_MARK}clear`)) continue
      for (let prefix = name; prefix !== '' && !this.visible.has(prefix); ) {
        this.visible.set(prefix, { id, position })
        prefix = prefix.slice(0, Math.max(0, prefix.lastIndexOf('.'), prefix.lastIndexOf(NOTE_MARK)))
      }
    }
  }
}
