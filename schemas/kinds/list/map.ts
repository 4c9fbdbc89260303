import type { Member } from '../../form/descriptor.js'
import type { Field } from '../../form/field.js'
import type { Kind, PageNotes } from '../../form/kind.js'
import { idOf, type Shape } from '../../json-schema/shape.js'
import { isSchema, type Schema } from '../../json-schema/subschemas.js'
import type { FormModel } from '../../model/model.js'
import { checkLimit } from '../../post/limits.js'
import { escapeSegment } from '../../post/names.js'
import type { PostNode } from '../../post/post.js'
import type { Action } from '../../post/protocol.js'
import { Problem } from '../../support/problem.js'
import { type Data, isPoisonKey, isRecord, readKey, writeKey } from '../../support/values.js'
import { ContainerKind } from '../container/container.js'
import { PairKind } from './pair.js'
import { NEW, OLD } from './row-plans.js'

interface PairPlan {
  /** The key that the pair had when it first came on the page. Its controls keep this name when it is renamed. */
  name: string
  node: PostNode | undefined
  origin: string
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
  override readonly idSuffix: string | undefined
  override readonly signature: string
  override readonly askedWidget: string | undefined
  override readonly nullable: boolean
  private readonly declared: ReadonlySet<string> | undefined
  private readonly minPairs: number
  private readonly maxPairs: number
  private pairMember: Member | undefined

