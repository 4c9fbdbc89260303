import type { Member } from '../../form/descriptor.js'
import type { Shape } from '../../json-schema/shape.js'
import type { Label } from '../../messages/translator.js'
import { humanise } from '../../post/names.js'
import { fingerprint, isRecord } from '../../support/values.js'

/**
 * Gives each property a label that none of its siblings has. Generators title a type, not its uses, so a billing and
 * a shipping address would both be "Address". `earlier` are the members before a condition added to them.
 */
export function withDistinctLabels(members: readonly Member[], shape: Shape, earlier: readonly Member[]): Member[] {
  const before = new Map(earlier.map((member) => [member.name, member]))
  const settled = members.map(({ name, kind }) => {
    const known = before.get(name)
    return known?.kind.title === kind.title ? known?.label : undefined
  })
  const hasOwnTitle = ({ name }: Member): boolean =>
    shape.property(name).sources.some((source) => isRecord(source) && source.title !== undefined)
  const written = (name: string): string => fingerprint(shape.property(name).sources)
  /**
   * Copies of one schema, as from an inlined `$ref`, are told apart by their names. Others that share a title are
   * numbered.
   */
  const asideOf = ({ name, kind }: Member): string => {
    const alike = members.filter((other) => other.kind.title === kind.title)
    const areCopies = alike.every((other) => written(other.name) === written(name))
    return areCopies ? humanise(name) : String(alike.findIndex((other) => other.name === name) + 1)
  }
  const remedies: ((member: Member) => Label | undefined)[] = [
    (member) => (hasOwnTitle(member) ? undefined : humanise(member.name)),
    (member) =>
      member.kind.title && member.kind.title !== humanise(member.name) && hasOwnTitle(member)
        ? { text: member.kind.title, aside: asideOf(member) }
        : undefined,
    ({ name }) => name,
  ]
  let labels = members.map(({ label }, index) => settled[index] ?? label)
  for (const remedy of remedies) {
    const shared = sharedIn(labels.filter((label, index) => label !== '' && !members[index]?.fixed))
    if (shared.size === 0) break
    labels = labels.map((label, index) => {
      const needsOne = settled[index] === undefined && shared.has(fingerprint(label))
      return (needsOne ? remedy(members[index] as Member) : undefined) ?? label
    })
  }
  return members.map((member, index) =>
    labels[index] === member.label ? member : { ...member, label: labels[index] as Label },
  )
}

function sharedIn(labels: readonly Label[]): Set<string> {
  const seen = new Set<string>()
  return new Set(labels.map(fingerprint).filter((text) => seen.size === seen.add(text).size))
}
