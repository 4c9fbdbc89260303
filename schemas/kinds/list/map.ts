import { ContainerField } from '../../form/container-field.js'
import type { Member } from '../../form/descriptor.js'
import type { Field, FieldSource, Origin, PageNotes, Writable } from '../../form/field.js'
import type { BoundForm } from '../../form/form.js'
import { ContainerKind, type KindsByKey } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import { idOf, type Shape } from '../../json-schema/shape.js'
import { isSchema } from '../../json-schema/subschemas.js'
import { isGuardedProperty, TRAITS } from '../../json-schema/variants.js'
import { escapeSegment } from '../../post/names.js'
import type { PostNode } from '../../post/post.js'
import { type Action, NOTES } from '../../post/protocol.js'
import { NO_ITEMS } from '../../support/empty.js'
import { Problem } from '../../support/problem.js'
import { type Data, isPoisonKey, isRecord, readKey, writeKey } from '../../support/values.js'
import { isStorable } from '../../text/text.js'
import { PairKind } from './pair.js'
import {
  blankPlan,
  dropSurplus,
  expectsStoredRows,
  limitsAllowRow,
  listsRows,
  type RowPlan,
  reportLost,
  storedPlan,
} from './row-plans.js'

interface PairPlan extends RowPlan {
  /** The key that the pair had when it first came on the page. Its controls keep this name when it is renamed. */
  name: string
}

export class MapField extends ContainerField {
  /** The pairs by their keys in the data. */
  readonly byKey: ReadonlyMap<string, Field> | undefined = undefined

  childNamed(name: string): Field | undefined {
    return this.children.find((pair) => pair.name === name) ?? this.childHolding(name)
  }

  childHolding(key: string): Field | undefined {
    return this.byKey?.get(key)
  }

  protected override demands(): boolean {
    return false
  }
}

/** Whether the schema describes keys beyond its `properties`. */
export function hasOpenKeys(shape: Shape): boolean {
  const additional = shape.all('additionalProperties')
  return patternsOf(shape).length > 0 || (additional.length > 0 && !additional.includes(false))
}

function patternsOf(shape: Shape): unknown[] {
  return shape.all('patternProperties').filter(isRecord).flatMap(Object.values).filter(Boolean)
}

/** Pairs of a key and a value: a whole object, or what an object has beyond the `declared` keys. */
export class MapKind extends ContainerKind {
  readonly fieldType = 'MapField'
  readonly widgetType = 'Pairs'
  readonly typeLabel = { key: 'ui.object' }
  readonly structure = 'map'
  override readonly idSuffix: string | undefined
  override readonly signature: string
  override readonly askedWidget: string | undefined
  override readonly nullable: boolean
  private readonly declared: ReadonlySet<string> | undefined
  private readonly minPairs: number
  private readonly maxPairs: number
  private pairMember: Member | undefined

  constructor(model: Model, shape: Shape, declared?: ReadonlySet<string>) {
    super(model, shape, 'object')
    this.declared = declared
    this.signature = `map ${shape.parts.filter((part) => part.additionalProperties ?? part.patternProperties).map(idOf)}`
    this.minPairs = declared ? 0 : (shape.bound('minProperties', Math.max) ?? 0)
    this.maxPairs = shape.bound('maxProperties', Math.min) ?? Number.POSITIVE_INFINITY
    this.nullable = !declared && shape.nullable
    if (declared) {
      this.idSuffix = '--more'
      this.askedWidget = undefined
    }
  }

  override defaultFor(field: Field): unknown {
    return this.declared ? undefined : super.defaultFor(field)
  }

  private get pair(): Member {
    if (!this.pairMember) {
      // Until a new pair has a key, nothing says which schema its value follows.
      const additional = this.shape.all('additionalProperties').filter(isSchema)
      const [pattern] = patternsOf(this.shape).filter(isSchema)
      const likely =
        pattern === undefined || additional.some(isRecord) ? this.shape.of(...additional) : this.shape.of(pattern)
      const kind = new PairKind(this.model, this.shape, likely)
      this.pairMember = {
        role: 'pair',
        name: '*',
        kind,
        label: { key: 'ui.entry' },
        required: true,
        takesNoChoices: true,
      }
    }
    return this.pairMember
  }

