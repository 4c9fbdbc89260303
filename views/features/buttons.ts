import type { Field } from '../../schemas/form/field.js'
import { ACTION_FIELD, type Action, formatAction } from '../../schemas/post/protocol.js'
import type { Data } from '../../schemas/support/values.js'
import { pageOf } from '../page/page-form.js'

const ARROWS: Partial<Record<Action, string>> = { up: '↑', down: '↓' }

/** The props of a button that asks for another round. Enter must not press it. */
export function buttonFor(field: Field, action: Action, ownLabel?: unknown, isCompact = false): Data {
  const { translator } = field.form
  const { focus, enterKey } = pageOf(field)
  const word = typeof ownLabel === 'string' ? ownLabel : translator.text(`ui.${action}`)
  const detail = field.label
  const name = detail ? translator.text('ui.about', { subject: word, detail }) : undefined
  const isAmbiguous = typeof ownLabel !== 'string' && (action === 'add' || action === 'remove') && isAmongOthers(field)
  const label = (isAmbiguous && name) || (isCompact && name && ARROWS[action]) || word
  enterKey.avoidButton()
  const attrs = {
    name: ACTION_FIELD,
    value: formatAction(action, field.htmlName),
    id: `${field.id}--${action}`,
    'aria-label': name,
    formnovalidate: true,
    autofocus: focus.goesToButtonOf(field),
  }
  return { action, label, attrs }
}

/** Rows within rows end in several buttons, one below the other. A bare "Add" would not say which list it is for. */
function isAmongOthers(field: Field): boolean {
  const owner = field.origin && field.parent ? field.parent : field
  return owner.descriptor.isInRow || field.children.some(holdsRows)
}

function holdsRows({ descriptor, children, readOnly, widgetType }: Field): boolean {
  const isRepeated = descriptor.structure === 'list' || descriptor.structure === 'map'
  return !readOnly && (isRepeated ? widgetType !== 'TagsInput' : children.some(holdsRows))
}
