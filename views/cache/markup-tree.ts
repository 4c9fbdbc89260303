import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import { formOf } from '../page/page-form.js'
import { type Read, STATES, stateOf } from '../props/field-view.js'
import { Chunks } from './chunks.js'
import type { KeptMarkup } from './kept-markup.js'
import { isObject, Snapshot } from './snapshot.js'

/** What does not fit runs its block, so facts that differ with each request cannot push out the rest. */
const MAX_SIZE = 1_000_000
const MAX_VALUES = 300
const MAX_SNAPSHOTS = 32
const SIZE_OF_A_NODE = 300
/** So many values are quicker to compare than to look up, and few facts have more. */
const FEW = 4

/** Something that a block read of its field. */
export interface Fact {
  read: Read<unknown>
  value: unknown
}

/** The markup of one block for one field, as a tree that reads what the block read, in the same order. */
export class MarkupTree {
  protected readonly chunks = new Chunks()
  private withProps = new Node()
  private withoutProps = new Node()
  private size = 0

  /** Undefined if the block has yet to be recorded for this call, and null if it has to run. */
  protected lookUp(field: Field, baseProps?: Data, attributes?: Data, overrides?: Data): KeptMarkup | null | undefined {
    let node = baseProps || overrides ? this.followProps(baseProps, attributes, overrides) : this.withoutProps
    node &&= node.follow(firstKeyOf(field))
    while (node?.read) node = node.follow(node.read(field))
    if (node === undefined) return this.size > MAX_SIZE ? null : undefined
    return node?.markup ?? null
  }

  private followProps(baseProps?: Data, attributes?: Data, overrides?: Data): Node | null | undefined {
    let node = this.withProps.follow(baseProps)
    node &&= node.follow(attributes)
    node &&= node.follow(overrides)
    return node
  }

  clear(): void {
    this.withProps = new Node()
    this.withoutProps = new Node()
    this.chunks.clear()
    this.size = 0
  }

  /** Gives the size that it added. */
  protected add(
    field: Field,
    [baseProps, attributes, overrides]: readonly (Data | undefined)[],
    facts: readonly Fact[],
    markup: KeptMarkup | null,
  ): number {
    let node = this.withoutProps
    if (baseProps || overrides) node = this.withProps.branch(baseProps, true).branch(attributes).branch(overrides, true)
    node = node.branch(firstKeyOf(field))
    for (const { read, value } of facts) {
      node.read ??= read
      node = node.branch(value)
    }
    node.markup = markup
    const size = (markup?.size ?? 0) + (facts.length + 3) * SIZE_OF_A_NODE
    this.size += size
    return size
  }
}

/** What every block depends on, as one number. */
function firstKeyOf(field: Field): number {
  return formOf(field).signature * STATES + stateOf(field)
}

class Node {
  read: Read<unknown> | undefined = undefined
  markup: KeptMarkup | null = null
  /** The value that leads here, or a snapshot of it. */
  private readonly key: unknown
  /** The first few children by value, and all those by snapshot, are each a linked list. */
  private readonly sibling: Node | undefined
  private byValue: Node | undefined = undefined
  private bySnapshot: Node | undefined = undefined
  private byFurtherValue: Map<unknown, Node> | undefined = undefined
  private values = 0
  private snapshots = 0

  constructor(key?: unknown, sibling?: Node) {
    this.key = key
    this.sibling = sibling
  }

  /** Undefined for a new value, and null for one that there is no room for. */
  follow(value: unknown): Node | null | undefined {
    for (let child = this.byValue; child; child = child.sibling) if (child.key === value) return child
    return this.followFurther(value)
  }

  private followFurther(value: unknown): Node | null | undefined {
    if (isObject(value)) return this.followObject(value)
    return this.byFurtherValue?.get(value) ?? (this.values < MAX_VALUES ? undefined : null)
  }

  private followObject(value: object): Node | null | undefined {
    for (let child = this.bySnapshot; child; child = child.sibling)
      if ((child.key as Snapshot).matches(value)) return child
    return this.snapshots < MAX_SNAPSHOTS ? undefined : null
  }

  branch(value: unknown, isProps = false): Node {
    const known = this.follow(value)
    if (known) return known
    if (isObject(value)) {
      this.snapshots++
      this.bySnapshot = new Node(new Snapshot(value, isProps), this.bySnapshot)
      return this.bySnapshot
    }
    const isFew = this.values++ < FEW
    const node = new Node(value, isFew ? this.byValue : undefined)
    if (isFew) this.byValue = node
    else this.byFurtherValue = (this.byFurtherValue ?? new Map()).set(value, node)
    return node
  }
}
