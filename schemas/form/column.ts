import type { Member } from './descriptor.js'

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
