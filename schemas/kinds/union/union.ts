import { WrapperField } from '../../form/container-field.js'
import type { Member } from '../../form/descriptor.js'
import type { Field, FieldSource, PageNotes, Writable } from '../../form/field.js'
import { ContainerKind, isObjectKind, type Kind, membersOf, singleOptionsOf } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import { accessIn, markFor } from '../../json-schema/access.js'
import { idOf, type Shape } from '../../json-schema/shape.js'
import type { Label } from '../../messages/translator.js'
import { JsonNode, PostNode } from '../../post/post.js'
import { type Action, NOTES } from '../../post/protocol.js'
import { type Data, isRecord, writeKey } from '../../support/values.js'
import { reportLostBranch } from '../object/lost-answers.js'
import { ChoiceKind } from '../value/choice.js'
import { branchOfPost, branchOfValue } from './branch-finding.js'
import { BranchMarks } from './branch-marks.js'
import { branchLabels, chooserLabel } from './labels.js'

export interface Branch {
  kind: Kind
  /** Undefined when the schema gives nothing to call it by. */
  label: Label | undefined
  helpText: string | undefined
}

const NONE = -1

class UnionField extends WrapperField {
  /** The index of the chosen branch. */
  readonly chosen: number = NONE

  /** A branch that is a constant has no control, so the chooser shows its value. */
  override get subject(): Field {
    const { inner } = this
    return inner && !inner.descriptor.fixed ? inner : (this.children[0] ?? this)
  }

  /** The fields of a branch that is an object stand directly after the chooser. */
  override get fields(): readonly Field[] {
    const { inner, rows } = this
    return inner?.isObject ? [...rows.filter((child) => child !== inner), ...inner.fields] : rows
  }
}

/** A chooser, and the fields of the branch that it names. */
export class UnionKind extends ContainerKind {
  readonly fieldType = 'UnionField'
  readonly widgetType = 'Switch'
  readonly typeLabel = { key: 'ui.choice' }
  readonly structure = 'union'
  override readonly idSuffix = '--union'
  override readonly signature: string
  readonly branches: readonly Branch[]
  private readonly inners: readonly Member[]
  private readonly chooser: Member
  private knownMarks: BranchMarks | undefined = undefined

  constructor(model: Model, shape: Shape, branches: readonly Branch[], source: object) {
    super(model, shape)
    this.signature = `union ${idOf(source)}`
    this.branches = branches
    const labels = branchLabels(branches)
    this.inners = branches.map(({ kind, helpText }, index) => ({
      role: 'inner',
      name: String(index),
      kind,
      label: labels[index] ?? '',
      helpText,
      required: true,
      isConditional: true,
      fixed: singleOptionsOf(kind)?.length === 1,
    }))
    const options = this.inners.map(({ label }, index) => ({ member: index, label }))
    // The chooser says what the tag is, so it is locked or hidden with it.
    const tags = branches.flatMap(({ kind }) => kind.shape.tags.flatMap((tag) => kind.shape.property(tag).parts))
    const access = accessIn(tags)
    const kind = new ChoiceKind(model, access ? shape.of(markFor(access)) : shape.of(), options, 'Chooser')
    this.chooser = { role: 'control', name: NOTES.chosenBranch, kind, label: chooserLabel(branches), required: true }
  }

  get marks(): BranchMarks {
    this.knownMarks ??= new BranchMarks(this.branches.map(({ kind }) => kind))
    return this.knownMarks
  }

