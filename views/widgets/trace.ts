import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import { Controls } from '../page/controls.js'
import type { Frame } from '../runtime/frame.js'
import type { Block } from '../runtime/library.js'
import { candidateNames } from './choose-block.js'

interface Drawing {
  /** No template or schema named the block. */
  automatic: boolean
  props: Data | undefined
  html: string
}

/** Tells the `trace` option how a field was drawn. */
export function traceField(
  frame: Frame,
  field: Field,
  { name: block, library, template }: Block,
  drawing: Drawing,
): void {
  const { render } = frame
  const names = drawing.automatic ? candidateNames(library, field) : [block]
  // Only the markup can tell that a template made a password of a plain string.
  const isPassword = new Controls(drawing.html).controlOf(field.htmlName)?.type === 'password'
  const entry = {
    field: field.path,
    library: library.name,
    definedIn: template.describe(render),
    block,
    tried: names.slice(0, names.indexOf(block) + 1),
    value: isPassword ? '' : field.value,
    props: Object.keys(drawing.props ?? {}),
    runs: render.engine.cache?.takeRunning?.(field, frame) ?? [],
  }
  render.engine.trace?.(entry, render.host)
}
