import type { PostNode } from '../post/post.js'
import { NOTES } from '../post/protocol.js'
import type { Field, PageNotes } from './field.js'

/*
 * A post can be shown again when its record may not be read, as after an expired CSRF token. The next post is bound
 * over the record as usual, so this page must not say anything about the record that the one before it did not:
 * rows go back with the notes that they came with, and a field that was not posted is marked as unknown.
 */
export class WithoutRecord {
  /** A list that was posted by hand has no notes, and gets none. */
  repeatRowNotes(list: Field, rows: readonly Field[], page: PageNotes): void {
    const note = list.posted?.note(NOTES.rows)
    if (note === undefined) return
    page.note(list, NOTES.rows, note)
    const columns = list.posted?.note(NOTES.columns)
    if (columns !== undefined) page.note(list, NOTES.columns, columns)
    for (const row of rows) page.note(row, NOTES.origin, row.posted?.note(NOTES.origin) ?? 'new')
  }

  writeNote(field: Field, page: PageNotes): void {
    if (this.isUnknown(field)) page.note(field, NOTES.unknown, field.fieldType)
  }

  private isUnknown(field: Field): boolean {
    const { role, onDemand, readOnly } = field.descriptor
    if (readOnly || role === 'control' || role === 'pair' || (field.isObject && !onDemand)) return false
    for (let outer: Field | undefined = field; outer; outer = outer.parent) {
      if (outer.origin && outer.origin.age !== 'old' && outer.origin.sentBy !== 'hand') return false
    }
    const { posted } = field
    return field.isUnion ? !posted || (posted.isEmpty && !posted.isHandWritten) : !field.wasOnPage
  }
}

/** Whether such a page marked this field. Several fields can have one name, as an object and its further keys do. */
export function isMarkedUnknown(node: PostNode, fieldType: string): boolean {
  return node.notes?.get(NOTES.unknown)?.includes(fieldType) ?? false
}
