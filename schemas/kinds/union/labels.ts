import type { Kind } from '../../form/kind.js'
import type { Shape } from '../../json-schema/shape.js'
import type { Label } from '../../messages/translator.js'
import { humanise } from '../../post/names.js'
import { fingerprint, isRecord, sameValue } from '../../support/values.js'
import { type Decider, decidersOf } from './deciders.js'

interface Named {
  kind: Kind
  label: Label | undefined
}

const MAX_DESCRIPTION_LENGTH = 60
const MAX_LISTED_NAMES = 3

/** The chooser asks what the tag would: "Payment method". */
export function chooserLabel(branches: readonly Named[]): Label {
  const shapes = branches.map(({ kind }) => kind.shape)
  const tag = shapes[0]?.tags.find(
    (name) =>
      shapes.every(({ tags }) => tags.includes(name)) &&
      new Set(shapes.map((shape) => fingerprint(shape.property(name).members))).size > 1,
  )
  if (tag === undefined) {
    const namesBranches = ({ answers }: Decider): boolean =>
      branches.every(({ label }, index) => sameValue(label, answers[index]))
    return asQuestion(decidersOf(shapes.map(whatItAssumes)).find(namesBranches)?.question)
  }
  // Titles such as "Card" and "Bank" name the tag's values, not the question. pydantic's merely repeats the property's
  // name.
  const [title, ...others] = new Set(shapes.map((shape) => shape.property(tag).text('title')))
  return asQuestion((others.length === 0 ? title : undefined) ?? humanise(tag))
}

function asQuestion(label: string | undefined): Label {
  return label === undefined || /^(?:\W?type(?:name)?|kind|tag|t)$/i.test(label) ? { key: 'ui.branch' } : label
}

/** A label for each branch that no other has: its own, else the next best thing that its schema says. */
export function branchLabels(branches: readonly Named[]): Label[] {
  const shapes = branches.map(({ kind }) => kind.shape)
  let labels = branches.map(
    ({ label, kind }): Label =>
      label ??
      (kind.jsonType === 'object' ? (definitionName(kind.shape) ?? summary(kind.shape)) : undefined) ??
      kind.typeLabel,
  )
  const isShared = (label: Label): boolean => labels.filter((other) => sameValue(other, label)).length > 1
  /** Adds to each shared label what tells its branch from those that share it. */
  const addAsides = (asides: readonly (Label | undefined)[]): void => {
    labels = labels.map((text, index) => {
      const aside = asides[index]
      const tells = labels.some((other, at) => sameValue(other, text) && !sameValue(asides[at], aside))
      return aside !== undefined && tells && !sameValue(aside, text) ? { text, aside } : text
    })
  }
  if (labels.some(isShared)) for (const { answers } of decidersOf(shapes.map(whatItAssumes))) addAsides(answers)
  for (const remedy of [definitionName, summary, ownNames, contents]) {
    const offers = shapes.map((shape, index) => (isShared(labels[index] ?? '') ? remedy(shape, shapes) : undefined))
    labels = labels.map((label, index) => {
      const offer = offers[index]
      if (offer === undefined || offer === label || offers.indexOf(offer) !== offers.lastIndexOf(offer)) return label
      return typeof label === 'string' && !offer.includes(label) ? { text: label, aside: offer } : offer
    })
  }
  addAsides(branches.map(({ kind }) => kind.typeLabel))
  addAsides(shapes.map(typeOfItems))
  return labels.map((label, index) => {
    if (!isShared(label)) return label
    const number = index + 1
    if (typeof label === 'string') return `${label} (${number})`
    return branches[index]?.label === undefined
      ? { key: 'ui.option', params: { number } }
      : { text: label, aside: String(number) }
  })
}

/** The branch, with those around it if it is of a union within a union. */
function whatItAssumes(shape: Shape): Shape {
  return shape.of(...shape.assumed)
}

function typeOfItems(shape: Shape): Label | undefined {
  const items = shape.first('items')
  const [type, ...others] = (isRecord(items) && shape.of(items).types) || []
  return type === undefined || type === 'null' || others.length > 0 ? undefined : { key: `ui.${type}` }
}

/** The branch without the schema around it, which all branches share. */
function alone(shape: Shape): Shape {
  return shape.of(...shape.assumed.slice(-1))
}

function nameOfRef({ document }: Shape, schema: unknown): string | undefined {
  const reference = isRecord(schema) && typeof schema.$ref === 'string' ? document.asWritten(schema.$ref) : undefined
  const name = /(?:^|definitions\/|\$defs\/|schemas\/)([\w-]+)(?:\.json)?#?$/.exec(reference ?? '')?.[1]
  // Tools number the definitions that have no name.
  return name === undefined || /^(?:_*schema|def)?-?\d*$/i.test(name) ? undefined : humanise(name)
}

export function definitionName(shape: Shape): string | undefined {
  return nameOfRef(shape, shape.assumed.at(-1))
}

function summary(shape: Shape): string | undefined {
  const sentence = alone(shape)
    .text('description')
    ?.split(/\.(?:\s|$)|\n/)[0]
    ?.trim()
  return sentence && sentence.length <= MAX_DESCRIPTION_LENGTH ? sentence : undefined
}

/** The properties that it alone has, or else that it alone requires. */
function ownNames(shape: Shape, all: readonly Shape[]): string | undefined {
  const only = (namesOf: (one: Shape) => string[]): string[] => {
    const taken = new Set(all.filter((other) => other !== shape).flatMap(namesOf))
    return namesOf(shape).filter((name) => !taken.has(name))
  }
  const declared = only((one) => one.propertyNames)
  const names = (declared.length > 0 ? declared : only((one) => one.required)).slice(0, MAX_LISTED_NAMES)
  return names.map((name) => shape.property(name).text('title') ?? humanise(name)).join(', ') || undefined
}

/** What a list holds, or the format of a text. */
function contents(shape: Shape): string | undefined {
  const [items, format] = [shape.first('items'), shape.text('format')]
  if (isRecord(items)) return shape.of(items).text('title') ?? nameOfRef(shape, items)
  return format && humanise(format)
}
