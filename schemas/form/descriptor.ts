import type { Access } from '../json-schema/access.js'
import { accessIn } from '../json-schema/access.js'
import type { Schema } from '../json-schema/subschemas.js'
import type { Variants } from '../json-schema/variants.js'
import type { Label } from '../messages/translator.js'
import { escapeCharacter, escapeSegment, idSegment } from '../post/names.js'
import { NOTE_MARK } from '../post/protocol.js'
import { ContainerKind, type Kind, type Structure, ValueKind } from './kind.js'

/**
 * How a field hangs from its parent.
 * - `property`, `position`: a named member of an object, a numbered one of a tuple.
 * - `row`, `pair`: one of any number, in a list or a map.
 * - `inner`: shares its parent's path, as a union's branch, a pair's value and an object's other entries do.
 * - `control`: steers its parent and is no data itself, as a union's chooser and a pair's key.
 */
export type Role = 'root' | 'property' | 'position' | 'row' | 'pair' | 'inner' | 'control'

/** A place for a value in its parent's schema. */
export interface Member {
  role: Role
  name: string
  kind: Kind
  label: Label
  helpText?: string | undefined
  required: boolean
  /** Other answers decide whether it applies, so the browser must not enforce its constraints. */
  isConditional?: boolean
  /** A position whose label alone would not tell it from the others. */
  isNumbered?: boolean
  /** It has one possible value, which nobody needs to enter. */
  fixed?: boolean
  /**
   * `dependencies` or `required` in an `if` test for its presence, so an unticked box must be absent and not `false`.
   */
  triggers?: boolean
  /** It shares its path with the field that the route's `choices` would mean. */
  takesNoChoices?: boolean
  /** The record has it read-only, whatever its kind says. */
  isLocked?: boolean
}

/** What outlives a request: the descriptor and its column, the column alone, or neither. */
type Kept = 'both' | 'column' | 'neither'

/** Longest run of optional objects that is drawn with no data in it; shared `$ref`s could otherwise multiply. */
const OPTIONAL_DEPTH = 4
const CACHED_ROWS = 1_000

/** What a field shares with the same field of every other row. Outside lists, a column has one field. */
export class Column {
  private children: WeakMap<Member, Column> | undefined = undefined

  child(member: Member): Column {
    this.children ??= new WeakMap()
    const child = this.children.get(member) ?? new Column()
    this.children.set(member, child)
    return child
  }
}

/**
 * A member at its place in one form: its kind, with the path, name, id and flags that follow from that place. It holds
 * nothing of any request, so most are made once for a route. A `Field` adds one request's value to it.
 */
export class Descriptor {
  readonly parent: Descriptor | undefined
  readonly member: Member
  readonly role: Role
  readonly kind: Kind
  readonly name: string
  readonly path: string
  /** The path with `*` for each row and pair. */
  readonly pattern: string
  readonly htmlName: string
  /** The id, less the form's prefix. */
  readonly id: string
  readonly label: Label
  /** A row's number, which follows its label. */
  readonly ordinal: number | undefined
  readonly helpText: string | undefined
  readonly fieldType: string
  readonly widgetType: string
  /** An `x-widget` such as `ui:Stars`, which names its library. */
  readonly widgetOfAlias: string | undefined
  readonly required: boolean
  readonly nullable: boolean
  readonly readOnly: boolean
  /** Never shown again: a password, or any `writeOnly` value. */
  readonly secret: boolean
  /** What the route's `access` says of it, or of a field around it. */
  readonly access: Access | undefined
  /** These three are explained in `Member`. */
  readonly isConditional: boolean
  readonly fixed: boolean
  readonly triggers: boolean
  readonly depth: number
  /** The same kind of field encloses this one. */
  readonly recursive: boolean
  /** Drawn only when it has data or the user asks for it. */
  readonly onDemand: boolean
  /** Lives as long as the route, so that work done for it can be kept. */
  readonly lasting: boolean
  /** Undefined under a map's key or through recursion, where posts could make columns without end. */
  readonly column: Column | undefined
  readonly isInRow: boolean
  /** Its label may hold the number of a row. */
  readonly hasLabelOfRow: boolean
  /** The kind's, at hand here because reading them from kinds of many classes is slow. */
  readonly structure: Structure
  readonly isContainer: boolean
  readonly isVerbatim: boolean
  readonly widgetVaries: boolean
  readonly isUntyped: boolean
  readonly hasDefault: boolean
  readonly assumedBranches: readonly Schema[]
  /** A union or a pair: it has no value but that of its inner field, which a control beside it steers. */
  readonly isWrapper: boolean
  readonly isBranch: boolean
  /** Other answers decide whether this place holds a secret. */
  readonly secrecyVaries: boolean
  private readonly signature: string | undefined
  private readonly isInPair: boolean
  private readonly mayBeSecret: boolean
  private ownVariants: Variants | undefined = undefined
  private readonly idPath: string
  private readonly rowDepth: number
  private readonly optionalDepth: number
  private children: WeakMap<Member, Descriptor> | undefined = undefined
  private latest: { members: readonly Member[]; children: readonly Descriptor[] } | undefined = undefined
  private rows: Descriptor[] | undefined = undefined

