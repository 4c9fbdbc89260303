import { isMarkup, toHtml } from '../html/markup.js'
import { currentFrame, type Writer } from './frame.js'

/** What a tag prints for a value that is not a string; undefined leaves it to Eta. */
export function printLoose(value: unknown): string | undefined {
  if (isMarkup(value)) return value.toString()
  if (Array.isArray(value) && isPrintable(value)) return value.map(printItem).join('')
  const current = currentFrame()
  if (!current) return undefined
  if (value === undefined || value === null) return ''
  return typeof value === 'function' ? current.within().capture(value as Writer) : undefined
}

/** Whether `printLoose` prints it as markup. */
export function isPrintable(value: unknown): boolean {
  return holdsPrintable(value, undefined)
}

/** `around` are the lists that hold the value, since a list may hold itself. */
function holdsPrintable(value: unknown, around: readonly unknown[] | undefined): boolean {
  if (Array.isArray(value)) {
    const lists = [...(around ?? []), value]
    return !around?.includes(value) && value.some((item) => holdsPrintable(item, lists))
  }
  return isMarkup(value) || (typeof value === 'function' && currentFrame() !== undefined)
}

function printItem(item: unknown): string {
  return item === false ? '' : (printLoose(item) ?? toHtml(item))
}
