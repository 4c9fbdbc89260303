import { textsOf } from '../answers/texts.js'
import type { Field } from '../form/field.js'
import type { Form } from '../form/form.js'
import { ValueField } from '../form/value-field.js'
import { Problem } from '../support/problem.js'

/** The names that lead to a field on the merged page. */
export type PagePath = readonly string[]

export interface Conflict {
  path: PagePath
  /** The other value, for the message to quote. */
  theirs?: Field | undefined
  /** Else the message `conflict.<variant>`. */
  variant?: Variant
  /** The field that the message names. */
  about?: string
}

export type Variant =
  'unquoted' | 'added' | 'restored' | 'removed' | 'rowRemoved' | 'order' | 'dropped' | 'locked' | 'deleted'

/** The message stands twice in the page, and the other value may be a whole document. */
const MAX_QUOTED_LENGTH = 1_000

/** Puts each conflict on its field of the merged form, or on the nearest one around it. */
export function reportConflicts(form: Form, conflicts: readonly Conflict[]): void {
  for (const conflict of conflicts) {
    const { field, isExact } = locateOnPage(form.root, conflict.path)
    const holder = field.isUnion && conflict.theirs?.isUnion ? field.children[0] : undefined
    const target = holder ?? (conflict.theirs && field.parent ? field.subject : field)
    const mayQuote = isExact && target instanceof ValueField && !target.isWithheld
    target.report(problemOf(conflict, mayQuote).urgently())
  }
}

function problemOf({ theirs, variant, about }: Conflict, mayQuote: boolean): Problem {
  if (!theirs) return new Problem('conflict', about === undefined ? {} : { field: about }, variant)
  const shown = theirs.isUnion ? theirs.children[0] : theirs.subject
  if (!mayQuote || !(shown instanceof ValueField) || shown.isWithheld) return new Problem('conflict', {}, 'unquoted')
  const text = textsOf(shown).join(', ')
  if (text === '') return new Problem('conflict', {}, 'cleared')
  const value = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text
  return new Problem('conflict', { value })
}

function locateOnPage(root: Field, path: PagePath): { field: Field; isExact: boolean } {
  let field = root
  for (const name of path) {
    const child = field.childNamed(name)
    if (!child) return { field, isExact: false }
    field = child
  }
  return { field, isExact: true }
}
