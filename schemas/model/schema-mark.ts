import { type Kind, membersOf } from '../form/kind.js'
import { UnionKind } from '../kinds/union/union.js'
import { digest } from '../support/digest.js'

/** Kinds are made on first use, and a huge schema must not make all of them for its first page. */
const MAX_KINDS = 500

/**
 * A digest of the questions that a form asks. It changes when a field or a branch is added, removed, retyped or locked,
 * and when a field gains or loses a default. Order, wording, options and constraints leave it alone: they cannot change
 * what a posted answer means.
 */
export function markOfSchema(root: Kind): string {
  const kinds = new Set([root])
  const groups = new Set<string>()
  for (const outer of kinds) {
    const questions = membersOf(outer).map(({ name, kind }, index) => {
      if (kinds.size < MAX_KINDS) kinds.add(kind)
      const place = outer instanceof UnionKind ? outer.marks.of(index) : name
      return [place, kind.fieldType, kind.hasDefault, kind.readOnly, kind.secret].join()
    })
    groups.add(questions.sort().join('\n'))
  }
  return digest([...groups].sort())
}
