import type { Member } from '../form/descriptor.js'
import { ContainerKind, isObjectKind, type Kind, membersOf, ValueKind } from '../form/kind.js'
import { kindsAt, knownPaths } from '../form/paths.js'
import { joinPath } from '../post/names.js'
import { FormsError } from '../support/errors.js'
import { suggest } from '../support/nearest.js'
import type { Data } from '../support/values.js'

export const REVIEW = 'review'

export interface StepRule {
  readonly name: string
  /** Undefined for the review, which the catalogue names. */
  readonly title: string | undefined
  readonly fields: readonly string[]
  /** It has a `when`. */
  readonly isOptional: boolean
  when?(answers: Data, request: unknown): unknown
}

export interface Step extends StepRule {
  /** Its place among all the steps, whether they apply or not. */
  readonly index: number
  readonly isReview: boolean
}

/** A field that one step names, or a group that has such fields within it. */
export class StepPart {
  /** The step that has all of it. Undefined for a group that steps share. */
  step: Step | undefined = undefined
  readonly children = new Map<string, StepPart>()
  /** The first step that names anything in it. */
  readonly first: Step
  /** The step for what has no name to be listed by, such as an object's further entries. */
  rest: Step
  /** One for each branch and condition in which it stands. */
  readonly members: readonly Member[]

  constructor(members: readonly Member[], first: Step) {
    this.members = members
    this.first = this.rest = first
  }
}

function refuse(reason: string): never {
  throw new FormsError('FST_FORMS_ROUTE', reason)
}

/** Which step has which part of a schema. It is made once for a route, and refuses a split that could not work. */
export class StepPlan {
  readonly steps: readonly Step[]
  readonly root: StepPart
  private readonly kind: Kind

  constructor(root: Member, rules: readonly StepRule[], hasReview: boolean) {
    const review = { name: REVIEW, title: undefined, fields: [], isOptional: false }
    this.steps = [...rules, ...(hasReview ? [review] : [])].map((rule, index) => ({
      ...rule,
      index,
      isReview: rule === review,
    }))
    this.kind = root.kind
    this.root = new StepPart([root], this.steps[0] as Step)
    const { isFromData } = root.kind.model
    if (!isGroup(root.kind) && !isFromData) refuse('"form.steps" needs a schema with "properties" to share out.')
    for (const step of this.steps) {
      for (const path of step.fields) {
        if (!isFromData || kindsAt(root.kind, path).length > 0) this.add(this.root, path, path, step)
      }
    }
    const missing = unplaced(this.root, '')
    // A question that was added to the data goes last, since the steps could not have named it.
    const last = this.steps.findLast(({ isOptional, isReview }) => !isOptional && !isReview)
    if (isFromData && last) for (const path of missing) this.add(this.root, path, path, last)
    else if (missing.length > 0)
      refuse(`These fields are in no step: ${missing.join(', ')}. Add each to one of "form.steps".`)
  }

  named(name: string | undefined): Step | undefined {
    return this.steps.find((step) => step.name === name)
  }

  /** Undefined for a group that steps share. */
  stepAt(names: readonly string[]): Step | undefined {
    let part = this.root
    for (const name of names) {
      const child = part.children.get(name)
      if (!child || child.step) return child?.step ?? part.rest
      part = child
    }
    return undefined
  }

  /** The first field whose typed value would have to be sealed. */
  findEarlySecret(): string | undefined {
    const last = this.steps.at(-1)
    return this.findPath((part) => part.step !== last && part.members.some(({ kind }) => takesSecret(kind, new Set())))
  }

  /** The first field that `when` can leave out, though the body is never valid without it. */
  findRequiredOfOptional(): string | undefined {
    const isNeeded = ({ members }: StepPart): boolean =>
      members.every(
        ({ required, isConditional, fixed, kind }) =>
          required && !isConditional && !fixed && !kind.readOnly && kind.shape.first('default') === undefined,
      )
    const needsAnswer = ({ kind }: Member): boolean => kind instanceof ValueKind && !kind.nullable
    return this.findPath(
      (part) => part.step?.isOptional === true && isNeeded(part) && part.members.every(needsAnswer),
      (part) => isNeeded(part) && part.members.every(({ kind }) => isObjectKind(kind)),
    )
  }

  private findPath(test: (part: StepPart) => boolean, enters = (_part: StepPart): boolean => true): string | undefined {
    const within = (part: StepPart, path: string): string[] => {
      if (part.step) return test(part) ? [path] : []
      return enters(part) ? [...part.children].flatMap(([name, child]) => within(child, joinPath(path, name))) : []
    }
    return within(this.root, '')[0]
  }

  private add(part: StepPart, rest: string, path: string, step: Step): void {
    if (!step.isOptional || part.rest.isOptional) part.rest = step
    const properties = propertiesOf(part)
    const names = properties.map(({ name }) => name)
    const name = names.includes(rest) ? rest : names.find((one) => rest.startsWith(`${one}.`))
    if (name === undefined) {
      const hint = suggest(path, knownPaths(this.kind))
      refuse(`The step "${step.name}" names "${path}", which is no field of the schema.${hint}`)
    }
    const known = part.children.get(name)
    if (known && (known.step || name === rest)) {
      const where =
        known.first === step
          ? `twice in the step "${step.name}"`
          : `in the steps "${known.first.name}" and "${step.name}"`
      refuse(`"${path}" is ${where}. A field belongs to one step.`)
    }
    const child =
      known ??
      new StepPart(
        properties.filter((member) => member.name === name),
        step,
      )
    part.children.set(name, child)
    if (name === rest) child.step = step
    else if (child.members.every(({ kind }) => isGroup(kind))) this.add(child, rest.slice(name.length + 1), path, step)
    else {
      const whole = path.slice(0, path.length - rest.length + name.length)
      refuse(`The step "${step.name}" names "${path}", but only an object can be split between steps. Name "${whole}".`)
    }
  }
}

function isUnion(kind: Kind): boolean {
  return kind.structure === 'union'
}

function isGroup(kind: Kind): boolean {
  return isObjectKind(kind) || (isUnion(kind) && membersOf(kind).every((branch) => isGroup(branch.kind)))
}

function propertiesOf({ members }: Pick<StepPart, 'members'>): Member[] {
  return members.flatMap(({ kind }) =>
    isUnion(kind)
      ? propertiesOf({ members: membersOf(kind) })
      : membersOf(kind).filter(({ role }) => role === 'property'),
  )
}

/** A constant or a read-only value asks nothing of the user, so it needs no step. */
function unplaced(part: StepPart, path: string): string[] {
  if (part.step) return []
  const asked = propertiesOf(part).filter(({ fixed, kind }) => !fixed && !kind.readOnly)
  return [...new Set(asked.map(({ name }) => name))].flatMap((name) => {
    const child = part.children.get(name)
    return child ? unplaced(child, joinPath(path, name)) : joinPath(path, name)
  })
}

/** A file waits on the server, so it needs no seal even if it is secret. */
function takesSecret(kind: Kind, visited: Set<unknown>): boolean {
  const key = kind instanceof ContainerKind ? (kind.signature ?? kind) : kind
  if (kind.readOnly || (kind instanceof ValueKind && kind.filesOf)) return false
  if (kind.secret || kind.askedWidget === 'PasswordInput') return true
  if (visited.has(key)) return false
  visited.add(key)
  return membersOf(kind).some((member) => takesSecret(member.kind, visited))
}
