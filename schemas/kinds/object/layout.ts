import type { Member } from '../../form/descriptor.js'
import { optionsOfKind, singleOptionsOf } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import type { Shape } from '../../json-schema/shape.js'
import { humanise } from '../../post/names.js'
import type { Data } from '../../support/values.js'
import { hasOpenKeys, MapKind } from '../list/map.js'
import { type Condition, conditionsIn, conditionsOfBranches } from './conditions.js'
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
  private readonly model: Model
  private readonly triggers: ReadonlySet<string>
  private readonly followers = new Map<string, Layout>()

  /** `tags` name the properties that tell a union's branch; `outer` is the layout that this one adds to. */
  constructor(model: Model, shape: Shape, tags: ReadonlySet<string>, outer?: Layout) {
    this.model = model
    this.shape = shape
    const added = outer ? shape.parts.filter((part) => !outer.shape.parts.includes(part)) : shape.parts
    const alternatives = outer ? shape.alternatives.filter((list) => !outer.shape.alternatives.includes(list)) : []
    this.conditions = [
      ...added.flatMap(conditionsIn),
      ...alternatives.flatMap((branches) => conditionsOfBranches(branches, shape)),
    ]
    this.triggers = new Set(namesTestedForPresence(shape))
    const required = new Set(shape.required)
    for (const name of new Set([...shape.propertyNames, ...required])) {
      const property = shape.property(name)
      // Conditions that hold for want of an answer can rule out every value; the field must stay to show the error.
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
    // A condition that narrows an answer to one value has not answered for the user.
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

  /** The members of this layout and of all that can follow from it. */
  allMembers(): Member[] {
    const later = this.conditions.flatMap(({ outcomes }, index) =>
      outcomes.flatMap((_, outcome) =>
        this.follow(this.conditions.map((__, at) => (at === index ? outcome : -1))).allMembers(),
      ),
    )
    const all = [...this.members, ...later, ...(this.extras ? [this.extras] : [])]
    return all.filter((member, index) => all.findIndex(({ name }) => name === member.name) === index)
  }

  private follow(decisions: readonly number[]): Layout {
    const key = decisions.join()
    let layout = this.followers.get(key)
    if (layout) return layout
    let { shape } = this
    for (const [index, { outcomes, branches }] of this.conditions.entries()) {
      const outcome = outcomes[decisions[index] ?? -1]
      if (outcome === undefined || outcome === false) continue
      shape = branches ? shape.with({ assumed: [outcome], settled: [branches] }) : shape.with({}, [outcome])
    }
    layout = new Layout(this.model, shape, new Set(), this)
    if (this.followers.size >= CACHED_OUTCOMES) this.followers.clear()
    this.followers.set(key, layout)
    return layout
  }
}