  constructor(member: Member, parent?: Descriptor, name = member.name, kept: Kept = 'both') {
    const { role } = member
    const sharesPath = role === 'inner' || !parent
    const repeats = role === 'row' || role === 'pair'
    const extend = (base: string | undefined = '', segment: string): string =>
      sharesPath
        ? base
        : role === 'control'
          ? base + NOTE_MARK + name
          : parent?.depth === 0
            ? segment
            : `${base}.${segment}`
    this.member = member
    this.parent = parent
    this.role = role
    this.name = name
    this.path = extend(parent?.path, name)
    this.pattern = extend(parent?.pattern, repeats ? '*' : name)
    this.htmlName = extend(parent?.htmlName, controlSegment(name, member.kind, parent))
    this.kind = member.takesNoChoices ? member.kind : member.kind.model.withRouteChoices(member.kind, this.pattern)
    const container = this.kind instanceof ContainerKind ? this.kind : undefined
    const parentId = parent?.idPath ?? ''
    this.idPath = sharesPath ? parentId : `${parentId}${role === 'control' ? '--' : '-'}${idSegment(name)}`
    this.id = this.idPath + (container?.idSuffix ?? (this.idPath === '' ? '--root' : ''))
    this.label = member.label
    this.ordinal = role === 'row' || member.isNumbered ? Number(name) + 1 : undefined
    this.helpText = member.helpText
    this.structure = this.kind.structure
    this.isContainer = container !== undefined
    this.isWrapper = this.structure === 'union' || this.structure === 'pair'
    this.isBranch = role === 'inner' && parent?.structure === 'union'
    this.signature = container?.signature
    this.isVerbatim = this.kind instanceof ValueKind && this.kind.isVerbatim
    this.widgetVaries = this.kind instanceof ValueKind && this.kind.widgetOf !== undefined
    this.isUntyped = this.kind.isUntyped
    this.fieldType = this.kind.fieldType
    this.fixed = member.fixed === true && this.kind === member.kind
    this.hasDefault = this.kind.hasDefault || this.fixed
    this.assumedBranches = this.kind.shape.assumed
    this.widgetType = this.kind.askedWidget ?? (this.fixed ? 'HiddenInput' : this.kind.widgetType)
    this.widgetOfAlias = this.widgetType.includes(':') ? this.widgetType : undefined
    this.required = member.required
    this.nullable = this.kind.nullable && !this.isBranch
    this.readOnly = this.kind.readOnly || member.isLocked === true || (parent?.readOnly ?? false)
    this.secret = this.kind.secret || (role !== 'control' && (parent?.secret ?? false))
    const access = this.kind.readOnly ? accessIn(this.kind.shape.parts) : undefined
    this.access = parent?.access === 'hidden' ? 'hidden' : (access ?? parent?.access)
    this.isConditional = member.isConditional === true || (parent?.isConditional ?? false)
    this.isInPair = role === 'pair' || (parent?.isInPair ?? false)
    this.mayBeSecret =
      this.kind.model.hasSecrets &&
      role !== 'control' &&
      (parent?.mayBeSecret === true || this.variants.mayBe('secret'))
    this.secrecyVaries = this.mayBeSecret && (!this.secret || this.isConditional || this.isInPair)
    this.triggers = member.triggers === true
    this.depth = (parent?.depth ?? 0) + (sharesPath ? 0 : 1)
    this.rowDepth = (parent?.rowDepth ?? 0) + (repeats ? 1 : 0)
    this.optionalDepth = role === 'property' ? (parent?.optionalDepth ?? 0) + (this.isDemanded ? 0 : 1) : 0
    const twin = this.findTwin()
    this.recursive = twin !== undefined
    this.onDemand =
      role === 'property' &&
      (this.isDemanded ? this.isDemandedUpTo(twin) : this.recursive || this.optionalDepth > OPTIONAL_DEPTH)
    this.lasting = kept === 'both' && !this.recursive && (parent?.lasting ?? true)
    this.column =
      kept === 'neither' || this.recursive ? undefined : parent ? parent.column?.child(member) : new Column()
    this.isInRow = this.rowDepth > 0
    this.hasLabelOfRow = this.isInRow && (this.label === '' || this.ordinal !== undefined)
  }

