import type { Member } from '../../form/descriptor.js'
import type { Field } from '../../form/field.js'
import type { Kind, PageNotes } from '../../form/kind.js'
import { idOf, type Shape } from '../../json-schema/shape.js'
import type { Label } from '../../messages/translator.js'
import type { FormModel } from '../../model/model.js'
import type { PostNode } from '../../post/post.js'
import type { Action } from '../../post/protocol.js'
import { type Data, isRecord, sameValue, writeKey } from '../../support/values.js'
import { hasUnseenInput, SteeredKind } from '../container/container.js'
import { ChoiceKind } from '../value/choice.js'
import { branchOfPost, branchOfValue } from './branch-finding.js'

export interface Branch {
  kind: Kind
  /** Undefined when the schema gives nothing to call it by. */
  label: Label | undefined
  helpText: string | undefined
}

interface UnionState {
  /** The index of the branch; NONE when none is chosen. */
  chosen: number
  /** The user chose another branch than the page showed. */
  switched: boolean
}

const NONE = -1

/** A chooser, and the fields of the branch that it names. */
export class UnionKind extends SteeredKind {
  readonly fieldType = 'UnionField'
  readonly widgetType = 'Switch'
  readonly typeLabel = { key: 'ui.choice' }
  override readonly choosesChild = true
  override readonly idSuffix = '--union'
  override readonly signature: string
  readonly branches: readonly Branch[]
  private readonly inners: readonly Member[]
  private readonly chooser: Member

  constructor(model: FormModel, shape: Shape, branches: readonly Branch[], source: object) {
    super(model, shape)
    this.signature = `union ${idOf(source)}`
    this.branches = branches
    this.inners = branches.map(({ kind, helpText }, index) => ({
      role: 'inner',
      name: String(index),
      kind,
      label: labelOf(branches, index),
      helpText,
      required: true,
      provisional: true,
      fixed: kind.fieldType === 'ChoiceField' && kind.staticChoices()?.length === 1,
    }))
    const options = this.inners.map(({ label }, index) => ({ member: index, label }))
    const kind = new ChoiceKind(model, shape.of(), options, 'Chooser')
    this.chooser = { role: 'control', name: 'branch', kind, label: { key: 'ui.branch' }, required: true }
  }

  override members(): readonly Member[] {
    return this.inners
  }

  override fits(value: unknown): boolean {
    return this.branches.some(({ kind }) => kind.isUntyped || kind.fits(value))
  }

  override fromRecord(value: unknown): unknown {
    return this.fits(value) || this.branches.some(({ kind }) => kind.fromRecord(value) !== undefined)
      ? value
      : undefined
  }

  bind(field: Field, node: PostNode | undefined): void {
    const { initialValue: start } = field
    const opening =
      start === undefined || (start === null && field.descriptor.nullable) ? NONE : branchOfValue(this.inners, start)
    const drawn = this.indexIn(node?.note('drawn'))
    const asked = node?.control('branch')
    const shown =
      drawn ?? (node?.isHandWritten && !asked ? this.infer(field, node, opening) : this.firstShown(field, opening))
    const chosen = asked ? (this.indexIn(asked.texts?.[0]) ?? NONE) : shown
    const switched = drawn !== undefined && chosen !== drawn
    const chooser = field.bindChild(
      field.descriptor.child(this.chooser),
      undefined,
      chosen === NONE ? undefined : chosen,
    )
    chooser.wasOnPage = asked !== undefined
    const carried = switched && !this.sharesControls(drawn, chosen, node) ? undefined : node
    const branch = chosen === NONE ? undefined : this.bindBranch(field, chosen, opening, carried)
    field.state = { chosen, switched } satisfies UnionState
    field.children = branch ? [chooser, branch] : [chooser]
    const picked = chosen !== this.firstShown(field, opening)
    field.isChanged = picked || (branch?.isChanged ?? false)
    // When only the page carries the record, it is the branch that knows of it.
    field.isStored ||= start === undefined && branch?.isStored === true
    field.isFilled = branch !== undefined && (branch.isFilled || picked || opening !== NONE || branch.isStored)
    const isThere = field.isFilled || field.isChanged || field.descriptor.isDemanded
    field.data = isThere && branch?.data !== undefined ? branch.data : this.nothing(field)
    if (!field.parent) field.data ??= {}
    if (node?.action === 'refresh' || switched) field.form.focus = field
  }

