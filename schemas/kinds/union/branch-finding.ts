import type { Member } from '../../form/descriptor.js'
import type { Field } from '../../form/field.js'
import type { BoundForm } from '../../form/form.js'
import type { Kind } from '../../form/kind.js'
import { Variants } from '../../json-schema/variants.js'
import type { PostNode } from '../../post/post.js'
import { type Data, isRecord, readKey, sameValue } from '../../support/values.js'
import { JsonKind } from '../value/json.js'

/** What speaks for a branch, weightiest first. */
type Merits = readonly (boolean | number)[]

/** The index of the first branch with the greatest merits. */
function best(merits: readonly Merits[]): number {
  const outranks = (a: Merits, b: Merits = []): boolean => {
    const at = a.findIndex((merit, index) => Number(merit) !== Number(b[index] ?? 0))
    return at >= 0 && Number(a[at]) > Number(b[at] ?? 0)
  }
  return merits.reduce((leader, one, index) => (outranks(one, merits[leader]) ? index : leader), 0)
}

function accepts(kind: Kind, value: unknown): boolean {
  return kind.shape.assumed.every((schema) => kind.model.validator.accepts(schema, value))
}

type Tag = readonly [name: string, values: readonly unknown[]]

const tagsByKind = new WeakMap<Kind, readonly Tag[]>()

function tagsOf(kind: Kind): readonly Tag[] {
  const { shape } = kind
  const tags = tagsByKind.get(kind) ?? shape.tags.map((name): Tag => [name, shape.property(name).members ?? []])
  tagsByKind.set(kind, tags)
  return tags
}

function hasTags(kind: Kind, matches: (name: string, tag: unknown) => boolean): boolean {
  const tags = tagsOf(kind)
  return tags.length > 0 && tags.every(([name, values]) => matches(name, values[0]))
}

function hasOtherTag(kind: Kind, record: Data): boolean {
  return tagsOf(kind).some(([name, values]) => {
    const given = readKey(record, name)
    return given !== undefined && !values.some((tag) => sameValue(given, tag))
  })
}

/** The branch that a record's value belongs to: of those that accept it, the one that describes most of it. */
export function branchOfValue(branches: readonly Member[], value: unknown): number {
  const record = isRecord(value) ? value : {}
  // If its tag rules out all branches but its own, validating it against each would only say so again.
  const [only, other] = branches.filter(({ kind }) => !hasOtherTag(kind, record))
  if (only && !other && hasTags(only.kind, (name, tag) => sameValue(readKey(record, name), tag)))
    return branches.indexOf(only)
  return best(
    branches.map(({ kind }) => {
      const fits = kind.fits(value)
      const isPossible = fits || kind.isUntyped
      return [
        isPossible && accepts(kind, value),
        isPossible && hasTags(kind, (name, tag) => sameValue(readKey(record, name), tag)),
        fits,
        kind.shape.propertyNames.filter((name) => readKey(record, name) !== undefined).length,
        kind.fromRecord(value) !== undefined,
        // A value that fits both a secret branch and a plain one is a secret.
        Variants.of(kind.shape.document, kind.shape.assumed).mayHold('secret') && kind.shape.tags.length === 0,
        !(kind instanceof JsonKind),
      ]
    }),
  )
}

/** Remembers each result, because trying every branch of nested unions anew would take exponential time. */
const inferred = new WeakMap<BoundForm, Map<PostNode, Map<Kind, number>>>()

/** The branch of a post that has no chooser: the one whose tag it has, else the one that reads most of it. */
export function branchOfPost(
  branches: readonly Member[],
  { form, kind: union }: Field,
  node: PostNode,
  opening: number,
  tryBranch: (index: number) => Field | undefined,
): number {
  const tagged = branches.map(({ kind }) => hasTags(kind, (name, tag) => node.child(name)?.texts?.[0] === String(tag)))
  if (tagged.filter(Boolean).length === 1) return tagged.indexOf(true)
  const byNode = inferred.get(form) ?? new Map<PostNode, Map<Kind, number>>()
  const byKind = byNode.get(node) ?? new Map<Kind, number>()
  inferred.set(form, byNode.set(node, byKind))
  const meritsOf = ({ kind }: Member, index: number): Merits => {
    const trial = tryBranch(index)
    if (!trial) return []
    const isRead = trial.problems.length === 0 && trial.data !== undefined && (trial.isFilled || trial.descriptor.fixed)
    return [
      tagged[index] ?? false,
      trial.children.filter((child) => child.isFilled && child.wasOnPage).length,
      isRead && accepts(kind, trial.data),
      isRead,
      index === opening,
      // Any text is a string, so a branch that can read more into it is the likelier one.
      kind.jsonType !== 'string' && !(kind instanceof JsonKind),
    ]
  }
  const index = byKind.get(union) ?? best(branches.map(meritsOf))
  byKind.set(union, index)
  return index
}
