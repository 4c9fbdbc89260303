import { check } from '../check/check.js'
import type { Finding } from '../check/findings.js'
import { checkPartial } from '../check/partial.js'
import type { Field } from '../form/field.js'
import { type Data, isPlainRecord, mapRecord, sameValue, writeKey } from '../support/values.js'
import { vendorOf } from '../vendors/index.js'
import type { Step } from './plan.js'
import type { Progress } from './progress.js'
import type { Split } from './split.js'

/** What is wrong in steps other than the present one. It is reported only if that step is opened. */
export type FindingsByStep = Map<Step, Finding[]>

/**
 * Checks the answers so far, and puts the errors of the present step on their fields. Later answers are left out:
 * a rule that they break must not keep the user from reaching them.
 */
export async function checkStep(
  progress: Progress,
  data: unknown,
): Promise<{ isUnfinished: boolean; faults: FindingsByStep }> {
  const { form, split, present, done, isChanging } = progress
  const isReached = (step: Step): boolean =>
    step.index <= present.index || (isChanging && done.has(step)) || !progress.steps.includes(step)
  const answers = answersIn(form.root, data, split, isReached)
  const { standardSchema } = form.model
  // Zod skips `refine` on an object while a field is missing, as those of later steps are. Its lenient copy runs it.
  const hasLenientCopy = standardSchema !== undefined && vendorOf(standardSchema).partial !== undefined
  const faults: FindingsByStep = new Map()
  const isExcused = (finding: Finding): boolean => {
    const { field, cause, lacksAnswer } = finding
    const step = split.stepOf(field)
    if (field.isHidden) return true
    if (!step) {
      const isSettled = hasLenientCopy && !cause && !lacksAnswer
      return !isSettled && ![...(split.shared.get(field) ?? progress.steps)].every(isReached)
    }
    if (step !== present && isReached(step)) addFault(faults, step, finding)
    return step !== present
  }
  const isMissing = ({ lacksAnswer, problem }: Finding): boolean => lacksAnswer === true && problem.code !== 'custom'
  const isDue = (field: Field): boolean => {
    const steps = split.shared.get(field)
    return steps ? steps.has(present) && [...steps].every(isReached) : split.stepOf(field) === present
  }
  const verdict = await check(form, answers, {
    isDue,
    standardSchema: undefined,
    isExcused: (finding) => (hasLenientCopy && !isMissing(finding)) || isExcused(finding),
  })
  const isUnfinished =
    verdict.outcome === 'unfinished' || split.fieldsOf(present).some((one) => split.isSwitchedIn(one))
  if (hasLenientCopy && !isUnfinished)
    await checkPartial(form, withBlanks(form.root, answers, split, isReached), isExcused, isDue)
  return { isUnfinished, faults }
}

/**
 * Opens a record on its first step that is not complete. A step that needs no answer is complete only if it, or a
 * later one, has an answer: until then the user may never have seen it.
 */
export async function resume(progress: Progress): Promise<void> {
  const { form, split, steps } = progress
  const faults: FindingsByStep = new Map()
  const lastAnswered = steps.findLastIndex((step) => split.fieldsOf(step).some(isAnswered))
  const isExcused = (finding: Finding): boolean => {
    const step = split.stepOf(finding.field)
    if (step && !finding.field.readOnly) addFault(faults, step, finding)
    return true
  }
  if (lastAnswered >= 0) await check(form, form.root.data, { standardSchema: undefined, isExcused, isDue: () => false })
  const open = steps.find((step, index) => index > lastAnswered || faults.has(step)) ?? (steps[0] as Step)
  for (const step of steps) if (step.index < open.index) progress.done.add(step)
  progress.open(open)
}

/** A draft has the defaults, constants and empty lists of all its steps, whether or not the user got to them. */
function isAnswered(field: Field): boolean {
  const { recordValue, initialValue, descriptor, kind } = field
  if (recordValue === undefined || recordValue === null || field.readOnly || descriptor.fixed) return false
  // A chooser holds the number of its branch, and a required union starts on the first.
  if (descriptor.role === 'control')
    return field.parent?.isUnion === true && (recordValue !== 0 || !field.parent.descriptor.isDemanded)
  if (kind.hasDefault && sameValue(initialValue, kind.defaultFor(field) ?? kind.shape.first('default'))) return false
  return field.isContainer ? field.children.some(isAnswered) : !sameValue(initialValue, [])
}

function addFault(faults: FindingsByStep, step: Step, finding: Finding): void {
  const known = faults.get(step)
  if (known) known.push(finding)
  else faults.set(step, [finding])
}

/** The data of a shared group, less the answers of the steps that do not count. */
function answersIn(group: Field, data: unknown, split: Split, counts: (step: Step) => boolean): unknown {
  if (!isPlainRecord(data)) return data
  // By descriptor, because a CSRF token is not enumerable.
  const kept: Data = Object.defineProperties({}, Object.getOwnPropertyDescriptors(data))
  for (const key of Object.keys(data)) {
    const child = group.childHolding(key)
    if (!child || child.descriptor.fixed || child.readOnly) continue
    const step = split.stepOf(child)
    if (step && !counts(step)) delete kept[key]
    if (!split.shared.has(child)) continue
    const inner = answersIn(child, data[key], split, counts)
    if (isPlainRecord(inner) && Object.keys(inner).length === 0 && !child.descriptor.isDemanded) delete kept[key]
    else writeKey(kept, key, inner)
  }
  return kept
}

/** Has `undefined` for each property that the user has passed and left blank, so that no rule waits for it. */
function withBlanks(holder: Field | undefined, data: unknown, split: Split, counts: (step: Step) => boolean): unknown {
  const field = holder?.subject
  if (!field?.isContainer) return data
  const one = (member: unknown, key: string | number): unknown =>
    withBlanks(field.childHolding(String(key)), member, split, counts)
  if (Array.isArray(data)) return data.map(one)
  if (!isPlainRecord(data)) return data
  const filled = mapRecord(data, one)
  for (const child of field.children) {
    const step = child.descriptor.role === 'property' ? split.stepOf(child) : undefined
    if (step && counts(step) && !Object.hasOwn(filled, child.name)) writeKey(filled, child.name, undefined)
  }
  return filled
}