  members(): readonly Member[] {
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

  describe(value: unknown): Kind {
    return (this.inners[branchOfValue(this.inners, value)] as Member).kind
  }

  createField(source: FieldSource): UnionField {
    return new UnionField(source)
  }

  bind(field: Writable<UnionField>, node: PostNode | undefined): void {
    const { initialValue } = field
    const opening =
      initialValue === undefined || (initialValue === null && field.descriptor.nullable)
        ? NONE
        : branchOfValue(this.inners, initialValue)
    const isFixed = this.chooser.kind.readOnly
    const drawn = isFixed ? this.firstShown(field, opening) : this.indexIn(node?.note(NOTES.drawnBranch), node)
    const asked = isFixed ? undefined : node?.control(NOTES.chosenBranch)
    const shown =
      drawn ?? (node?.isHandWritten && !asked ? this.infer(field, node, opening) : this.firstShown(field, opening))
    const wanted = asked ? (this.indexIn(asked.texts?.[0], node) ?? NONE) : shown
    const isLocked = isLockedByTag(field)
    // Leaving every branch would drop the read-only values of the stored one.
    const chosen = opening !== NONE && (isLocked || (wanted === NONE && field.stored?.isPermanent)) ? opening : wanted
    const switched = drawn !== undefined && chosen !== drawn
    field.isSwitched = switched
    const place = field.descriptor.child(this.chooser)
    const chooser: Writable<Field> = field.bindChild(
      isLocked ? place.asReadOnly() : place,
      undefined,
      chosen === NONE ? undefined : chosen,
    )
    chooser.wasOnPage = asked !== undefined
    const carried = switched && node ? this.carriedOver(drawn, chosen, node) : node
    const branch = chosen === NONE ? undefined : this.bindBranch(field, chosen, opening, carried)
    field.chosen = chosen
    field.children = branch ? [chooser, branch] : [chooser]
    if (isLocked && switched) reportLostBranch(field)
    const picked = chosen !== this.firstShown(field, opening)
    field.isChanged = picked || (branch?.isChanged ?? false)
    // On a route with no `initial`, the `~was` note is read by the branch, so only the branch knows that there was a
    // value.
    field.isStored ||= initialValue === undefined && branch?.isStored === true
    field.isFilled = branch !== undefined && (branch.isFilled || picked || opening !== NONE || branch.isStored)
    const isThere = field.isFilled || field.isChanged || field.descriptor.isDemanded
    field.data = isThere && branch?.data !== undefined ? branch.data : field.emptyValue
    if (!field.parent) field.data ??= {}
    if (node?.action === 'refresh' || switched) field.form.binder.actedOn = field
  }

  private indexIn(text: string | undefined, node: PostNode | undefined): number | undefined {
    if (text === undefined) return undefined
    return /^\d+$/.test(text) ? this.marks.indexNow(Number(text), node?.note(NOTES.branches)) : NONE
  }

  /**
   * With no value yet, the first branch opens if it is required, or is a plain box. An open checkbox would post
   * `false`.
   */
  private firstShown({ descriptor, parent }: Field, opening: number): number {
    const [first] = this.inners
    if (opening !== NONE || !first || first.fixed || descriptor.readOnly) return opening
    const isPlain =
      !(first.kind instanceof ContainerKind) && first.kind.jsonType !== 'boolean' && first.kind.jsonType !== 'array'
    const isNeeded = !parent || (descriptor.isDemanded && descriptor.role !== 'row' && !descriptor.recursive)
    return isPlain || isNeeded ? 0 : NONE
  }

  /** The old branch's tags stay behind: nobody typed them, and they are no answer to a field of the new branch. */
  private carriedOver(from: number, to: number, node: PostNode): PostNode | undefined {
    if (!this.sharesControls(from, to, node)) return undefined
    const [old = [], next = []] = [from, to].map((index) => this.inners[index]?.kind.shape.tags)
    const left = old.filter((tag) => !next.includes(tag) && node.children?.has(tag))
    if (left.length === 0) return node
    const children = new Map([...(node.children ?? [])].filter(([name]) => !left.includes(name)))
    return Object.assign(new PostNode(node.isHandWritten), node, { children })
  }

  /** What was typed goes along to another branch only where the same controls can mean the same there. */
  private sharesControls(from: number, to: number, node: PostNode | undefined): boolean {
    const [before, after] = [this.inners[from]?.kind, this.inners[to]?.kind]
    if (!before || !after) return false
    const isText = (kind: Kind): boolean => ['string', 'number', 'integer'].includes(kind.jsonType ?? '')
    if (isObjectKind(before)) return isObjectKind(after)
    return isText(before) && isText(after) && node?.parser === undefined && node?.texts?.[0] !== ''
  }

  private bindBranch(field: UnionField, index: number, opening: number, node: PostNode | undefined): Field | undefined {
    const member = this.inners[index]
    if (!member) return undefined
    const recordValue = index === opening ? field.initialValue : this.sharedPart(field.initialValue, opening, index)
    return field.bindChild(field.descriptor.child(member), node, recordValue)
  }

  /** What a record keeps when it moves to another branch: all but the keys that only its old branch describes. */
  private sharedPart(initialValue: unknown, from: number, to: number): Data | undefined {
    const [before, after] = [this.inners[from]?.kind, this.inners[to]?.kind]
    if (!isRecord(initialValue) || !before || !after || !isObjectKind(before) || !isObjectKind(after)) return undefined
    const [old, next] = [before, after].map((kind) => new Set(membersOf(kind).map(({ name }) => name)))
    const shared: Data = {}
    for (const key of Object.keys(initialValue)) {
      if (!after.shape.tags.includes(key) && (!old?.has(key) || next?.has(key)))
        writeKey(shared, key, initialValue[key])
    }
    return shared
  }

  private infer(field: UnionField, node: PostNode, opening: number): number {
    if (node instanceof JsonNode) {
      const isBlank = node.value === undefined || (node.value === null && field.descriptor.nullable)
      return isBlank ? NONE : branchOfValue(this.inners, node.value)
    }
    if (node.isEmpty) return field.isStored ? NONE : this.firstShown(field, opening)
    return branchOfPost(this.inners, field, node, opening, (index) => this.bindBranch(field, index, opening, node))
  }

  override actionsOf(field: Field): readonly Action[] {
    return field.children[0]?.readOnly ? [] : ['refresh']
  }

  override fromPage(value: unknown): unknown {
    return value === null && this.nullable ? value : undefined
  }

  override writeNotes(field: UnionField, page: PageNotes): void {
    const { chosen } = field
    if (!field.readOnly && !this.chooser.kind.readOnly) {
      page.note(field, NOTES.drawnBranch, chosen === NONE ? '' : String(chosen))
      page.note(field, NOTES.branches, this.marks.note)
    }
    this.carry(field, page, field.initialValue)
  }
}

/** Another branch would change the value of the tag. */
function isLockedByTag({ stored }: Field): boolean {
  return stored?.kind?.shape.tags.some((tag) => stored.member(tag)?.isReadOnly) ?? false
}
