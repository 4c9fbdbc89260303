import type { Field } from '../form/field.js'
import type { ObjectKind } from '../kinds/object/object.js'
import { escapeSegment } from '../post/names.js'
import type { PostNode } from '../post/post.js'
import { DRAWN_AS, NOTES, rulesOfNote } from '../post/protocol.js'
import { type Data, isRecord } from '../support/values.js'
import { setNote } from './align.js'
import type { Conflict, PagePath, Standing } from './conflict.js'
import { ENTRY, type Entries, placeOfChild } from './entries.js'
import { asTicks, branchOf, hasConditions, isSameType, markOfBranch } from './marks.js'
import { mergeRows } from './merge-rows.js'
import type { Merging, Sides } from './merging.js'
import { OwnEdits } from './own-edits.js'
import { membersOfField, type TheirChange, type TheirChanges } from './their-changes.js'

/*
 * A field that a post says nothing about keeps the record's value. So to let someone else's change stand, the merge
 * takes this user's stale answer out of the post, and the form is then bound as any other. Where both changed a
 * field, the post keeps this user's answer, and the field gets a conflict.
 */

const VARIANTS = { added: 'added', removed: 'rowRemoved', order: 'order' } as const

export class Merge implements Merging {
  readonly conflicts: Conflict[] = []
  /** Where both made the same change. */
  readonly agreed: PagePath[] = []
  /** The values of theirs that were let stand. */
  readonly standing: Standing[] = []
  readonly theirs: TheirChanges
  readonly own: OwnEdits
  readonly refuses: boolean
  private readonly firstShown: Entries

  constructor(firstShown: Entries, theirs: TheirChanges, refuses: boolean) {
    this.firstShown = firstShown
    this.theirs = theirs
    this.own = new OwnEdits(firstShown, theirs)
    this.refuses = refuses
  }

  merge(sides: Sides): void {
    const { place, own, now } = sides
    const changes = this.theirs.within(place, now)
    if (changes.length === 0) return
    // The pairs of `additionalProperties` are posted under their object's name, so taking them out would take its
    // properties too.
    const isExtras = own.descriptor.role === 'inner' && own.parent?.isObject
    if (!this.own.isEdited(place, own) && !(isExtras && own.wasOnPage)) this.letStand(sides, changes, !isExtras)
    else if (own.readOnly) this.dropLocked(sides)
    else if (this.theirs.asValue(place, own) || own.descriptor.structure !== now.descriptor.structure)
      this.settleWhole(sides)
    else if (branchOf(own) !== undefined) this.mergeBranches(sides)
    else this.mergeWithin(sides)
  }

  /** The user changed nothing here. */
  private letStand({ own, now, path }: Sides, changes: readonly TheirChange[], mayClear: boolean): void {
    if (own.posted && mayClear) takeOut(own.posted)
    for (const { what, field } of changes) {
      const at = [...path, ...pathBetween(now, field)]
      if (what === 'value') this.standing.push({ path: at, theirs: field })
      if (!this.refuses || what === 'rules') continue
      if (what === 'value') this.conflicts.push({ path: at, theirs: (field.isContainer && asTicks(field)) || field })
      else this.conflicts.push({ path: at, variant: VARIANTS[what] })
    }
  }

  /** The conflict tells the user, so the binder must not find the lost edit and tell them again. */
  private dropLocked({ own, path }: Sides): void {
    this.conflicts.push({ path, variant: 'locked' })
    if (own.posted) own.posted.drawnAs = DRAWN_AS.locked
  }

  /** Both changed it, and it cannot be merged part by part. */
  private settleWhole({ place, own, now, path }: Sides): void {
    const theirs = this.theirs.asValue(place, now) ?? now
    if (this.own.agree(this.theirs.asValue(place, own) ?? own, theirs)) this.agreed.push(path)
    else this.conflicts.push({ path, theirs })
  }

  private mergeWithin(sides: Sides): void {
    const { own } = sides
    if (own.isObject) this.mergeObjects(sides, own)
    else for (const child of membersOfField(own)) this.mergeChild(sides, child)
    mergeRows(sides, this)
  }

  private mergeChild({ place, now, path }: Sides, own: Field): void {
    const other = counterpart(own, now)
    if (other) this.merge({ place: placeOfChild(place, own), own, now: other, path: pathTo(path, own) })
  }

