import type { Kind } from '../../form/kind.js'
import { digest } from '../../support/digest.js'

/*
 * A chooser posts the index of a branch, and a deployment may reorder the branches while a page is open. So the page
 * also notes a mark of each. Its first half stands for the branch's tags and type, and its second for all else that
 * tells branches apart.
 */

const HALF = 4
/** Of a posted note, each of whose marks is compared with every branch. */
const MAX_BRANCHES = 1_000

function markOf({ shape, fieldType, title }: Kind): string {
  const tags = shape.tags.toSorted().map((tag) => shape.property(tag).members?.[0])
  const details = [title, shape.propertyNames.toSorted(), shape.text('format'), shape.text('pattern'), shape.members]
  return digest([fieldType, tags]).slice(0, HALF) + digest(details).slice(0, HALF)
}

export class BranchMarks {
  /** The value of the note `branches`. */
  readonly note: string
  private readonly marks: readonly string[]

  constructor(kinds: readonly Kind[]) {
    this.marks = kinds.map(markOf)
    this.note = this.marks.join('.')
  }

  of(index: number): string {
    return this.marks[index] ?? ''
  }

  /** Where the branch stands now that had this index on a page with this note. -1 if it is gone, or in doubt. */
  indexNow(index: number, note = this.note): number {
    const then = note === this.note ? this.marks : note.split('.', MAX_BRANCHES)
    const mark = then[index]
    if (mark === undefined) return -1
    if (mark === this.marks[index]) return index
    if (this.marks.includes(mark)) return this.marks.indexOf(mark)
    // A branch that has gained a field is still itself, if it is the only one of its tag or type that has changed.
    const changed = (marks: readonly string[], others: readonly string[]): string[] =>
      marks.filter((one) => one.startsWith(mark.slice(0, HALF)) && !others.includes(one))
    const [heir, rival] = changed(this.marks, then)
    return heir && !rival && changed(then, this.marks).length === 1 ? this.marks.indexOf(heir) : -1
  }
}
