import { joinPath, splitName } from '../post/names.js'
import { NOTE_MARK } from '../post/protocol.js'
import type { Field } from './field.js'
import { ContainerKind, type Kind, membersOf } from './kind.js'

const LISTED_DEPTH = 3
const MAX_UNINDEXED_LISTS = 8

/** Follows a dotted path. Property names may hold dots themselves, or be escaped as in a control's name. */
export function findField(from: Field, path: string): Field | undefined {
  if (path === '') return from
  return findByPath(from, path) ?? (/[%[~]/.test(path) ? findByControlName(from, path) : undefined)
}

function findByPath(from: Field, path: string): Field | undefined {
  const whole = from.childNamed(path)
  if (whole) return whole
  for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
    const child = from.childNamed(path.slice(0, dot))
    const found = child && findByPath(child, path.slice(dot + 1))
    if (found) return found
  }
  return undefined
}

export function findByControlName(from: Field, htmlName: string): Field | undefined {
  const [path = '', control] = htmlName.split(NOTE_MARK)
  let field: Field | undefined = from
  for (const name of splitName(path)) field = field?.childNamed(name)
  if (control === undefined) return field
  return field?.children.find(({ descriptor }) => descriptor.role === 'control' && descriptor.name === control)
}

/** The fields that a path names, where `*` stands for every row or pair. */
export function findFields(from: Field, path: string): Field[] {
  const [, before = '', after = ''] = /^(?:(.*?)\.)??\*(?:\.(.*))?$/s.exec(path) ?? [undefined, path]
  const found = findField(from, before)
  if (!found || before === path) return found ? [found] : []
  return repeatedChildren(found).flatMap((row) => findFields(row, after))
}

function repeatedChildren(field: Field): Field[] {
  return field.children.flatMap((child) => {
    const { role } = child.descriptor
    if (role === 'inner') return repeatedChildren(child)
    return role === 'row' || role === 'pair' ? [child] : []
  })
}

/** The field that holds the value at `keys` of the data, or the nearest one around it with the keys left over. */
export function locate(from: Field, keys: readonly string[]): { field: Field; rest: readonly string[] } {
  let field = from
  for (const [index, key] of keys.entries()) {
    const child = field.childHolding(key)
    if (!child) return { field, rest: keys.slice(index) }
    field = child
  }
  return { field, rest: [] }
}

/** A field that the schema allows. */
interface PossibleField {
  kind: Kind
  /** Its path, with a `*` for each row whose index was left out. */
  pattern: string
}

/** What a path can lead to, in any branch and under any condition. `unindexed` lists may be passed without an index. */
function follow(root: Kind, wholePath: string, maxUnindexed: number): PossibleField[] {
  // Branches and conditions often lead to the same kind, and in a recursive schema their number would multiply.
  const visited = new Map<Kind, Set<string>>()
  function from(kind: Kind, path: string, unindexed: number, pattern: string): PossibleField[] {
    const patterns = visited.get(kind) ?? new Set()
    const place = `${path.length} ${pattern}`
    if (patterns.has(place)) return []
    visited.set(kind, patterns.add(place))
    if (path === '') return [{ kind, pattern }]
    const [first = ''] = path.split('.', 1)
    const members = kind instanceof ContainerKind ? kind.memberVariants() : []
    return members.flatMap(({ role, name, kind: child }) => {
      const past = (step: string): PossibleField[] =>
        from(child, path.slice(step.length + 1), unindexed, joinPath(pattern, step))
      if (role === 'inner') return from(child, path, unindexed, pattern)
      if (role !== 'row' && role !== 'pair') return path === name || path.startsWith(`${name}.`) ? past(name) : []
      if (first === '*' || (role === 'row' && /^\d+$/.test(first))) return past(first)
      return role === 'row' && unindexed > 0 ? from(child, path, unindexed - 1, joinPath(pattern, '*')) : []
    })
  }
  return from(root, wholePath, maxUnindexed, '')
}

/** The kinds of field that a path can lead to. */
export function kindsAt(root: Kind, path: string): Kind[] {
  return follow(root, path, 0).map(({ kind }) => kind)
}

/** The same for a path in one of a route's options, where a row's `*` may be left out. */
export function kindsAtPattern(root: Kind, path: string): Kind[] {
  return follow(root, path, MAX_UNINDEXED_LISTS).map(({ kind }) => kind)
}

/** Such a path with every `*` put back, once for each field that it leads to. */
export function patternsOf(root: Kind, path: string): string[] {
  return follow(root, path, MAX_UNINDEXED_LISTS).map(({ pattern }) => pattern)
}

/** Whether a path of a route's `choices` leads to a field. */
export function takesChoices(root: Kind, path: string): boolean {
  return path !== '' && kindsAtPattern(root, path).length > 0
}

/** Paths to suggest when one is mistyped. */
export function knownPaths(kind: Kind, prefix = '', depth = 0): string[] {
  if (depth > LISTED_DEPTH) return []
  return membersOf(kind).flatMap(({ role, name, kind: child }) => {
    if (role === 'inner') return knownPaths(child, prefix, depth)
    const path = joinPath(prefix, role === 'row' || role === 'pair' ? '*' : name)
    return [path, ...knownPaths(child, path, depth + 1)]
  })
}