  private indexIn(text: string | undefined): number | undefined {
    if (text === undefined) return undefined
    return /^\d+$/.test(text) && Number(text) < this.branches.length ? Number(text) : NONE
  }

  /** With no value yet, the first branch is shown if leaving it alone cannot be taken for an answer. */
  private firstShown({ descriptor, parent }: Field, opening: number): number {
    const [first] = this.inners
    if (opening !== NONE || !first || first.fixed || descriptor.readOnly) return opening
    const isPlain = !first.kind.isContainer && first.kind.jsonType !== 'boolean' && first.kind.jsonType !== 'array'
    const isNeeded = !parent || (descriptor.isDemanded && descriptor.role !== 'row' && !descriptor.recursive)
    return isPlain || isNeeded ? 0 : NONE
  }

  /** What was typed goes along to another branch only where the same controls can mean the same there. */
  private sharesControls(from: number, to: number, node: PostNode | undefined): boolean {
    const [before, after] = [this.inners[from]?.kind, this.inners[to]?.kind]
    if (!before || !after) return false
    const isText = (kind: Kind): boolean => ['string', 'number', 'integer'].includes(kind.jsonType ?? '')
    if (before.fieldType === 'ObjectField') return after.fieldType === 'ObjectField'
    return isText(before) && isText(after) && node?.parser === undefined && node?.texts?.[0] !== ''
  }

  private bindBranch(field: Field, index: number, opening: number, node: PostNode | undefined): Field | undefined {
    const member = this.inners[index]
    if (!member) return undefined
    const given = index === opening ? field.initialValue : this.sharedPart(field.initialValue, opening, index)
    return field.bindChild(field.descriptor.child(member), node, given)
  }

  /** What a record keeps when it moves to another branch: all but the keys that only its old branch describes. */
  private sharedPart(start: unknown, from: number, to: number): Data | undefined {
    const [before, after] = [this.inners[from]?.kind, this.inners[to]?.kind]
    if (!isRecord(start) || before?.fieldType !== 'ObjectField' || after?.fieldType !== 'ObjectField') return undefined
    const [old, next] = [before, after].map((kind) => new Set(kind.members().map(({ name }) => name)))
    const shared: Data = {}
    for (const key of Object.keys(start)) {
      if (!after.shape.tags.includes(key) && (!old?.has(key) || next?.has(key))) writeKey(shared, key, start[key])
    }
    return shared
  }

  private infer(field: Field, node: PostNode, opening: number): number {
    if (node.isEmpty) return field.isStored ? NONE : this.firstShown(field, opening)
    return branchOfPost(this.inners, field, node, opening, (index) => this.bindBranch(field, index, opening, node))
  }

  override needsAnotherRound(field: Field): boolean {
    const branch = field.children[1]
    return (field.state as UnionState).switched && branch !== undefined && hasUnseenInput(branch)
  }

  override fieldsOf(field: Field): readonly Field[] {
    const [chooser, branch] = field.children
    return chooser && branch?.fieldType === 'ObjectField' ? [chooser, ...branch.fields] : field.children
  }

  override subjectOf(field: Field): Field {
    const [chooser, branch] = field.children
    return branch && !branch.descriptor.fixed ? branch : (chooser ?? field)
  }

  override idOf(value: unknown): unknown {
    // A row posted as text fits no branch for certain, so any that finds an id will do.
    return this.branches.map(({ kind }) => kind.idOf(value)).find((id) => id !== undefined)
  }

  override actionsOf(field: Field): readonly Action[] {
    return field.readOnly ? [] : ['refresh']
  }

  protected override mayTravel(value: unknown): boolean {
    return value === null && this.nullable
  }

  override writeNotes(field: Field, page: PageNotes): void {
    const { chosen } = field.state as UnionState
    if (!field.readOnly) page.note(field, 'drawn', chosen === NONE ? '' : String(chosen))
    this.recordStart(field, page, field.initialValue)
  }
}

function labelOf(branches: readonly Branch[], index: number): Label {
  const wanted = branches.map(({ label, kind }) => label ?? kind.typeLabel)
  const label = wanted[index] ?? ''
  const isUnique = wanted.filter((other) => sameValue(other, label)).length === 1
  if (isUnique) return label
  return typeof label === 'string' ? `${label} (${index + 1})` : { key: 'ui.option', params: { number: index + 1 } }
}
