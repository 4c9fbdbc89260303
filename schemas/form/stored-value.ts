import { FIXED_ROWS } from '../json-schema/keywords.js'
import type { Variants } from '../json-schema/variants.js'
import { copyValue, type Data, readKey, writeKey } from '../support/values.js'
import { ContainerKind, Kind, type KindsByKey, membersOf, ValueKind } from './kind.js'

/** The names of a record's own id, and of any id. */
export const OWN_ID = /^(?:_?id|uuid|key)$/i
export const SOME_ID = /[a-z](?:_id|Id|ID|_uuid|Uuid)$/

/*
 * A post can change which schema applies to a place: by another branch, by a condition, or by renaming a pair. What
 * the record holds there stays as secret, and as read-only, as it was under the record's own schema. A `StoredValue`
 * is a part of the record, seen under that schema alone.
 */
export class StoredValue {
  readonly value: unknown
  /** Undefined for a value that its schema does not describe. For a union, the kind of its branch. */
  readonly kind: Kind | undefined
  readonly isSecret: boolean
  readonly isReadOnly: boolean
  private readonly variants: Variants
  private readonly kindAt: KindsByKey | undefined
  private hasReadOnly: boolean | undefined = undefined

  constructor(value: unknown, kind: Kind | undefined, variants: Variants, outer?: StoredValue) {
    // An undescribed key may be left over from a branch or condition in which it was a secret.
    let isSecret = outer?.isSecret === true || (kind ? kind.secret : variants.mayHold('secret'))
    let isReadOnly = outer?.isReadOnly === true || kind?.readOnly === true
    let own = kind
    let made = describe(own, value)
    while (made instanceof Kind) {
      own = made
      isSecret ||= own.secret
      isReadOnly ||= own.readOnly
      made = describe(own, value)
    }
    this.value = value
    this.kind = own
    this.isSecret = isSecret
    this.isReadOnly = isReadOnly
    this.variants = variants
    this.kindAt = made
  }

  member(key: string): StoredValue | undefined {
    const value = this.kindAt && readKey(this.value as Data, key)
    return value === undefined ? undefined : new StoredValue(value, this.kindAt?.(key), this.variants.member(key), this)
  }

  members(): [key: string, member: StoredValue][] {
    return Object.keys(this.kindAt ? (this.value as Data) : {}).flatMap((key): [string, StoredValue][] => {
      const member = this.member(key)
      return member ? [[key, member]] : []
    })
  }

  /** Nothing of it can be taken away: it is read-only, or a list whose rows are fixed. */
  private get standsWhole(): boolean {
    return this.isReadOnly || this.kind?.shape.flag(FIXED_ROWS) === true
  }

  get holdsSecret(): boolean {
    return this.isSecret || (this.variants.mayHold('secret') && this.members().some(([, one]) => one.holdsSecret))
  }

  /**
   * Whether it has a read-only value that no post can take away. Those of a row or a pair do not count: they go with
   * their row when the user removes it.
   */
  get holdsReadOnly(): boolean {
    this.hasReadOnly ??=
      this.value !== null && (this.standsWhole || (this.variants.mayHold('readOnly') && this.standing().length > 0))
    return this.hasReadOnly
  }

  /** Whether the user cannot remove it. An object whose only read-only value is its id can be removed. */
  get isPermanent(): boolean {
    if (!this.holdsReadOnly || this.standsWhole) return this.holdsReadOnly
    return this.standing().some(([key, member]) => !OWN_ID.test(key) && member.isPermanent)
  }

  /** What is left when a post leaves it out: the read-only values, and what the schema requires beside them. */
  get readOnlyPart(): unknown {
    if (!this.holdsReadOnly) return undefined
    if (this.standsWhole) return this.coercedValue
    const standing = this.standing()
    if (Array.isArray(this.value)) return copyValue(this.value.slice(0, Number(standing.at(-1)?.[0]) + 1))
    const part: Data = {}
    for (const key of [...(this.kind?.shape.required ?? []), ...(this.kind?.shape.tags ?? [])]) {
      const member = this.member(key)
      if (member) writeKey(part, key, member.coercedValue)
    }
    for (const [key, member] of standing) if (!Object.hasOwn(part, key)) writeKey(part, key, member.readOnlyPart)
    return part
  }

  /** A copy of the value, as its schema types it. */
  get coercedValue(): unknown {
    const { kind, value } = this
    if (kind instanceof ValueKind && value !== null) return copyValue(kind.fromRecord(value) ?? value)
    if (!this.kindAt) return copyValue(value)
    const members = this.members().map(([key, member]) => [key, member.coercedValue] as const)
    return Array.isArray(value) ? members.map(([, member]) => member) : Object.fromEntries(members)
  }

  /** The members that are read-only or hold such a value, and so keep it from being taken away. */
  standing(): [key: string, member: StoredValue][] {
    const { kind, value, variants } = this
    if (!kind || !Array.isArray(value))
      return this.members().filter(([key, one]) =>
        variants.propertyNames.has(key) ? one.holdsReadOnly : one.isReadOnly,
      )
    const positions = membersOf(kind).filter(({ role }) => role === 'position').length
    return positions === 0
      ? []
      : this.members()
          .slice(0, positions)
          .filter(([, one]) => one.holdsReadOnly)
  }
}

function describe(kind: Kind | undefined, value: unknown): KindsByKey | Kind | undefined {
  return kind instanceof ContainerKind && value !== null && kind.fits(value) ? kind.describe(value) : undefined
}
