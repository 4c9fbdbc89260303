import { ContainerField } from '../../form/container-field.js'
import type { Member } from '../../form/descriptor.js'
import type { Field, FieldSource, Origin, PageNotes, Writable } from '../../form/field.js'
import { ContainerKind, type Kind, type KindsByKey } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import { FIXED_ROWS } from '../../json-schema/keywords.js'
import type { Shape } from '../../json-schema/shape.js'
import { isSchema } from '../../json-schema/subschemas.js'
import { escapeSegment, splitName } from '../../post/names.js'
import type { PostNode } from '../../post/post.js'
import { JsonNode } from '../../post/post.js'
import { type Action, NOTES } from '../../post/protocol.js'
import { lazy } from '../../support/caches.js'
import { NO_ITEMS } from '../../support/empty.js'
import { Problem } from '../../support/problem.js'
import { idOfRow, unshownIn } from './row-identity.js'
import {
  blankPlan,
  dropSurplus,
  inStoredOrder,
  limitsAllowRow,
  listsRows,
  planPostedRows,
  type RowPlan,
  reportLost,
  storedPlan,
} from './row-plans.js'
import { StoredRows } from './stored-rows.js'

const MAX_SPARE_ROWS = 100

export class ListField extends ContainerField {
  declare readonly kind: ArrayKind
  /** The children that are in the data, in order. Blank rows are not. */
  readonly rowsInData: readonly Field[] = NO_ITEMS
  /** It was posted as boxes to tick, and not as rows. */
  readonly wasTicked: boolean = false

  childNamed(name: string): Field | undefined {
    return /^\d+$/.test(name) ? this.children[Number(name)] : undefined
  }

  childHolding(key: string): Field | undefined {
    return /^\d+$/.test(key) ? this.rowsInData[Number(key)] : undefined
  }

