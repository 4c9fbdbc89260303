import type { Field } from '../form/field.js'
import type { Conflict, PagePath } from './conflict.js'
import type { OwnEdits } from './own-edits.js'
import type { TheirChanges } from './their-changes.js'

/** One field, as each of the parties to a merge knows it. */
export interface Sides {
  /** In the entries of what the page first showed. */
  place: string
  /** As this user posted it. */
  own: Field
  /** As the record has it now. */
  now: Field
  /** Where it will stand on the merged page. */
  path: PagePath
}

/** A merge, as the part of it that deals with rows sees it. */
export interface Merging {
  readonly theirs: TheirChanges
  readonly own: OwnEdits
  /** Any change of theirs is a conflict, unless the user made the same one. */
  readonly refuses: boolean
  readonly conflicts: Conflict[]
  readonly agreed: PagePath[]
  merge(sides: Sides): void
}
