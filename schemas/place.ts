import type { Member } from './descriptor.js'

/** What the descriptors of one path share, whichever row of a list they are in. */
export class Place {
  /** Free for the side that draws the form, to keep what it has worked out. */
  memo: unknown = undefined
  private children: WeakMap<Member, Place> | undefined = undefined

  child(member: Member): Place {
    this.children ??= new WeakMap()
    const child = this.children.get(member) ?? new Place()
    this.children.set(member, child)
    return child
  }
}