  /** A value must be there whenever the parent is. */
  get isDemanded(): boolean {
    return this.required && !this.nullable && (this.isVerbatim || !this.kind.shape.emptiable)
  }

  /** Every schema that can apply to this place, whatever the answers. */
  get variants(): Variants {
    const { parent, role } = this
    this.ownVariants ??=
      role === 'inner' || role === 'control' || !parent
        ? (parent ?? this.kind.model).variants
        : parent.variants.member(role === 'property' ? this.name : undefined)
    return this.ownVariants
  }

  child(member: Member): Descriptor {
    let child = this.children?.get(member)
    if (!child) {
      child = new Descriptor(member, this)
      // What is kept must be bounded by the schema, or posts could grow it through recursion.
      if (child.lasting) {
        this.children ??= new WeakMap()
        this.children.set(member, child)
      }
    }
    return child
  }

  /** `child` for each of an object's members, which seldom differ from one request to the next. */
  childrenFor(members: readonly Member[]): readonly Descriptor[] {
    if (this.latest?.members === members) return this.latest.children
    const children = members.map((member) => this.child(member))
    if (children.every(({ lasting }) => lasting)) this.latest = { members, children }
    return children
  }

  row(member: Member, index: number): Descriptor {
    const lasting = this.lasting && this.rowDepth === 0 && index < CACHED_ROWS
    if (!lasting) return new Descriptor(member, this, String(index), 'column')
    this.rows ??= []
    this.rows[index] ??= new Descriptor(member, this, String(index))
    return this.rows[index]
  }

  pair(member: Member, key: string): Descriptor {
    return new Descriptor(member, this, key, 'neither')
  }

  /** The same place, holding another kind of field. */
  as(kind: Kind): Descriptor {
    return new Descriptor(
      { ...this.member, kind, fixed: false, takesNoChoices: true },
      this.parent,
      this.name,
      'neither',
    )
  }

  asReadOnly(): Descriptor {
    return new Descriptor({ ...this.member, isLocked: true }, this.parent, this.name, 'neither')
  }

  private findTwin(): Descriptor | undefined {
    const { signature } = this
    if (signature === undefined) return undefined
    let ancestor = this.parent
    while (ancestor && (ancestor.signature !== signature || ancestor.depth === this.depth)) ancestor = ancestor.parent
    return ancestor
  }

  /** True of a cycle of required objects, which no record can end. */
  private isDemandedUpTo(twin: Descriptor | undefined): boolean {
    if (!twin) return false
    return (
      this === twin || (this.role === 'property' && this.isDemanded && (this.parent?.isDemandedUpTo(twin) ?? false))
    )
  }
}

function controlSegment(name: string, kind: Kind, parent: Descriptor | undefined): string {
  // @fastify/multipart refuses a part called `constructor`, `toString` and so on.
  const refused = parent?.htmlName === '' && kind.shape.document.hasFiles && name in Object.prototype
  return refused ? escapeCharacter(name) + name.slice(1) : escapeSegment(name)
}
