import type { Control } from '../schemas/kinds/kind.js'
import { NOTE } from '../schemas/names.js'
import { escapeText } from './markup.js'

// A widget is markup only, so what it asks of the browser is read from that markup. Users' text cannot
// be mistaken for a tag or an attribute here, because its `<` and quotes are escaped.
const TAG = /<(input|select|textarea|button)(?=[\s/>])((?:"[^"]*"|'[^']*'|[^'">])*)>/gi
const ATTRIBUTE = /([^\s"'=/]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g
const ACTION = `${NOTE}action`

export interface DrawnControl extends Control {
  /** As it stands in the markup, escaped. For a button, the name of the field that it acts on. */
  name: string
  id: string | undefined
}

export function controlsIn(html: string): DrawnControl[] {
  const controls: DrawnControl[] = []
  for (const [, tag = '', text = ''] of html.matchAll(TAG)) {
    const control: DrawnControl = { name: '', id: undefined, type: tag.toLowerCase(), disabled: false }
    let value = ''
    ATTRIBUTE.lastIndex = 0
    for (let match = ATTRIBUTE.exec(text); match; match = ATTRIBUTE.exec(text)) {
      const name = match[1]?.toLowerCase()
      const content = match[2] ?? match[3] ?? match[4] ?? ''
      if (name === 'name') control.name = content
      else if (name === 'id') control.id = content
      else if (name === 'value') value = content
      else if (name === 'disabled') control.disabled = true
      else if (name === 'type' && control.type === 'input') control.type = content.toLowerCase()
    }
    if (control.name === ACTION) control.name = `${value.slice(value.indexOf(':') + 1)}${ACTION}`
    if (control.name !== '') controls.push(control)
  }
  return controls
}

/** The controls of some markup, by the field that each belongs to. */
export class ControlIndex {
  private readonly own = new Map<string, DrawnControl>()
  private readonly visible = new Map<string, { id: string | undefined; position: number }>()
  private readonly controls: readonly DrawnControl[]

  constructor(html: string) {
    this.controls = controlsIn(html)
    for (const control of this.controls) {
      const isPart = control.name.indexOf(NOTE) !== control.name.lastIndexOf(NOTE)
      const name = isPart ? control.name.slice(0, control.name.indexOf(NOTE)) : control.name
      const earlier = this.own.get(name)
      // Some pages put a hidden "false" before a checkbox, and some disable one choice of several.
      if (!earlier || earlier.type === 'hidden' || earlier.disabled) this.own.set(name, control)
    }
  }

  controlOf(htmlName: string): DrawnControl | undefined {
    return this.own.get(escapeText(htmlName))
  }

  /** The first control that the user can see of a field, or of anything within it. */
  anchorOf(htmlName: string): { id: string | undefined; position: number } | undefined {
    if (this.visible.size === 0) this.indexVisible()
    return this.visible.get(escapeText(htmlName))
  }

  private indexVisible(): void {
    for (const [position, { name, id, type }] of this.controls.entries()) {
      if (type === 'hidden' || name.endsWith(`${NOTE}clear`)) continue
      for (let prefix = name; prefix !== '' && !this.visible.has(prefix); ) {
        this.visible.set(prefix, { id, position })
        prefix = prefix.slice(0, Math.max(0, prefix.lastIndexOf('.'), prefix.lastIndexOf(NOTE)))
      }
    }
  }
}
