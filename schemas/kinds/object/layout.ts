import type { Member } from '../../form/descriptor.js'
import { optionsOfKind, singleOptionsOf } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import type { Shape } from '../../json-schema/shape.js'
import type { Schema } from '../../json-schema/subschemas.js'
import { humanise } from '../../post/names.js'
import type { Data } from '../../support/values.js'
import { hasOpenKeys, MapKind } from '../list/map.js'
import { type Condition, conditionOfBranches, conditionsIn, namesIn } from './conditions.js'
import { withDistinctLabels } from './labels.js'
import { namesTestedForPresence } from './presence.js'

const CACHED_OUTCOMES = 32

/** The members that an object has, given how its conditions came out. */
export class Layout {
  readonly shape: Shape
  readonly members: Member[] = []
  readonly indexOf = new Map<string, number>()
  /** The member that holds the keys beyond the declared ones, if the schema describes any. */
  readonly extras: Member | undefined
  /** Those not yet decided in `shape`. */
  readonly conditions: readonly Condition[]
  /** Whether it keeps a record's keys that it does not describe. */
  readonly isOpen: boolean
  /** The properties whose answers its conditions look at, and those of the layouts that it adds to. */
  readonly testedNames: ReadonlySet<string>
  private readonly model: Model
  private readonly triggers: ReadonlySet<string>
  private readonly tests: ReadonlySet<Schema>
  private everyMember: readonly Member[] | undefined
  private everyVariant: readonly Member[] | undefined
  private removable: ReadonlySet<string> | undefined
  private readonly followers = new Map<string, Layout>()

  /** `tags` name the properties that tell a union's branch; `outer` is the layout that this one adds to. */
  constructor(model: Model, shape: Shape, tags: ReadonlySet<string>, outer?: Layout) {
    this.model = model
    this.shape = shape
    const [oldParts, oldLists] = [new Set(outer?.shape.parts), new Set(outer?.shape.alternatives)]
    const known = new Set(shape.propertyNames)
    this.conditions = [
      ...shape.parts.filter((part) => !oldParts.has(part)).flatMap(conditionsIn),
      ...shape.alternatives
        .filter((list) => !oldLists.has(list))
        .map((list) => conditionOfBranches(list, shape, known)),
    ]
    this.tests = new Set([...(outer?.tests ?? []), ...this.conditions.flatMap(({ tests }) => tests ?? [])])
    const tested = this.conditions.flatMap((condition) => condition.testedNames(shape))
    this.testedNames = new Set([...(outer?.testedNames ?? []), ...tested])
    this.triggers = new Set(namesTestedForPresence(shape))
    const required = new Set(shape.required)
    const waiting = new Set(this.conditions.flatMap(({ followUps }) => followUps ?? []))
    for (const name of new Set([...known, ...required])) {
      if (waiting.has(name) && !required.has(name) && !outer?.indexOf.has(name)) continue
      const property = this.propertyOf(name)
      // An `if` passes when its property is missing, so two `then`s can contradict each other. The field stays, to show
      // the error.
      const before = outer?.members[outer.indexOf.get(name) ?? -1]
      const stays = before && (required.has(name) || property.members?.length === 0) ? before : undefined
      const member = property.impossible
        ? stays
        : this.memberFor(name, property, required.has(name), tags.has(name), outer)
      if (!member) continue
      this.indexOf.set(name, this.members.length)
      this.members.push(member)
    }
    this.members = withDistinctLabels(this.members, shape, outer?.members ?? [])
    this.isOpen =
      !shape.all('additionalProperties').includes(false) && !shape.all('unevaluatedProperties').includes(false)
    if (hasOpenKeys(shape)) {
      const kind = new MapKind(model, shape, new Set([...shape.propertyNames, ...required]))
      this.extras = { role: 'inner', name: '*', kind, label: { key: 'ui.more' }, required: true, takesNoChoices: true }
    }
  }

  private propertyOf(name: string): Shape {
    const property = this.shape.property(name)
    const sources = property.sources.filter((source) => !this.tests.has(source))
    return sources.length > 0 && sources.length < property.sources.length ? property.of(...sources) : property
  }

  private memberFor(
    name: string,
    property: Shape,
    required: boolean,
    isTag: boolean,
    outer: Layout | undefined,
  ): Member {
    const kind = this.model.kindOf(isTag ? property.with({ tag: true }) : property)
    const before = outer?.members[outer.indexOf.get(name) ?? -1]
    if (before && (before.fixed || (before.kind === kind && before.required === required))) return before
    // A `then` with `const: true` on "I agree" must still leave the user to tick it.
    const fixed = !before && (required || isTag) && singleOptionsOf(kind)?.length === 1
    return {
      role: 'property',
      name,
      // The field that selects a branch must go on offering the others.
      kind: before && optionsOfKind(before.kind) && optionsOfKind(kind)?.length === 1 ? before.kind : kind,
      label: kind.title ?? humanise(name),
      helpText: kind.description,
      required,
      isConditional: outer !== undefined,
      fixed: fixed && (isTag || property.first('const') !== undefined || property.types?.[0] === 'null'),
      triggers: this.triggers.has(name),
    }
  }