  members(): readonly Member[] {
    return [this.pair]
  }

  describe(): KindsByKey {
    return (key) => this.model.kindOf(this.shape.property(key))
  }

  createField(source: FieldSource): MapField {
    return new MapField(source)
  }

  bind(field: Writable<MapField>, node: PostNode | undefined): void {
    if (this.declared) field.assumedBranches = NO_ITEMS
    const record = isRecord(field.initialValue) ? field.initialValue : {}
    const keys = Object.keys(record).filter((key) => record[key] !== undefined && !this.shape.property(key).impossible)
    const posted = node && listsRows(field, node, NOTES.pairs) ? node : undefined
    field.wasOnPage = posted !== undefined
    const plans = posted ? this.posted(field, posted, record) : keys.map((name) => ({ ...storedPlan(name), name }))
    const focus = posted && this.act(field, posted, plans, record)
    // A read-only pair cannot be removed, by its button or by leaving it out.
    const names = new Set(field.stored && plans.map(({ storedKey }) => storedKey))
    for (const name of field.stored ? keys : NO_ITEMS) {
      if (!names.has(name) && field.stored?.member(name)?.isReadOnly) plans.push({ ...storedPlan(name), name })
    }
    field.children = plans.map((plan) => {
      const value = plan.storedKey === undefined ? undefined : readKey(record, plan.storedKey)
      const pair = field.bindChild(field.descriptor.pair(this.pair, plan.name), plan.node, value, plan)
      if (plan.isLost) reportLost(pair)
      return pair
    })
    if (focus !== undefined) field.form.binder.actedOn = field.children[focus] ?? field
    this.gather(field, keys.length)
  }

  /** Whether a key is another field's, now or after other answers. */
  private isTaken({ descriptor }: Field, key: string): boolean {
    return this.declared !== undefined && (this.declared.has(key) || isGuardedProperty(descriptor.variants, key))
  }

  private posted(field: Field, node: PostNode, record: Data): PairPlan[] {
    const plans: PairPlan[] = []
    const values = field.descriptor.variants.member()
    const mayLose = expectsStoredRows(field) && TRAITS.some((trait) => values.mayHold(trait))
    for (const [name, child] of node.children ?? []) {
      const note = child.note(NOTES.origin)
      // Our pages give every pair a `~from` note, so a name without one is left over from another branch or condition.
      const isStray = note === undefined && !node.isHandWritten && !child.notes?.has(NOTES.pairKey)
      if (isStray || this.isTaken(field, name)) continue
      const storedKey = note !== 'new' && readKey(record, name) !== undefined ? name : undefined
      const saysStored = note !== undefined && note !== 'new'
      const isLost = saysStored && storedKey === undefined && mayLose
      const age = storedKey !== undefined || (saysStored && !isLost) ? 'old' : 'new'
      plans.push({ name, node: child, age, storedKey, sentBy: note === undefined ? 'hand' : 'page', isLost })
    }
    // Keep the order of the page: pairs are noted in it, while a post's parser may move numeric names.
    const order = new Map(
      node
        .note(NOTES.pairs)
        ?.split('.')
        .map((name, index) => [name, index]),
    )
    const place = ({ name }: PairPlan): number => order.get(escapeSegment(name)) ?? order.size
    plans.sort((a, b) => place(a) - place(b))
    const room = Math.max(this.maxPairs, Object.keys(record).length)
    dropSurplus(field, plans, room, new Problem('maxProperties', { limit: this.maxPairs }))
    return plans
  }

