import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import { formOf } from '../page/page-form.js'
import { type Read, stateOf } from '../props/field-view.js'
import { isObject, Snapshot } from './answers.js'
import { Chunks } from './chunks.js'
import type { KeptMarkup } from './kept-markup.js'

/** A variant that does not fit runs its block, so answers that differ with each request cannot push out the rest. */
const MAX_SIZE = 1_000_000
const MAX_ANSWERS = 300
const MAX_SNAPSHOTS = 32
const SIZE_OF_A_NODE = 300

export interface Answer {
  question: Read<unknown>
  answer: unknown
}

/** The markup of one block for one field, as a tree that asks what the block asked, in the same order. */
export class Variants {
  private byProps = new Node()
  protected readonly chunks = new Chunks()
  private size = 0
  /** Where the last call without props stood after the two questions that every block is asked. The next often does. */
  private signature: symbol | undefined = undefined
  private state = 0
  private usual: Node | undefined = undefined

  /** Undefined if the block has yet to be recorded for this call, and null if it has to run. */
  protected lookUp(field: Field, given?: Data, attributes?: Data, overrides?: Data): KeptMarkup | null | undefined {
    const { signature } = formOf(field)
    const state = stateOf(field)
    const isUsual = !given && !overrides && this.usual && state === this.state && signature === this.signature
    let node = isUsual ? this.usual : this.start(signature, state, given, attributes, overrides)
    while (node?.question) node = node.follow(node.question(field))
    if (node === undefined) return this.size > MAX_SIZE ? null : undefined
    return node?.markup ?? null
  }

  private start(
    signature: symbol,
    state: number,
    given?: Data,
    attributes?: Data,
    overrides?: Data,
  ): Node | null | undefined {
    let node = this.byProps.follow(given)
    node &&= node.follow(attributes)
    node &&= node.follow(overrides)
    node &&= node.follow(signature)
    node &&= node.follow(state)
    if (node && !given && !overrides) {
      this.signature = signature
      this.state = state
      this.usual = node
    }
    return node
  }

  clear(): void {
    this.byProps = new Node()
    this.usual = undefined
    this.chunks.clear()
    this.size = 0
  }

  /** Gives the size that it added. */
  protected add(
    field: Field,
    props: readonly (Data | undefined)[],
    answers: readonly Answer[],
    markup: KeptMarkup | null,
  ): number {
    const [given, attributes, overrides] = props
    let node = this.byProps.branch(given, true).branch(attributes, false).branch(overrides, true)
    node = node.branch(formOf(field).signature, false).branch(stateOf(field), false)
    for (const { question, answer } of answers) {
      node.question ??= question
      node = node.branch(answer, false)
    }
    node.markup = markup
    const size = (markup?.size ?? 0) + (answers.length + 3) * SIZE_OF_A_NODE
    this.size += size
    return size
  }
}

class Node {
  question: Read<unknown> | undefined = undefined
  markup: KeptMarkup | null = null
  /** Most questions only ever get one answer, which is quicker to compare than to look up. */
  private first: unknown = undefined
  private afterFirst: Node | undefined = undefined
  private readonly byValue = new Map<unknown, Node>()
  private readonly bySnapshot: { snapshot: Snapshot; node: Node }[] = []

  /** Undefined for a new answer, and null for one that there is no room for. */
  follow(answer: unknown): Node | null | undefined {
    if (answer === this.first && this.afterFirst) return this.afterFirst
    if (!isObject(answer)) return this.byValue.get(answer) ?? (this.byValue.size < MAX_ANSWERS ? undefined : null)
    for (const { snapshot, node } of this.bySnapshot) if (snapshot.matches(answer)) return node
    return this.bySnapshot.length < MAX_SNAPSHOTS ? undefined : null
  }

  branch(answer: unknown, isProps: boolean): Node {
    const known = this.follow(answer)
    if (known) return known
    const node = new Node()
    if (isObject(answer)) this.bySnapshot.push({ snapshot: new Snapshot(answer, isProps), node })
    else this.byValue.set(answer, node)
    if (!this.afterFirst && !isProps && Object.isFrozen(answer)) {
      this.first = answer
      this.afterFirst = node
    }
    return node
  }
}
