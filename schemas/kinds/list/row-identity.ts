import type { Member } from '../../form/descriptor.js'
import type { Field, PageNotes } from '../../form/field.js'
import { isObjectKind, type Kind, membersOf, ValueKind } from '../../form/kind.js'
import type { StoredValue } from '../../form/stored-value.js'
import { OWN_ID, SOME_ID } from '../../form/stored-value.js'
import { Variants } from '../../json-schema/variants.js'
import { type Data, isRecord, readKey } from '../../support/values.js'

/*
 * What tells a stored row from its neighbours: a read-only id if it has one, and otherwise what a page shows of it.
 * Nothing here includes a secret, since marks made of these values go into the page.
 */

/** Stands for a row that is not made of properties. */
const WHOLE_ROW = '*'

type Property = Pick<Member, 'name' | 'kind'>

const knownProperties = new WeakMap<Kind, (readonly Property[])[]>()

function valueIn(row: Data, { name, kind }: Property): unknown {
  const value = readKey(row, name)
  return value === undefined || value === null ? undefined : kind.fromRecord(value)
}

/** The properties of a row. One that was posted as text fits no branch for certain, so those of each are given. */
function propertiesOf(kind: Kind): (readonly Property[])[] {
  let properties = knownProperties.get(kind)
  if (properties) return properties
  if (kind.structure === 'union') properties = membersOf(kind).flatMap((branch) => propertiesOf(branch.kind))
  else properties = isObjectKind(kind) ? [propertiesOfObject(kind)] : []
  knownProperties.set(kind, properties)
  return properties
}

/** With those that conditions bring, unless one of them makes it a secret. */
function propertiesOfObject(kind: Kind): Property[] {
  const { shape, model } = kind
  const declared = shape.propertyNames
  const variants = Variants.of(shape.document, shape.parts)
  const conditional = membersOf(kind).filter(
    ({ role, name }) => role === 'property' && !declared.includes(name) && !variants.member(name).mayBe('secret'),
  )
  return [...declared.map((name) => ({ name, kind: model.kindOf(shape.property(name)) })), ...conditional]
}

function isScalarAndNoSecret({ kind }: Property): boolean {
  return kind instanceof ValueKind && !kind.secret
}

/** A row's read-only id, going by its name; failing that, the id of an object within it. */
export function idOfRow(kind: Kind, row: unknown): unknown {
  if (!isRecord(row) || !kind.shape.document.hasReadOnly || kind.secret) return undefined
  for (const members of propertiesOf(kind)) {
    const candidates = members.filter((member) => member.kind.readOnly && isScalarAndNoSecret(member))
    const own = candidates.find(({ name }) => OWN_ID.test(name)) ?? candidates.find(({ name }) => SOME_ID.test(name))
    const id = own
      ? valueIn(row, own)
      : members.map((member) => idOfRow(member.kind, readKey(row, member.name))).find((one) => one !== undefined)
    if (id !== undefined) return id
  }
  return undefined
}

/** A row's own texts and numbers, which a post without notes repeats as they are. */
export function scalarTextsOf(kind: Kind, row: unknown, wanted: 'readOnly' | 'editable'): Map<string, string> {
  const values = new Map<string, string>()
  if (!isRecord(row)) return values
  for (const member of propertiesOf(kind).flat()) {
    const { readOnly, jsonType } = member.kind
    if (!isScalarAndNoSecret(member) || readOnly !== (wanted === 'readOnly') || jsonType === 'boolean') continue
    const value = valueIn(row, member)
    if (value !== undefined && value !== '' && typeof value !== 'object') values.set(member.name, String(value))
  }
  return values
}

/** The editable or the read-only values that a page shows of a row, less the properties that it left `unshown`. */
export function shownPartOf(
  row: StoredValue,
  wanted: 'readOnly' | 'editable',
  unshown: ReadonlySet<string>,
): [path: string, value: unknown][] {
  const values: [string, unknown][] = []
  const visit = (part: StoredValue, path: string): void => {
    if (part.isSecret || !part.kind) return
    if (part.kind instanceof ValueKind) {
      if (part.isReadOnly === (wanted === 'readOnly')) values.push([path, part.coercedValue])
      return
    }
    const members = part.members().sort(([a], [b]) => (a < b ? -1 : 1))
    for (const [key, member] of members) if (part !== row || !unshown.has(key)) visit(member, `${path}/${key}`)
  }
  if (!unshown.has(WHOLE_ROW)) visit(row, '')
  return values
}

/** The properties of a drawn row that the page has left out, or made a password of. */
export function unshownIn(row: Field, page: PageNotes): string[] {
  const isShown = (field: Field): boolean =>
    field.descriptor.secret ||
    (field.isContainer ? field.children.every(isShown) : field.recordValue === undefined || page.showsValueOf(field))
  const { subject } = row
  if (!subject.isObject) return isShown(row) ? [] : [WHOLE_ROW]
  return subject.children
    .filter((child) => !child.descriptor.fixed && !isShown(child))
    .map(({ descriptor, name }) => (descriptor.role === 'property' ? name : WHOLE_ROW))
}
