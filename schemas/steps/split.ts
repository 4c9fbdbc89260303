import type { ContainerField } from '../form/container-field.js'
import { hasUnseenInput } from '../form/container-field.js'
import type { Field } from '../form/field.js'
import { membersOf } from '../form/kind.js'
import { isInSwitchedUnion } from '../form/secrets.js'
import { offerOf } from '../kinds/value/dynamic-choice.js'
import { NO_ITEMS } from '../support/empty.js'
import { memberOf } from '../support/values.js'
import type { Step, StepPart, StepPlan } from './plan.js'

/** The fields of one bound form, shared out among its steps. */
export class Split {
  /** The groups that hold fields of several steps, the whole form among them, each with those steps. */
  readonly shared = new Map<Field, Set<Step>>()
  /** The unions of which no branch has a field on the step of the chooser. */
  readonly chosenAhead = new Set<Field>()
  private readonly owners = new Map<Field, Step>()
  private readonly outermost = new Map<Step, Field[]>()
  private readonly sharedObjects: [ContainerField, StepPart][] = []

  constructor(root: Field, plan: StepPlan) {
    this.visit(root, plan.root)
    for (const [{ fields: paths }, fields] of this.outermost) {
      const places = new Map(paths.map((path, index) => [path, index]))
      const placeOf = ({ path, descriptor }: Field): number =>
        descriptor.role === 'control' ? -1 : (places.get(path) ?? paths.length)
      fields.sort((a, b) => placeOf(a) - placeOf(b))
    }
  }

  /** The outermost fields of a step, in the order in which it names them. */
  fieldsOf(step: Step): readonly Field[] {
    return this.outermost.get(step) ?? NO_ITEMS
  }

  /** The same, with a group of the form in place of the fields within it. */
  topLevelOf(step: Step): Field[] {
    const topOf = (field: Field): Field => (field.parent?.parent ? topOf(field.parent) : field)
    return [...new Set(this.fieldsOf(step).map(topOf))]
  }

  /** Undefined for a shared group and for a constant or read-only value that no step names. */
  stepOf(field: Field): Step | undefined {
    return this.owners.get(field) ?? (field.parent && this.stepOf(field.parent))
  }

  /** False if conditions, a union's branch or `access` leave a step with none of the fields that it names. */
  hasContent(step: Step): boolean {
    return step.fields.length === 0 || this.fieldsOf(step).some((field) => !field.isHidden && !field.descriptor.fixed)
  }

  /** Binds apart what was posted for a step's properties that the schema's conditions have taken out of the form. */
  bindAbsent(step: Step): Field[] {
    return this.sharedObjects.flatMap(([group, part]) =>
      membersOf(group.kind).flatMap((member) => {
        const node = group.posted?.children?.get(member.name)
        const isAbsent = node && part.children.get(member.name)?.step === step && !group.childNamed(member.name)
        const stored = memberOf(group.initialValue, member.name)
        return isAbsent ? group.bindChild(group.descriptor.child(member), node, stored) : []
      }),
    )
  }

  /** Whether other answers have changed what the step asks since the user last saw it. */
  hasNews(step: Step): boolean {
    const isAdded = (field: Field): boolean => field.form.postedRules?.isOutdated === true && hasUnseenInput(field)
    return this.fieldsOf(step).some((field) => this.isSwitchedIn(field) || hasNews(field) || isAdded(field))
  }

  /** It has come into the form with another branch of a shared union. */
  isSwitchedIn(field: Field): boolean {
    return field.descriptor.role !== 'control' && isInSwitchedUnion(field) && hasUnseenInput(field)
  }

  private visit(field: Field, part: StepPart): void {
    if (part.step || (field.parent && field.children.length === 0 && field.descriptor.role !== 'inner')) {
      this.own(field, part.step ?? part.first)
      return
    }
    this.shared.set(field, new Set())
    if (field.isContainer && field.isObject) this.sharedObjects.push([field, part])
    for (const child of field.children) {
      const { role, fixed, readOnly } = child.descriptor
      const named = role === 'property' ? part.children.get(child.name) : undefined
      if (named) this.visit(child, named)
      else if (role === 'control') this.placeChooser(child, field, part)
      else if (field.isUnion) this.visit(child, part)
      else if (!fixed && !readOnly) this.own(child, part.rest)
    }
  }

  /** The chooser stands for the property that tells the branches apart, if a step names that. */
  private placeChooser(chooser: Field, union: Field, part: StepPart): void {
    const tags = membersOf(union.kind).flatMap(({ kind }) => kind.shape.tags)
    const step = tags.map((tag) => part.children.get(tag)?.step).find(Boolean) ?? part.first
    this.own(chooser, step)
    if (![...part.children].some(([name, child]) => !tags.includes(name) && hasFieldOn(step, child)))
      this.chosenAhead.add(union)
  }

  private own(field: Field, step: Step): void {
    this.owners.set(field, step)
    const fields = this.outermost.get(step)
    if (fields) fields.push(field)
    else this.outermost.set(step, [field])
    for (let outer = field.parent; outer; outer = outer.parent) this.shared.get(outer)?.add(step)
  }
}

function hasFieldOn(step: Step, part: StepPart): boolean {
  return part.step === step || [...part.children.values()].some((child) => hasFieldOn(step, child))
}

function hasNews(field: Field): boolean {
  const offer = offerOf(field)
  return field.isRevealed || (offer?.isStale === true && !offer.isBlocked) || field.children.some(hasNews)
}
