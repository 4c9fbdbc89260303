import type { Schema } from '../json-schema/subschemas.js'
import type { PostNode } from '../post/post.js'
import type { Action } from '../post/protocol.js'
import type { Descriptor } from './descriptor.js'
import { Field, type Origin, type PageNotes } from './field.js'
import { type ContainerKind, membersOf } from './kind.js'
import { withoutSecrets } from './secrets.js'

/** A field made of other fields. `State` is whatever else its kind has to remember about them. */
export class ContainerField<State = unknown> extends Field {
  readonly kind = this.descriptor.kind as ContainerKind
  state: State | undefined = undefined
  /** For a union or a pair: the one child that holds the value. The other steers it. */
  inner: Field | undefined = undefined
  /** For a union: the user chose another branch than the page showed. */
  isSwitched = false
  /** For a list: it was posted as boxes to tick, and not as rows. */
  wasTicked = false
  /** Takes the place of the descriptor's label. */
  ownLabel: string | undefined = undefined
  assumedBranches: readonly Schema[] = this.descriptor.assumedBranches

  /** Binds a child to its part of the post and of the record. No node means that it was not on the page. */
  bindChild(descriptor: Descriptor, node: PostNode | undefined, recordValue: unknown, origin?: Origin): Field {
    return this.form.bind(descriptor, this, node, recordValue, origin)
  }

  /** Whether the form cannot do without this child. */
  insistsOn(child: Field): boolean {
    return this.kind.demands(this, child) && (this.parent?.insistsOn(this) ?? true)
  }

  /** Something in it asks for an answer, and was not on the page that was posted. */
  static hasUnseenInput(field: Field): boolean {
    if (field.descriptor.readOnly || field.descriptor.fixed) return false
    if (field.children.length > 0) return field.children.some(ContainerField.hasUnseenInput)
    return !field.wasOnPage && (!field.isContainer || field.actions.length > 0)
  }

  get value(): string {
    return ''
  }

  get rawValue(): unknown {
    return withoutSecrets(this, this.data)
  }

  get initial(): unknown {
    return withoutSecrets(this, this.initialValue)
  }

  get required(): boolean {
    return false
  }

  get subject(): Field {
    const { inner } = this
    if (!this.isUnion) return inner?.subject ?? this
    return inner && !inner.descriptor.fixed ? inner : (this.children[0] ?? this)
  }

  override get label(): string {
    return this.ownLabel ?? super.label
  }

  override get isObject(): boolean {
    return this.kind.structure === 'object'
  }

  override get isUnion(): boolean {
    return this.kind.structure === 'union'
  }

  override get fields(): readonly Field[] {
    const { inner, children } = this
    return visible(this.isUnion && inner?.isObject ? [...children.slice(0, 1), ...inner.fields] : children)
  }

  override get rows(): readonly Field[] {
    return visible(this.children)
  }

  override get actions(): readonly Action[] {
    return this.kind.actionsOf(this)
  }

  override childNamed(name: string): Field | undefined {
    return this.kind.childNamed(this, name)
  }

  override childHolding(key: string): Field | undefined {
    return this.kind.childHolding(this, key)
  }

  override mayLaterHold(name: string): boolean {
    const isMember = membersOf(this.subject.kind).some((member) => member.role === 'property' && member.name === name)
    return isMember && !this.childNamed(name)
  }

  writeNotes(page: PageNotes): void {
    this.form.withoutRecord?.writeNote(this, page)
    this.kind.writeNotes(this, page)
  }
}

export function isList(field: Field): boolean {
  return field instanceof ContainerField && field.kind.structure === 'list'
}

function visible(fields: readonly Field[]): Field[] {
  return fields.filter(({ isHidden }) => !isHidden)
}
