import type { Member } from '../../form/descriptor.js'
import type { Field } from '../../form/field.js'
import type { Kind, PageNotes } from '../../form/kind.js'
import type { Shape } from '../../json-schema/shape.js'
import { isSchema } from '../../json-schema/subschemas.js'
import type { FormModel } from '../../model/model.js'
import { checkLimit } from '../../post/limits.js'
import type { PostNode } from '../../post/post.js'
import type { Action } from '../../post/protocol.js'
import { ContainerKind } from '../container/container.js'
import { NEW, planPostedRows, planStoredRows, type RowPlan, SPARE } from './row-plans.js'
import { StoredRows } from './stored-rows.js'

const MAX_SPARE_ROWS = 100

/** The shape of the item at `index`; any index past a tuple's positions gives that of the rows after them. */
export function itemShape(shape: Shape, index = Number.POSITIVE_INFINITY): Shape {
  const schemas = shape.parts.map(({ items, additionalItems }) =>
    Array.isArray(items) ? (index < items.length ? items[index] : additionalItems) : items,
  )
  return shape.of(...schemas.filter(isSchema))
}

export function tupleLength(shape: Shape): number {
  return Math.max(0, ...shape.all('items').map((items) => (Array.isArray(items) ? items.length : 0)))
}

/** A list of rows, after the fixed positions of a tuple if it has any. */
export class ArrayKind extends ContainerKind {
  readonly fieldType = 'ArrayField'
  readonly widgetType = 'Rows'
  readonly typeLabel = { key: 'ui.array' }
  override readonly signature: string
  private readonly minItems: number
  private readonly maxItems: number
  private readonly positionCount: number
  private made: { positions: Member[]; row: Member } | undefined

  constructor(model: FormModel, shape: Shape) {
    super(model, shape, 'array')
    this.signature = `array ${JSON.stringify(shape.all('items'))}`
    this.minItems = shape.bound('minItems', Math.max) ?? 0
    const length = tupleLength(shape)
    const firstForbidden = Array.from({ length: length + 1 }).findIndex(
      (_, index) => itemShape(shape, index).impossible,
    )
    // A tuple that says nothing of further items keeps those of a record, but does not invite more.
    const ends =
      length > 0 && itemShape(shape).sources.length === 0 ? Math.max(length, this.minItems) : Number.POSITIVE_INFINITY
    this.maxItems = Math.min(shape.bound('maxItems', Math.min) ?? ends, firstForbidden < 0 ? ends : firstForbidden)
    this.positionCount = Math.min(length, this.maxItems)
  }

  /** Lazy, because a schema may contain itself. */
  private get parts(): { positions: Member[]; row: Member } {
    const member = (role: 'position' | 'row', name: string, shape: Shape): Member => {
      const kind = this.model.kindOf(shape)
      return { role, name, kind, label: kind.title ?? '', helpText: kind.description, required: true }
    }
    this.made ??= {
      positions: Array.from({ length: this.positionCount }, (_, index) =>
        member('position', String(index), itemShape(this.shape, index)),
      ),
      row: member('row', '*', itemShape(this.shape)),
    }
    return this.made
  }

  get item(): Kind {
    return this.parts.row.kind
  }

  override members(): readonly Member[] {
    const { positions, row } = this.parts
    return this.maxItems > positions.length ? [...positions, row] : positions
  }

  bind(field: Field, node: PostNode | undefined): void {
    this.refuseParser(field, node)
    const { positions, row } = this.parts
    const start = Array.isArray(field.initialValue) ? field.initialValue : []
    const stored = new StoredRows(start, row.kind, positions.length)
    field.wasOnPage = this.isPosted(field, node, 'rows')
    const plans = node && field.wasOnPage ? planPostedRows(stored, node) : this.unposted(field, stored)
    if (field.wasOnPage) checkLimit(field.form.settings.limits, 'rows', plans.length)
    const focus = node && field.wasOnPage ? this.act(field, node, plans) : undefined
    const fixed = positions.map((member, index) =>
      field.bindChild(
        field.descriptor.child(member),
        field.wasOnPage ? node?.child(member.name) : undefined,
        start[index],
      ),
    )
    const rows = plans.map((plan, index) => {
      const child = field.bindChild(field.descriptor.row(row, positions.length + index), plan.node, plan.given)
      child.origin = plan.origin
      return child
    })
    field.children = fixed.length > 0 ? [...fixed, ...rows] : rows
    if (focus !== undefined) field.form.focus = rows[focus] ?? field
    this.gather(field, fixed, rows, start)
  }

  private unposted(field: Field, stored: StoredRows): RowPlan[] {
    if (field.initialValue !== undefined || field.descriptor.recursive || field.descriptor.readOnly)
      return planStoredRows(stored)
    const length = Math.min(this.minItems, this.maxItems, MAX_SPARE_ROWS) - this.positionCount
    return Array.from({ length }, () => ({ node: undefined, given: undefined, origin: SPARE }))
  }

