import { textsOf } from '../answers/texts.js'
import type { Choice, Field } from '../form/field.js'
import type { BoundForm } from '../form/form.js'
import { isTextOfOtherBranch } from '../form/secrets.js'
import type { ValueField } from '../form/value-field.js'
import { offerOf } from '../kinds/value/dynamic-choice.js'
import { currencyToQuote } from '../kinds/value/money-box.js'
import { Problem } from '../support/problem.js'
import { sameValue } from '../support/values.js'
import { hasLineBreak } from '../text/text.js'

/** The names that lead to a field on the merged page. */
export type PagePath = readonly string[]

export interface Conflict {
  path: PagePath
  /** The other value, for the message to quote. */
  theirs?: Field | undefined
  /** Else the message `conflict.<variant>`. */
  variant?: ConflictVariant
  /** The field that the message names. */
  about?: string
}

export interface Standing {
  path: PagePath
  theirs: Field
}

export type ConflictVariant =
  'unquoted' | 'added' | 'restored' | 'removed' | 'rowRemoved' | 'order' | 'dropped' | 'locked' | 'deleted'

/** The message stands twice in the page, and the other value may be a whole document. That is shown once, apart. */
const MAX_QUOTED_LENGTH = 200

/**
 * A conflict that could quote the other value. A forged post can bring one about on any field, also on one that the
 * template skips or draws as a password. So the quote is made only when a page has drawn the field in plain sight.
 */
class UnquotedConflict extends Problem {
  readonly quote: (own: Field) => Problem

  constructor(theirs: ValueField) {
    super('conflict', {}, 'unquoted')
    this.quote = (own) => quoting(theirs, own).urgently()
  }
}

/** A conflict that quotes the other value. `whole` is there if the message cannot show all of it, or its line breaks. */
class QuotedConflict extends Problem {
  readonly choices: readonly Choice[]

  constructor(theirs: ValueField, text: string) {
    const value =
      text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH).replace(/\p{Cs}$/u, '')}…` : text
    super('conflict', value === text && !hasLineBreak(text) ? { value } : { value, whole: text })
    this.choices = theirs.choices.filter(({ selected }) => selected)
  }
}

/** What the other person chose, once it is quoted, and if the user may choose it too. A lookup would not list it. */
export function theirChoices(field: Field): Choice[] {
  const { choices = [] } = field.problems.find((problem) => problem instanceof QuotedConflict) ?? {}
  return choices.flatMap((one) => (offerOf(field)?.allows(one.value) === false ? [] : { ...one, selected: false }))
}

export function hasQuote({ problems }: Field): boolean {
  return problems.some((problem) => problem instanceof UnquotedConflict)
}

export function revealQuote(field: Field): void {
  if (hasQuote(field))
    field.replaceProblems(field.problems.map((one) => (one instanceof UnquotedConflict ? one.quote(field) : one)))
}

/** Their choices that were let stand, and were then cleared because they depend on an answer that the user changed. */
export function clearedChoices(form: BoundForm, standing: readonly Standing[]): Conflict[] {
  return standing.flatMap(({ path, theirs }): Conflict[] => {
    const { field, isExact } = locateOnPage(form.root, path)
    const isCleared = isExact && !field.isContainer && field.isStored && !sameValue(field.data, theirs.data)
    return isCleared ? [{ path, variant: 'dropped', about: field.label }] : []
  })
}

/**
 * Puts each conflict on its field of the merged form, or on the nearest one around it. `labelled` is a form of the
 * record that has loaded its dynamic choices.
 */
export function reportConflicts(form: BoundForm, conflicts: readonly Conflict[], labelled?: BoundForm): void {
  const chosen = new Map(
    labelled?.fieldsWhere((field) => !field.isContainer && field.hasChoices).map((field) => [field.htmlName, field]),
  )
  for (const conflict of conflicts) {
    const { field, isExact } = locateOnPage(form.root, conflict.path)
    const { theirs } = conflict
    const chooser = field.isUnion && theirs?.isUnion ? field.children[0] : undefined
    const target = chooser ?? (theirs && field.parent ? field.subject : field)
    const isWithheld = target.isContainer ? target.isSecret : target.isWithheld || isTextOfOtherBranch(target)
    const mayQuote = isExact && !isWithheld
    const shown = theirs?.isUnion ? theirs.children[0] : theirs?.subject
    const problem = shown
      ? changedTo(mayQuote ? (chosen.get(shown.htmlName) ?? shown) : undefined)
      : problemOf(conflict)
    target.report(problem.urgently())
  }
}

function problemOf({ variant, about }: Conflict): Problem {
  return new Problem('conflict', about === undefined ? {} : { field: about }, variant)
}

function changedTo(shown: Field | undefined): Problem {
  if (!shown || shown.isContainer || shown.isWithheld) return new Problem('conflict', {}, 'unquoted')
  return new UnquotedConflict(shown)
}

function quoting(theirs: ValueField, own: Field): Problem {
  const text = textsOf(theirs, { currency: currencyToQuote(theirs, own) }).join(', ')
  return text === '' ? new Problem('conflict', {}, 'cleared') : new QuotedConflict(theirs, text)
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