  constructor(model: FormModel, shape: Shape, declared?: ReadonlySet<string>) {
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

  override at(pattern: string): Kind {
    return this.declared ? this : super.at(pattern)
  }

  override defaultFor(field: Field): unknown {
    return this.declared ? undefined : super.defaultFor(field)
  }

  override assumptionsOf(field: Field): readonly Schema[] {
    return this.declared ? [] : super.assumptionsOf(field)
  }

  private get pair(): Member {
    if (!this.pairMember) {
      // Until a new pair has a key, nothing says which schema its value follows.
      const additional = this.shape.all('additionalProperties').filter(isSchema)
      const [pattern] = patternsOf(this.shape).filter(isSchema)
      const likely =
        pattern === undefined || additional.some(isRecord) ? this.shape.of(...additional) : this.shape.of(pattern)
      const kind = new PairKind(this.model, this.shape, likely)
      this.pairMember = { role: 'pair', name: '*', kind, label: { key: 'ui.entry' }, required: true }
    }
    return this.pairMember
  }

  override members(): readonly Member[] {
    return [this.pair]
  }

  bind(field: Field, node: PostNode | undefined): void {
    this.refuseParser(field, node)
    const start = isRecord(field.initialValue) ? field.initialValue : {}
    const keys = Object.keys(start).filter((key) => start[key] !== undefined && !this.discards(field, key))
    field.wasOnPage = this.isPosted(field, node, 'pairs')
    const plans: PairPlan[] =
      node && field.wasOnPage ? this.posted(node, start) : keys.map((name) => ({ name, node: undefined, origin: OLD }))
    if (field.wasOnPage) checkLimit(field.form.settings.limits, 'rows', plans.length)
    const focus = node && field.wasOnPage ? this.act(field, node, plans, start) : undefined
    field.children = plans.map((plan) => {
      const given = plan.origin === NEW ? undefined : readKey(start, plan.name)
      const pair = field.bindChild(field.descriptor.pair(this.pair, plan.name), plan.node, {
        origin: plan.origin,
        given,
      })
      pair.origin = plan.origin
      return pair
    })
    if (focus !== undefined) field.form.focus = field.children[focus] ?? field
    this.gather(field, keys.length)
  }

  private posted(node: PostNode, start: Data): PairPlan[] {
    const plans: PairPlan[] = []
    for (const [name, child] of node.children ?? []) {
      const from = child.note('from')
      // With bookkeeping, a stray name is a leftover of another branch or condition, not a pair.
      if (this.declared?.has(name) || (from === undefined && !node.isHandWritten && !child.notes?.has('key'))) continue
      const isOld = from === undefined ? readKey(start, name) !== undefined : from !== NEW
      plans.push({ name, node: child, origin: isOld ? OLD : NEW })
    }
    // Keep the order of the page: pairs are noted in it, while a post's parser may move numeric names.
    const order = new Map(
      node
        .note('pairs')
        ?.split('.')
        .map((name, index) => [name, index]),
    )
    const place = ({ name }: PairPlan): number => order.get(escapeSegment(name)) ?? order.size
    return plans.sort((a, b) => place(a) - place(b))
  }

  private act(field: Field, node: PostNode, plans: PairPlan[], start: Data): number | undefined {
    if (
      node.action === 'add' &&
      (!field.parent?.descriptor.onDemand || !this.declared || node.note('open') === 'yes')
    ) {
      const taken = new Set([...plans.map(({ name }) => name), ...Object.keys(start), ...(this.declared ?? [])])
      let number = 1
      while (taken.has(`new${number}`)) number++
      if (this.canAdd(field, plans.length)) plans.push({ name: `new${number}`, node: undefined, origin: NEW })
      return plans.length - 1
    }
    const index = plans.findIndex((plan) => plan.node?.action === 'remove')
    if (index < 0) return undefined
    if (plans.length > this.minPairs) plans.splice(index, 1)
    return Math.min(index, plans.length - 1)
  }

  private canAdd(field: Field, pairs: number): boolean {
    const { limits } = field.form.settings
    const hasRoom = pairs < Math.min(this.maxPairs, limits.rows) && field.descriptor.depth < limits.depth - 1
    return hasRoom && !this.shape.all('propertyNames').includes(false)
  }

  private gather(field: Field, startCount: number): void {
    const byKey = new Map<string, Field>()
    const data: Data = {}
    for (const pair of field.children) {
      const keyField = pair.children[0]
      const key = keyField?.data
      if (!keyField || typeof key !== 'string' || keyField.problems.length > 0 || pair.data === undefined) continue
      const isNewKey = key !== pair.name || !field.isStored || pair.origin === NEW || field.form.input.pageCarriesRecord
      if (byKey.has(key) || this.declared?.has(key)) keyField.report(new Problem('duplicateKey'))
      else if (isNewKey && field.wasOnPage && isPoisonKey(key, keyOf(field)))
        keyField.report(new Problem('reservedKey', { key }))
      else writeKey(data, key, pair.data)
      if (!byKey.has(key)) byKey.set(key, pair)
    }
    field.state = byKey
    field.isFilled = byKey.size > 0 || field.children.some((pair) => pair.isFilled)
    field.isChanged = byKey.size !== startCount || field.children.some((pair) => pair.isChanged)
    const staysEmpty =
      field.descriptor.isDemanded || !field.parent || (isRecord(field.initialValue) && this.minPairs === 0)
    field.data = field.isFilled || staysEmpty ? data : this.nothing(field)
  }

  override childNamed(field: Field, name: string): Field | undefined {
    return field.children.find((pair) => pair.name === name) ?? this.childHolding(field, name)
  }

  override childHolding(field: Field, key: string): Field | undefined {
    return (field.state as Map<string, Field>).get(key)
  }

  override discards(_field: Field, key: string): boolean {
    return this.shape.property(key).impossible
  }

  override demands(): boolean {
    return false
  }

  override actionsOf(field: Field): readonly Action[] {
    const offersAny = hasOpenKeys(this.shape) || !this.shape.all('additionalProperties').includes(false)
    return !field.readOnly && offersAny && this.canAdd(field, field.children.length) ? ['add'] : []
  }

  override rowActionsOf(field: Field): readonly Action[] {
    return !field.readOnly && field.children.length > this.minPairs ? ['remove'] : []
  }

  override writeNotes(field: Field, page: PageNotes): void {
    if (field.readOnly) return
    page.note(field, 'pairs', field.children.map(({ name }) => escapeSegment(name)).join('.'))
    super.writeNotes(field, page)
  }

  protected override mayTravel(value: unknown): boolean {
    return !this.declared && super.mayTravel(value)
  }
}

/** The key under which the map itself will stand in the data. */
function keyOf(field: Field): string {
  let holder = field
  while (holder.descriptor.role === 'inner' && holder.parent) holder = holder.parent
  return holder.descriptor.role === 'pair' ? String(holder.state) : holder.name
}