  /** Does what a row's button asks, and gives the index of the row to focus. */
  private act(field: Field, node: PostNode, plans: RowPlan[]): number | undefined {
    if (node.action === 'add') {
      if (this.canAdd(field, plans.length)) plans.push({ node: undefined, given: undefined, origin: NEW })
      return plans.length - 1
    }
    const index = plans.findIndex((plan) => ['up', 'down', 'remove'].includes(plan.node?.action ?? ''))
    const plan = plans[index]
    if (!plan) return undefined
    if (plan.node?.action === 'remove') {
      if (this.canRemove(plans.length)) plans.splice(index, 1)
      return Math.min(index, plans.length - 1)
    }
    const target = Math.max(0, Math.min(plans.length - 1, index + (plan.node?.action === 'up' ? -1 : 1)))
    plans.splice(index, 1)
    plans.splice(target, 0, plan)
    return target
  }

  private canAdd(field: Field, rows: number): boolean {
    const { limits } = field.form.settings
    return rows + this.positionCount < this.maxItems && rows < limits.rows && field.descriptor.depth < limits.depth - 1
  }

  private canRemove(rows: number): boolean {
    return rows + this.positionCount > this.minItems
  }

  /** Blank rows stay on the page but out of the data, unless `minItems` needs them. */
  private gather(field: Field, fixed: readonly Field[], rows: readonly Field[], start: readonly unknown[]): void {
    const answered = rows.filter(isAnswered)
    const lastFixed = answered.length > 0 ? fixed.length : fixed.findLastIndex(isAnsweredPosition) + 1
    const isThere = answered.length + lastFixed > 0 || field.descriptor.isDemanded
    const positions = fixed.slice(0, isThere ? Math.max(lastFixed, this.minItems) : 0)
    let lacking = isThere ? this.minItems - positions.length - answered.length : 0
    const kept = [...positions, ...(lacking > 0 ? rows.filter((row) => isAnswered(row) || lacking-- > 0) : answered)]
    field.state = kept
    field.isFilled = kept.some((child) => child.isFilled || child.origin === NEW)
    const moved = answered.some((row, index) => Number.parseInt(row.origin ?? '', 10) !== fixed.length + index)
    field.isChanged =
      moved ||
      answered.length !== Math.max(0, start.length - fixed.length) ||
      field.children.some((child) => child.isChanged)
    if (kept.length > 0) field.data = kept.map((child) => child.data)
    else if (field.descriptor.isDemanded || (Array.isArray(field.initialValue) && this.minItems === 0)) field.data = []
    else field.data = this.nothing(field)
  }

  override childNamed(field: Field, name: string): Field | undefined {
    return /^\d+$/.test(name) ? field.children[Number(name)] : undefined
  }

  override childHolding(field: Field, key: string): Field | undefined {
    return /^\d+$/.test(key) ? (field.state as Field[])[Number(key)] : undefined
  }

  /** Any other row can be left blank, and is then dropped. */
  override demands(_field: Field, row: Field): boolean {
    const isStoredGroup = row.isStored && row.isContainer && row.descriptor.role === 'row'
    return row.descriptor.isDemanded && (Number(row.name) < this.minItems || isStoredGroup)
  }

  override actionsOf(field: Field): readonly Action[] {
    return !field.readOnly && this.canAdd(field, field.children.length - this.positionCount) ? ['add'] : []
  }

  override rowActionsOf(field: Field, row: Field): readonly Action[] {
    const index = Number(row.name) - this.positionCount
    const count = field.children.length - this.positionCount
    const actions: Action[] = []
    if (field.readOnly || index < 0) return actions
    if (index > 0) actions.push('up')
    if (index < count - 1) actions.push('down')
    if (this.canRemove(count)) actions.push('remove')
    return actions
  }

  override writeNotes(field: Field, page: PageNotes): void {
    if (field.readOnly) return
    page.note(field, 'rows', '')
    super.writeNotes(field, page)
  }
}

function isAnswered(row: Field): boolean {
  const { data, origin, isChanged: touched, isFilled: filled } = row
  if (data === undefined) return false
  if (origin === SPARE) return touched
  if (origin !== NEW) return true
  return touched || filled || hasOnlyBoxes(row)
}

/** An added row of boxes is an answer even if none is ticked. */
function hasOnlyBoxes({ data, fieldType, children }: Field): boolean {
  const inputs = children.filter(({ descriptor }) => !descriptor.readOnly && !descriptor.fixed)
  return data === false || (fieldType === 'ObjectField' && inputs.length > 0 && inputs.every(hasOnlyBoxes))
}

function isAnsweredPosition({ data, recordValue: given, isStored: stored, isChanged: touched }: Field): boolean {
  return data !== undefined && (touched || stored || given !== undefined)
}