  /** No data can change which members it has. */
  get isFixed(): boolean {
    return this.conditions.length === 0 && !this.extras
  }

  /** The layout that applies to `data`, with every condition decided. */
  resolve(data: Data): Layout {
    if (this.conditions.length === 0) return this
    const decisions = this.conditions.map((condition) => condition.decide(data, this.model.validator))
    return this.follow(decisions).resolve(data)
  }

  /** Whether the object has this property whatever the answers. */
  alwaysHas(name: string): boolean {
    this.removable ??= new Set(
      this.outcomes().flatMap((shape) => shape.propertyNames.filter((one) => shape.property(one).impossible)),
    )
    return this.indexOf.has(name) && !this.removable.has(name)
  }

  /** The properties whose answers decide whether the object has this one, and in turn those that decide about them. */
  namesDeciding(name: string): ReadonlySet<string> {
    const found = new Set([name])
    for (const decided of found) {
      for (const { outcomes, branches = [], testedNames } of this.conditions) {
        const affected = [...outcomes, ...branches].flatMap((outcome) => namesIn(outcome, this.shape))
        if (!affected.includes(decided) || this.alwaysHas(decided)) continue
        const inner = outcomes.flatMap((outcome) => this.shape.of(outcome).parts.flatMap(conditionsIn))
        for (const tested of [testedNames, ...inner.map((one) => one.testedNames)].flatMap((of) => of(this.shape)))
          found.add(tested)
      }
    }
    return found
  }

  /** The members of this layout and of all that can follow from it. */
  allMembers(): readonly Member[] {
    this.everyMember ??= [...this.members, ...this.laterMembers(), ...(this.extras ? [this.extras] : [])]
    return this.everyMember
  }

  /** Those, and each other shape that a condition gives to one with fields in it, as when `then` and `else` both have `address`. */
  memberVariants(): readonly Member[] {
    this.everyVariant ??= [
      ...this.allMembers(),
      ...this.outcomes()
        .flatMap((shape) => shape.propertyNames.map((name) => this.laterMember(name, shape)))
        .filter((member): member is Member => member !== undefined && member.kind.structure !== 'value'),
    ]
    return this.everyVariant
  }

  /** Reads each outcome alone, since a whole layout for each would cost the square of their number. */
  private laterMembers(): Member[] {
    const later = new Map<string, Member>()
    const offer = (name: string, outcome?: Shape): void => {
      const member = this.indexOf.has(name) || later.has(name) ? undefined : this.laterMember(name, outcome)
      if (member) later.set(name, member)
    }
    for (const name of this.shape.propertyNames) offer(name)
    for (const shape of this.outcomes())
      for (const name of [...shape.propertyNames, ...shape.required]) offer(name, shape)
    return [...later.values()]
  }

  private laterMember(name: string, outcome: Shape | undefined): Member | undefined {
    const added = outcome?.property(name).sources.filter((source) => !this.tests.has(source)) ?? []
    const property = this.shape.of(...this.shape.property(name).sources, ...added)
    const isRequired = outcome?.required.includes(name) ?? false
    return property.impossible ? undefined : this.memberFor(name, property, isRequired, false, this)
  }

  /** Everything that a condition can add, at any depth. */
  private outcomes(): Shape[] {
    const found = new Map<Schema, Shape>()
    const visit = (outcome: Schema): void => {
      if (found.has(outcome)) return
      const shape = this.shape.of(outcome)
      found.set(outcome, shape)
      const { parts, alternatives } = shape
      for (const next of [...parts.flatMap(conditionsIn).flatMap(({ outcomes }) => outcomes), ...alternatives.flat()])
        visit(next)
    }
    for (const { branches, outcomes } of this.conditions) for (const outcome of branches ?? outcomes) visit(outcome)
    return [...found.values()]
  }

  private follow(decisions: readonly number[]): Layout {
    const key = decisions.join()
    let layout = this.followers.get(key)
    if (layout) return layout
    const sources: Schema[] = []
    const assumed: Schema[] = []
    const settled: object[] = []
    for (const [index, { outcomes, branches }] of this.conditions.entries()) {
      const decision = decisions[index] ?? -1
      const [outcome, branch] = [outcomes[decision], branches?.[decision]]
      if (outcome) sources.push(outcome)
      if (branches && branch) {
        assumed.push(branch)
        settled.push(branches)
      }
    }
    layout = new Layout(this.model, this.shape.with({ assumed, settled }, sources), new Set(), this)
    if (this.followers.size >= CACHED_OUTCOMES) this.followers.clear()
    this.followers.set(key, layout)
    return layout
  }
}