  /** For a union, or an object that is drawn on demand. */
  private mergeBranches(sides: Sides): void {
    const { place, own, now, path } = sides
    const isSwitched = this.own.isSwitched(place, own)
    if (branchOf(own) === branchOf(now)) {
      if (isSwitched) this.agreed.push(path)
      this.mergeWithin(sides)
      return
    }
    const [ownInner, inner] = [own, now].map((field) => (field.isContainer ? field.inner : undefined))
    const first = this.firstShown.get(ENTRY.branch, place)
    const theySwitched = first !== undefined && first !== markOfBranch(now, first)
    const sharesFields = ownInner?.isObject && inner?.isObject && isSwitched !== theySwitched
    if (sharesFields && isSwitched) this.mergeObjects({ ...sides, own: ownInner, now: inner }, ownInner)
    else if (sharesFields && own.posted && this.editsFitIn(place, ownInner, inner)) {
      for (const note of [NOTES.drawnBranch, NOTES.chosenBranch]) setNote(own.posted, note, branchOf(now) ?? '')
      own.posted.notes?.delete(NOTES.branches)
      if (this.refuses) this.conflicts.push({ path, theirs: now })
      this.mergeObjects({ ...sides, own: ownInner, now: inner }, inner)
    } else if (own.isUnion) this.conflicts.push({ path, theirs: theySwitched ? now : inner })
    else this.conflicts.push({ path, variant: theySwitched && !isSwitched ? 'removed' : 'unquoted' })
  }

  private editsFitIn(place: string, own: Field, branch: Field): boolean {
    return membersOfField(own).every((child) => {
      const other = counterpart(child, branch)
      return (
        (other !== undefined && isSameType(other, child) && !other.readOnly) ||
        !this.own.isEdited(placeOfChild(place, child), child)
      )
    })
  }

  /**
   * One answer can take another field out of an object. So a change of theirs stands only if the user's own edits
   * still apply beside it, and is a conflict if it does not apply itself. `winner` is the side whose branch is saved.
   */
  private mergeObjects(sides: Sides, winner: Field): void {
    const { place, own, now, path } = sides
    const { base } = winner.kind as ObjectKind
    const applies = (data: Data, { name }: Field): boolean => base.resolve(data).indexOf.has(name)
    const isEdited = (child: Field | undefined): boolean =>
      child !== undefined && this.own.isEdited(placeOfChild(place, child), child)
    const edited = membersOfField(own).filter((child) => child.descriptor.role === 'property' && isEdited(child))
    const changed = this.changedProperties(sides)
    const held = new Set<Field>()
    let data: Data = isRecord(own.data) ? own.data : {}
    for (const other of hasConditions(winner) ? changed : []) {
      const child = counterpart(other, own)
      if (isEdited(child) && !other.isContainer) continue
      const merged = { ...data, [other.name]: other.data }
      if (edited.some((one) => applies(data, one) && !applies(merged, one))) {
        if (child) held.add(child)
        if (child) this.conflicts.push({ path: pathTo(path, child), theirs: other })
      } else if (!isEdited(child)) data = merged
    }
    for (const other of changed) {
      if (other.data !== undefined && !applies(data, other))
        this.conflicts.push({ path, variant: 'dropped', about: other.label })
    }
    if (this.own.strayEdits(place, own).some((name) => !now.childNamed(name)))
      this.conflicts.push({ path, variant: 'locked' })
    for (const child of membersOfField(own)) if (!held.has(child)) this.mergeChild(sides, child)
    // If their tick revealed a VAT number, this user's page never offered it. Count it as offered, or it would be
    // reported as new.
    const offered = now.children.map(({ name }) => escapeSegment(name)).join('.')
    own.posted?.notes?.get(NOTES.offered)?.push(offered)
  }

  /** The properties that they changed, and those that their answers revealed, which the page has no mark of. */
  private changedProperties({ place, own, now }: Sides): Field[] {
    const hasOtherFields = this.theirs.within(place, now).some(({ what, field }) => what === 'rules' && field === now)
    return membersOfField(now).filter((child) => {
      if (child.descriptor.role !== 'property' || child.readOnly) return false
      if (hasOtherFields && child.isStored && !counterpart(child, own)) return true
      return this.theirs.within(placeOfChild(place, child), child).length > 0
    })
  }
}

/** The child of `other` that stands where `child` does. */
function counterpart(child: Field, other: Field): Field | undefined {
  const isInner = ({ descriptor }: Field): boolean => descriptor.role === 'inner'
  const found = isInner(child) ? other.children.findLast(isInner) : other.childNamed(child.name)
  return found?.descriptor.role === child.descriptor.role ? found : undefined
}

function pathTo(path: PagePath, child: Field): PagePath {
  return child.descriptor.role === 'inner' ? path : [...path, child.name]
}

function pathBetween(outer: Field, field: Field): PagePath {
  return field === outer || !field.parent ? [] : pathTo(pathBetween(outer, field.parent), field)
}

/** Leaves the post saying nothing about a field. */
function takeOut(node: PostNode): void {
  node.texts = node.children = node.files = node.parser = node.drawnAs = undefined
  node.shown = false
  for (const name of node.notes?.keys() ?? []) if (rulesOfNote(name).inMerge === 'goes') node.notes?.delete(name)
}
