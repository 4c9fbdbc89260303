/* What the server says about a form, and the parts of it that a round keeps up to date. */

import { type RowOrder, type ScriptSettings, SETTINGS_ATTRIBUTE } from '../../schemas/post/rounds.js'
import { isWithin, select } from './controls.js'

export const SETTINGS = `template[${SETTINGS_ATTRIBUTE}]`

export function templateOf(form: HTMLFormElement): HTMLTemplateElement | undefined {
  return select<HTMLTemplateElement>(form, SETTINGS)[0]
}

export function settingsTextOf(form: HTMLFormElement): string {
  return templateOf(form)?.getAttribute(SETTINGS_ATTRIBUTE) ?? ''
}

export function settingsOf(form: HTMLFormElement): ScriptSettings {
  return JSON.parse(settingsTextOf(form))
}

export function formsIn(page: Document): HTMLFormElement[] {
  return select(page, SETTINGS).flatMap((template) => template.closest('form') ?? [])
}

export function isSecret({ secrets }: ScriptSettings, name: string): boolean {
  return secrets.some((secret) => isWithin(name, secret))
}

/** Gives what a name or an id has become now that rows have moved. It is undefined within a row that was removed. */
export type Rename = (name: string) => string | undefined

export function renamer(lists: readonly RowOrder[], of: 'name' | 'id'): Rename {
  return (old) => {
    let text = old
    for (const [name, id, postedAt] of lists) {
      const prefix = of === 'id' ? `${id}-` : `${name}.`
      const [index] = (text.startsWith(prefix) && /^\d+(?!\w)/.exec(text.slice(prefix.length))) || []
      if (index === undefined) continue
      const now = postedAt.indexOf(Number(index))
      if (now < 0) return undefined
      text = prefix + now + text.slice(prefix.length + index.length)
    }
    return text
  }
}
