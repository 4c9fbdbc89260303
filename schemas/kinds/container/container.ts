import type { Field } from '../../form/field.js'
import { Kind, type PageNotes } from '../../form/kind.js'
import type { PostNode } from '../../post/post.js'
import { Problem } from '../../support/problem.js'
import { type Data, isRecord, mapRecord } from '../../support/values.js'

/** A kind of field that is made of other fields. */
export abstract class ContainerKind extends Kind {
  override readonly isContainer = true

  /** Only that it was there travels in the page. Its contents could carry values past `readOnly`. */
  protected override mayTravel(value: unknown): boolean {
    return value === null || (typeof value === 'object' && this.fits(value) && Object.keys(value).length === 0)
  }

  writeNotes(field: Field, page: PageNotes): void {
    const { initialValue: start } = field
    this.recordStart(field, page, start === null ? null : Array.isArray(start) ? [] : {})
    for (const child of field.children) if (child.origin !== undefined) page.note(child, 'from', child.origin)
  }

  /** Whether the post says which rows or pairs there are. If it does not, they stay as they started. */
  protected isPosted(field: Field, node: PostNode | undefined, note: 'rows' | 'pairs'): boolean {
    if (!node) return false
    if (node.isHandWritten) return field.isStored || !node.isEmpty || node.action !== undefined
    const hasHandWrittenRows = note === 'rows' && (node.children ?? node.texts) !== undefined
    return node.note(note) !== undefined || node.action === 'add' || hasHandWrittenRows
  }

  /** Parsers are for fields of one value. */
  protected refuseParser(field: Field, node: PostNode | undefined): void {
    if (node?.parser !== undefined) field.report(new Problem('parser'))
  }

  override needsAnswer(): boolean {
    return false
  }

  override disclose(field: Field, value: unknown): unknown {
    if (field.descriptor.secret) return undefined
    return this.mapChildren(field, value, (child, member) => child.kind.disclose(child, member))
  }

  override forLibrary(field: Field, value: unknown, standIn: (file: unknown) => unknown): unknown {
    return this.mapChildren(field, value, (child, member) => child.kind.forLibrary(child, member, standIn))
  }

  private mapChildren(field: Field, value: unknown, change: (child: Field, member: unknown) => unknown): unknown {
    const subject = this.subjectOf(field)
    if (subject !== field) return subject.descriptor.role === 'control' ? value : change(subject, value)
    const one = (member: unknown, key: string | number): unknown => {
      const child = this.childHolding(field, String(key))
      return child ? change(child, member) : member
    }
    if (Array.isArray(value)) return value.map(one)
    return isRecord(value) ? mapRecord(value as Data, one) : value
  }
}

/** A control, then the one field that holds the value: a chooser and its branch, or a key and its value. */
export abstract class SteeredKind extends ContainerKind {
  override childNamed({ children: [, inner] }: Field, name: string): Field | undefined {
    return inner?.kind.childNamed(inner, name)
  }

  override childHolding({ children: [, inner] }: Field, key: string): Field | undefined {
    return inner?.kind.childHolding(inner, key)
  }

  override discards({ children: [, inner] }: Field, key: string): boolean {
    return inner?.kind.discards(inner, key) ?? false
  }
}

/** Whether something in it asks for an answer and was not on the page that was posted. */
export function hasUnseenInput(field: Field): boolean {
  if (field.descriptor.readOnly || field.descriptor.fixed) return false
  if (field.children.length > 0) return field.children.some(hasUnseenInput)
  return !field.wasOnPage && (!field.isContainer || field.kind.actionsOf(field).length > 0)
}
