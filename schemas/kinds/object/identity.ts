import type { Member } from '../../form/descriptor.js'
import { type Data, readKey } from '../../support/values.js'

const OWN_ID = /^(?:_?id|uuid|key)$/i
const SOME_ID = /[a-z](?:_id|Id|ID|_uuid|Uuid)$/

function isReadOnlyValue({ kind }: Member): boolean {
  return kind.readOnly && !kind.secret && !kind.isContainer
}

function valueIn(record: Data, { name, kind }: Member): unknown {
  const value = readKey(record, name)
  return value === undefined || value === null ? undefined : kind.fromRecord(value)
}

/** A record's read-only id, going by its name; failing that, the id of an object within it. */
export function idIn(members: readonly Member[], record: Data): unknown {
  const candidates = members.filter(isReadOnlyValue)
  const own = candidates.find(({ name }) => OWN_ID.test(name)) ?? candidates.find(({ name }) => SOME_ID.test(name))
  if (own) return valueIn(record, own)
  return members.map(({ name, kind }) => kind.idOf(readKey(record, name))).find((id) => id !== undefined)
}

export function readOnlyValuesIn(members: readonly Member[], record: Data): unknown[] | undefined {
  const values = members.filter(isReadOnlyValue).map((member) => valueIn(record, member))
  return values.some((value) => value !== undefined) ? values : undefined
}
