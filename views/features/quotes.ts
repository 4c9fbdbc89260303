import { hasQuote, revealQuote } from '../../schemas/conflicts/conflict.js'
import type { Field } from '../../schemas/form/field.js'
import { Controls } from '../page/controls.js'
import type { Drawing, Feature } from '../page/page.js'
import { pageOf } from '../page/page-form.js'

export const QUOTES: Feature = { draw: ({ field, part }, draw) => withQuotes([field], draw, part) }

/**
 * Draws fields that may have a conflict. Only a widget's markup tells whether its control is a password, so it is
 * drawn without the other person's value first, and again with that value if the control shows its text.
 */
export function withQuotes(fields: readonly Field[], draw: () => string, part: Drawing['part']): string {
  const conflicting = fields.filter(hasQuote)
  if (!conflicting[0]) return draw()
  const { added } = pageOf(conflicting[0]).hiddenInputs
  const before = added.waiting.length
  const unquoted = draw()
  const controls = new Controls(unquoted)
  const open = conflicting.filter(({ htmlName }) => {
    const elements = controls.elementsOf(htmlName)
    return elements.length > 0 && elements.every(({ type }) => type !== 'password')
  })
  if (open.length === 0) return unquoted
  // If the block called `formRest()`, a second run would lack the fields that the first has drawn.
  const isOwn = (drawn: Field): boolean => fields.some((field) => drawn === field || drawn === field.parent)
  const mayRepeat = added.waiting.slice(before).every(({ field }) => isOwn(field))
  const problems = open.map((field) => field.problems)
  open.forEach(revealQuote)
  const html = (mayRepeat ? draw() : unquoted) + open.map((field) => drawWholeValue(field, part)).join('')
  // A template may never print this markup. The summary gets the quote once the control is found in the form.
  for (const [index, field] of open.entries()) field.replaceProblems(problems[index] ?? [])
  return html
}

function drawWholeValue(field: Field, part: Drawing['part']): string {
  const whole = field.problems.find(({ code }) => code === 'conflict')?.params.whole
  if (typeof whole !== 'string') return ''
  const { translator } = field.form
  const label = translator.text('ui.theirValue')
  return part('_theirValue', { id: `${field.id}--theirs`, label, lines: whole.split(/\r\n|[\r\n]/) })
}