  /** Any other row can be left blank, and is then dropped. */
  protected override demands(row: Field): boolean {
    const isStoredGroup = row.isStored && row.isContainer && row.descriptor.role === 'row'
    return row.descriptor.isDemanded && (Number(row.name) < this.kind.minItems || isStoredGroup)
  }
}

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
  readonly structure = 'list'
  override readonly signature: string
  override readonly readOnly: boolean
  readonly minItems: number
  private readonly maxItems: number
  private readonly hasFixedRows: boolean
  private readonly positionCount: number
  private made: { positions: Member[]; row: Member } | undefined

  constructor(model: Model, shape: Shape) {
    super(model, shape, 'array')
    this.signature = `array ${JSON.stringify(shape.all('items'))}`
    this.minItems = shape.bound('minItems', Math.max) ?? 0
    this.hasFixedRows = shape.flag(FIXED_ROWS)
    const length = tupleLength(shape)
    const firstForbidden = Array.from({ length: length + 1 }).findIndex(
      (_, index) => itemShape(shape, index).impossible,
    )
    // A tuple that says nothing of further items keeps those of a record, but does not invite more.
    const ends =
      length > 0 && itemShape(shape).sources.length === 0 ? Math.max(length, this.minItems) : Number.POSITIVE_INFINITY
    this.maxItems = Math.min(shape.bound('maxItems', Math.min) ?? ends, firstForbidden < 0 ? ends : firstForbidden)
    // Nothing can be added to a list of read-only rows, and removing one would drop a read-only value.
    this.readOnly = shape.flag('readOnly') || (length === 0 && itemShape(shape).flag('readOnly'))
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
      ).map((one, _, all) => ({
        ...one,
        isNumbered: one.label === '' || all.some((other) => other !== one && other.label === one.label),
      })),
      row: member('row', '*', itemShape(this.shape)),
    }
    return this.made
  }

  get item(): Kind {
    return this.parts.row.kind
  }

  members(): readonly Member[] {
    const { positions, row } = this.parts
    return this.maxItems > positions.length ? [...positions, row] : positions
  }

  describe(): KindsByKey {
    const { positions, row } = this.parts
    return (key) => (positions[Number(key)] ?? row).kind
  }

  createField(source: FieldSource): ListField {
    return new ListField(source)
  }

  bind(field: Writable<ListField>, node: PostNode | undefined): void {
    const { positions, row } = this.parts
    const values = valuesOf(field)
    field.wasTicked = node !== undefined && this.isPostedAsTicks(field, node)
    const posted = node && (field.wasTicked || listsRows(field, node, NOTES.rows)) ? node : undefined
    field.wasOnPage = posted !== undefined
    const plans = posted && !row.kind.readOnly ? this.posted(field, posted) : this.unposted(field)
    const focus = posted && !row.kind.readOnly && !this.hasFixedRows ? this.act(field, posted, plans) : undefined
    const fixed = positions.map((member, index) =>
      field.bindChild(field.descriptor.child(member), posted?.child(member.name), values[index]),
    )
    const rows = plans.map((plan, index) => {
      const value = plan.storedKey === undefined ? undefined : values[Number(plan.storedKey)]
      const child = field.bindChild(field.descriptor.row(row, positions.length + index), plan.node, value, plan)
      if (plan.isLost) reportLost(child)
      return child
    })
    field.children = fixed.length > 0 ? [...fixed, ...rows] : rows
    if (focus !== undefined) field.form.binder.actedOn = rows[focus] ?? field
    if (node instanceof JsonNode) this.gatherAsSent(field)
    else this.gather(field, fixed, rows, values)
  }

  /** Boxes that share the list's name post nothing when none is ticked. Text boxes would post blanks. */
  private isPostedAsTicks({ descriptor, initialValue, form }: Field, node: PostNode): boolean {
    if (!node.shown || node instanceof JsonNode || this.positionCount > 0 || this.item instanceof ContainerKind)
      return false
    if (!node.isHandWritten) return true
    // A hand-written post lacks the list both when it has no such control and when no box is ticked. With `minItems`,
    // assume the latter.
    const isLacking = descriptor.isDemanded && this.minItems > 0 && initialValue === undefined
    return node.isEmpty && isLacking && !form.input.post?.action
  }

  private storedRows(field: Field, unshown: Iterable<string>): StoredRows {
    return new StoredRows(valuesOf(field), this.item, field.descriptor.variants.member(), this.positionCount, unshown)
  }

  private posted(field: Field, node: PostNode): RowPlan[] {
    const stored = this.storedRows(field, splitName(node.note(NOTES.rows) ?? ''))
    const plans = planPostedRows(field, node, this.positionCount, stored)
    if (this.hasFixedRows) return inStoredOrder(field, node, plans, this.unposted(field))
    const room = Math.max(this.maxItems, valuesOf(field).length) - this.positionCount
    dropSurplus(field, plans, room, new Problem('maxItems', { limit: this.maxItems }))
    return plans
  }

  private unposted(field: Field): RowPlan[] {
    const { descriptor, initialValue, form } = field
    if (initialValue !== undefined || descriptor.recursive || descriptor.readOnly || this.hasFixedRows)
      return Object.keys(valuesOf(field)).slice(this.positionCount).map(storedPlan)
    const wanted = Math.min(this.minItems, this.maxItems, MAX_SPARE_ROWS) - this.positionCount
    return Array.from({ length: form.budget.takeSpareRows(wanted) }, () => blankPlan('spare'))
  }

  /** Does what a row's button asks, and gives the index of the row to focus. */
  private act(field: Field, node: PostNode, plans: RowPlan[]): number | undefined {
    if (node.action === 'add') {
      if (this.canAdd(field, plans.length)) plans.push(blankPlan('new'))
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
    return rows + this.positionCount < this.maxItems && limitsAllowRow(field, rows)
  }

  private canRemove(rows: number): boolean {
    return rows + this.positionCount > this.minItems
  }

  /** JSON has no blank rows. A tuple that it cuts short still reaches to its last read-only value. */
  private gatherAsSent(field: Writable<ListField>): void {
    const last = field.children.findLastIndex(
      ({ data, readOnly, isStored }) => data !== undefined && (isStored || !readOnly),
    )
    field.rowsInData = field.children.slice(0, last + 1)
    field.data = field.rowsInData.map(({ data }) => data ?? null)
  }

  /** Blank rows stay on the page but out of the data, unless `minItems` needs them. */
  private gather(
    field: Writable<ListField>,
    fixed: readonly Field[],
    rows: readonly Field[],
    values: readonly unknown[],
  ): void {
    // A fixed row that is left blank stays, and is asked for.
    const answered = this.hasFixedRows ? rows : rows.filter(isAnswered)
    const lastFixed = answered.length > 0 ? fixed.length : fixed.findLastIndex(isAnsweredPosition) + 1
    const isThere = answered.length + lastFixed > 0 || field.descriptor.isDemanded
    const positions = fixed.slice(0, isThere ? Math.max(lastFixed, this.minItems) : 0)
    let lacking = isThere ? this.minItems - positions.length - answered.length : 0
    const kept = [...positions, ...(lacking > 0 ? rows.filter((row) => isAnswered(row) || lacking-- > 0) : answered)]
    field.rowsInData = kept
    field.isFilled = kept.some((child) => child.isFilled || child.origin?.age === 'new')
    const moved = answered.some((row, index) => Number(row.origin?.storedKey) !== fixed.length + index)
    field.isChanged =
      moved ||
      answered.length !== Math.max(0, values.length - fixed.length) ||
      field.children.some((child) => child.isChanged)
    if (kept.length > 0) field.data = kept.map((child) => child.data)
    else if (field.descriptor.isDemanded || (Array.isArray(field.initialValue) && this.minItems === 0)) field.data = []
    else field.data = field.emptyValue
  }

  override actionsOf(field: Field, row?: Field): readonly Action[] {
    const count = field.children.length - this.positionCount
    const actions: Action[] = []
    if (field.readOnly || this.item.readOnly || this.hasFixedRows) return actions
    if (!row) return this.canAdd(field, count) ? ['add'] : actions
    const index = Number(row.name) - this.positionCount
    if (index > 0) actions.push('up')
    if (index < count - 1) actions.push('down')
    if (this.canRemove(count)) actions.push('remove')
    return actions
  }

  /** How rows are marked depends on what the page shows of them, which is known only once they are drawn. */
  override writeNotes(field: ListField, page: PageNotes): void {
    if (field.readOnly) return
    const ticks = page.controlOf(field)
    if (ticks) {
      if (!ticks.disabled && (ticks.type === 'checkbox' || ticks.type === 'select')) page.shown(field)
      super.writeNotes(field, page)
      return
    }
    const rows = field.children.slice(this.positionCount)
    if (field.wasOnPage && field.form.withoutRecord) {
      field.form.withoutRecord.repeatRowNotes(field, rows, page)
      return
    }
    const isDrawn = (part: Field): boolean => (part.isContainer ? part.children.some(isDrawn) : page.showsValueOf(part))
    const known = field.form.pageCarriesRecord ? [] : rows.filter(({ recordValue }) => recordValue !== undefined)
    const unshown = lazy(() => new Set(known.filter(isDrawn).flatMap((row) => unshownIn(row, page))))
    const stored = lazy(() => this.storedRows(field, unshown()))
    page.note(field, NOTES.rows, () => [...unshown()].map(escapeSegment).join('.'))
    if (field.form.model.mayLock && known.some((row) => idOfRow(this.item, row.recordValue) === undefined))
      page.note(field, NOTES.columns, () => stored().columnsNote)
    super.writeNotes(field, page)
    for (const row of rows) {
      const { age, storedKey } = row.origin as Origin
      page.note(
        row,
        NOTES.origin,
        storedKey === undefined ? age : () => stored().noteFor(Number(storedKey), isDrawn(row)),
      )
    }
  }
}

function valuesOf({ initialValue }: Field): readonly unknown[] {
  return Array.isArray(initialValue) ? initialValue : NO_ITEMS
}

function isAnswered(row: Field): boolean {
  const { data, origin, isChanged, isFilled } = row
  if (data === undefined) return false
  if (origin?.age === 'spare') return isChanged
  return origin?.age !== 'new' || isChanged || isFilled || hasOnlyBoxes(row)
}

/** An added row of boxes is an answer even if none is ticked. */
function hasOnlyBoxes({ data, isObject, children }: Field): boolean {
  const inputs = children.filter(({ descriptor }) => !descriptor.readOnly && !descriptor.fixed)
  return data === false || (isObject && inputs.length > 0 && inputs.every(hasOnlyBoxes))
}

function isAnsweredPosition({ data, recordValue, isStored, isChanged }: Field): boolean {
  return data !== undefined && (isChanged || isStored || recordValue !== undefined)
}
