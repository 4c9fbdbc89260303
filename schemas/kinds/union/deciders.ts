import type { Shape } from '../../json-schema/shape.js'
import { isSchema } from '../../json-schema/subschemas.js'
import type { Label } from '../../messages/translator.js'
import { humanise } from '../../post/names.js'
import { fingerprint } from '../../support/values.js'
import { optionsOf } from '../value/choice.js'

/** A property that every branch narrows, though not to a single value as a tag is: "USA", "CAN" and any other country. */
export interface Decider {
  /** The property's label. */
  question: string
  /** What each branch allows it to be. */
  answers: Label[]
}

const MAX_LISTED_VALUES = 3

/** Those among the branches' own properties come before those one level down. */
export function decidersOf(branches: readonly Shape[], levels = 2): Decider[] {
  const properties = (branches[0]?.propertyNames ?? []).map((name) => ({
    name,
    shapes: branches.map((branch) => branch.property(name)),
  }))
  const own = properties.flatMap(({ name, shapes }): Decider[] => {
    const answers = shapes.flatMap((shape) => answerIn(shape) ?? [])
    if (answers.length < shapes.length || new Set(answers.map(fingerprint)).size < 2) return []
    // A title that differs by branch names the value.
    const [title, ...others] = new Set(shapes.map((shape) => shape.text('title')))
    return [{ question: (others.length === 0 ? title : undefined) ?? humanise(name), answers }]
  })
  return levels > 1 ? [...own, ...properties.flatMap(({ shapes }) => decidersOf(shapes, levels - 1))] : own
}

function answerIn(property: Shape): Label | undefined {
  if (property.members) return listed(property)
  const excluded = property.first('not')
  const values = isSchema(excluded) ? listed(property.of(excluded)) : undefined
  return typeof values === 'string' ? { key: 'ui.except', params: { values } } : undefined
}

function listed(shape: Shape): Label | undefined {
  const labels = optionsOf(shape).map(({ member, label }) => (label === member ? humanise(String(member)) : label))
  if (labels.length < 2) return labels[0]
  const texts = labels.filter((label) => typeof label === 'string').slice(0, MAX_LISTED_VALUES)
  return texts.length === 0 ? undefined : texts.join(', ') + (texts.length < labels.length ? '…' : '')
}
