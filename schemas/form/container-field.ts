import type { Schema } from '../json-schema/subschemas.js'
import type { PostNode } from '../post/post.js'
import type { Action } from '../post/protocol.js'
import { NO_ITEMS } from '../support/empty.js'
import { noteLock } from './access.js'
import type { Descriptor } from './descriptor.js'
import { BaseField, type Choice, type Field, type Origin, type PageNotes } from './field.js'
import { type ContainerKind, membersOf } from './kind.js'
import { withoutSecrets } from './secrets.js'

/** A field made of other fields. Each container kind has a subclass, which knows its way among the children. */
export abstract class ContainerField extends BaseField {
  readonly isContainer = true
  readonly kind = this.descriptor.kind as ContainerKind
  readonly assumedBranches: readonly Schema[] = this.descriptor.assumedBranches
  /** For a union: the user chose another branch than the page showed. */
  readonly isSwitched: boolean = false

  /** Binds a child to its part of the post and of the record. No node means that it was not on the page. */
  bindChild(descriptor: Descriptor, node: PostNode | undefined, recordValue: unknown, origin?: Origin): Field {
    return this.form.binder.bind(descriptor, this, node, recordValue, origin)
  }

  /** Whether the form cannot do without this child. */
  insistsOn(child: Field): boolean {
    return this.demands(child) && (this.parent?.insistsOn(this) ?? true)
  }

  /** Whether the child has to be there whenever this field is. */
  protected demands(child: Field): boolean {
    return child.descriptor.isDemanded
  }

  /** For a union or a pair: the child that holds the value. The one before it is the control that steers it. */
  get inner(): Field | undefined {
    return this.descriptor.isWrapper ? this.children[1] : undefined
  }

  get subject(): Field {
    return this
  }

  get rawValue(): unknown {
    return withoutSecrets(this, this.data)
  }

  get initial(): unknown {
    return withoutSecrets(this, this.initialValue)
  }

  /** The children that templates may see. */
  get fields(): readonly Field[] {
    return this.rows
  }

  get rows(): readonly Field[] {
    return this.children.filter(({ isHidden }) => !isHidden)
  }

  /** The buttons that change the field itself. */
  get actions(): readonly Action[] {
    return this.kind.actionsOf(this)
  }

  /** Whether it has a property of this name that other answers could bring into the form. */
  mayLaterHold(name: string): boolean {
    const isMember = membersOf(this.subject.kind).some((member) => member.role === 'property' && member.name === name)
    return isMember && !this.childNamed(name)
  }

  writeNotes(page: PageNotes): void {
    noteLock(this, page)
    this.form.withoutRecord?.writeNote(this, page)
    this.kind.writeNotes(this, page)
  }

  // It has no control of its own, but templates may ask any field for these four.

  get value(): string {
    return ''
  }

  get display(): string {
    return ''
  }

  get required(): boolean {
    return false
  }

  get choices(): readonly Choice[] {
    return NO_ITEMS
  }
}

/** A control, then the one field that holds the value: a chooser and its branch, or a key and its value. */
export abstract class WrapperField extends ContainerField {
  childNamed(name: string): Field | undefined {
    return this.inner?.childNamed(name)
  }

  childHolding(key: string): Field | undefined {
    return this.inner?.childHolding(key)
  }
}

export function isList(field: Field): boolean {
  return field.descriptor.structure === 'list'
}

/** Whether something in the field asks for an answer, and was not on the page that was posted. */
export function hasUnseenInput(field: Field): boolean {
  if (field.descriptor.readOnly || field.descriptor.fixed) return false
  if (field.children.length > 0) return field.children.some(hasUnseenInput)
  return !field.wasOnPage && (!field.isContainer || field.actions.length > 0)
}