  private act(field: Field, node: PostNode, plans: PairPlan[], record: Data): number | undefined {
    if (
      node.action === 'add' &&
      (!field.parent?.descriptor.onDemand || !this.declared || node.note(NOTES.open) === 'yes')
    ) {
      const taken = new Set([...plans.map(({ name }) => name), ...Object.keys(record), ...(this.declared ?? [])])
      let number = 1
      while (taken.has(`new${number}`)) number++
      if (this.canAdd(field, plans.length)) plans.push({ ...blankPlan('new'), name: `new${number}` })
      return plans.length - 1
    }
    const index = plans.findIndex((plan) => plan.node?.action === 'remove')
    if (index < 0) return undefined
    if (plans.length > this.minPairs && !field.stored?.member(plans[index]?.storedKey ?? '')?.isReadOnly)
      plans.splice(index, 1)
    return Math.min(index, plans.length - 1)
  }

  private canAdd(field: Field, pairs: number): boolean {
    const hasRoom = pairs < this.maxPairs && limitsAllowRow(field, pairs)
    return hasRoom && !this.shape.all('propertyNames').includes(false)
  }

  private gather(field: Writable<MapField>, storedCount: number): void {
    const byKey = new Map<string, Field>()
    const data: Data = {}
    for (const pair of field.children) {
      const keyField = pair.children[0]
      const key = field.form.input.purpose === 'json' ? pair.name : keyField?.data
      if (!keyField || typeof key !== 'string' || keyField.problems.length > 0 || pair.data === undefined) continue
      const isNewKey =
        key !== pair.name || !field.isStored || pair.origin?.age === 'new' || field.form.pageCarriesRecord
      if (field.form.input.purpose === 'json') writeKey(data, key, pair.data)
      else if (byKey.has(key) || this.isTaken(field, key) || (!pair.readOnly && field.stored?.member(key)?.isReadOnly))
        keyField.report(new Problem('duplicateKey'))
      else if (isNewKey && field.wasOnPage && isPoisonKey(key, keyOf(field)))
        keyField.report(new Problem('reservedKey', { key }))
      else if (pair.origin?.age === 'new' && !isStorable(key)) keyField.report(new Problem('unstorable'))
      else writeKey(data, key, pair.data)
      if (!byKey.has(key)) byKey.set(key, pair)
    }
    field.byKey = byKey
    field.isFilled = byKey.size > 0 || field.children.some((pair) => pair.isFilled)
    field.isChanged = byKey.size !== storedCount || field.children.some((pair) => pair.isChanged)
    const staysEmpty =
      field.descriptor.isDemanded ||
      !field.parent ||
      field.form.input.purpose === 'json' ||
      (isRecord(field.initialValue) && this.minPairs === 0)
    field.data = field.isFilled || staysEmpty ? data : field.emptyValue
  }

  override actionsOf(field: Field, pair?: Field): readonly Action[] {
    if (field.readOnly) return NO_ITEMS
    if (pair) return !pair.readOnly && field.children.length > this.minPairs ? ['remove'] : NO_ITEMS
    const offersAny = hasOpenKeys(this.shape) || !this.shape.all('additionalProperties').includes(false)
    return offersAny && this.canAdd(field, field.children.length) ? ['add'] : NO_ITEMS
  }

  override writeNotes(field: MapField, page: PageNotes): void {
    if (field.readOnly) return
    page.note(field, NOTES.pairs, field.children.map(({ name }) => escapeSegment(name)).join('.'))
    super.writeNotes(field, page)
    for (const pair of field.children) page.note(pair, NOTES.origin, (pair.origin as Origin).age)
  }

  override fromPage(value: unknown, form: BoundForm): unknown {
    return this.declared ? undefined : super.fromPage(value, form)
  }
}

/** The key under which the map itself will stand in the data. */
function keyOf(field: Field): string {
  let holder = field
  while (holder.descriptor.role === 'inner' && holder.parent) holder = holder.parent
  return holder.descriptor.role === 'pair' ? String(holder.children[0]?.data) : holder.name
}
