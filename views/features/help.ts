import type { Data } from '../../schemas/support/values.js'
import { Markup, toHtml, withLineBreaks } from '../html/markup.js'
import type { Drawing } from '../page/page.js'

/** A field's help, with one more line of HTML below it. */
export function helpWith(drawing: Drawing, props: Data | undefined, line: string): Markup {
  const help = toHtml(withLineBreaks(drawing.asProp(props?.helpText) ?? drawing.field.helpText))
  return new Markup(`${help}${help && '<br>'}${line}`)
}
