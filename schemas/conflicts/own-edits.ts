import type { Field } from '../form/field.js'
import type { ValueField } from '../form/value-field.js'
import type { PostNode } from '../post/post.js'
import { DRAWN_AS, NOTES } from '../post/protocol.js'
import { ENTRY, type Entries, placeOfChild, placeWithin, UNSHOWN } from './entries.js'
import { branchOf, isSameType, markOfBox, markOfBranch, markOfText, markOfTexts, markOfValue } from './marks.js'
import { isAscending, membersOfField, type TheirChanges } from './their-changes.js'

/** Compares a page's entries with its post. Each method takes a field of the posted form, and its place. */
export class OwnEdits {
  private readonly firstShown: Entries
  private readonly theirs: TheirChanges
  private readonly known = new Map<Field, boolean>()

  constructor(firstShown: Entries, theirs: TheirChanges) {
    this.firstShown = firstShown
    this.theirs = theirs
  }

  /** Whether the user changed the field, or anything within it, since the page first showed it. */
  isEdited(place: string, field: Field): boolean {
    const isEdited = this.known.get(field) ?? this.find(place, field)
    this.known.set(field, isEdited)
    return isEdited
  }

  private find(place: string, field: Field): boolean {
    const { posted } = field
    if (!posted || field.descriptor.fixed || posted.drawnAs === DRAWN_AS.locked) return false
    if (field.readOnly) return this.wasTypedIn(place, posted, field)
    const value = this.theirs.asValue(place, field)
    if (value) return this.isValueEdited(place, value)
    // A lookup's search text is no edit, but would be lost if the group around it were taken out of the post.
    if (field.children.some((child) => child.posted?.note(NOTES.search))) return true
    if (this.isSwitched(place, field) || isRenamed(field) || this.strayEdits(place, field).length > 0) return true
    if (membersOfField(field).some((child) => this.isEdited(placeOfChild(place, child), child))) return true
    return this.areRowsEdited(place, field)
  }

  private isValueEdited(place: string, field: ValueField): boolean {
    if (!field.wasOnPage) return false
    if (this.theirs.isBox(place, field)) return markOfBox(field.data) !== this.firstShown.get(ENTRY.box, place)
    const first = this.firstShown.get(ENTRY.value, place)
    return first === undefined || field.isSecret || field.kind.filesOf
      ? field.isChanged
      : !holds(field, first === UNSHOWN ? '' : first)
  }

  isSwitched(place: string, field: Field): boolean {
    const first = this.firstShown.get(ENTRY.branch, place)
    const now = markOfBranch(field, first)
    if (now === undefined || field.posted?.note(field.isUnion ? NOTES.drawnBranch : NOTES.open) === undefined)
      return false
    return first === undefined ? field.isContainer && field.isSwitched : now !== first
  }

  private areRowsEdited(place: string, field: Field): boolean {
    const rows = field.children.filter(({ origin }) => origin)
    const keys = field.wasOnPage ? this.theirs.firstKeys(place, field) : undefined
    if (!keys) return field.wasOnPage && field.descriptor.structure !== 'object' && field.isChanged
    const firstKeyOf = keyFinder(keys)
    const kept: string[] = []
    for (const row of rows) {
      const key = firstKeyOf(row)
      if (
        key === undefined ? row.origin?.age !== 'spare' || row.isChanged : this.isEdited(placeWithin(place, key), row)
      )
        return true
      if (key !== undefined) kept.push(key)
    }
    return kept.length < keys.length || (field.descriptor.structure === 'list' && !isAscending(kept.map(Number)))
  }

  /** The names under which the user typed something for which the object has no field any more. */
  strayEdits(place: string, field: Field): string[] {
    const nodes = field.isObject ? [...(field.posted?.children ?? [])] : []
    return nodes.flatMap(([name, node]) =>
      !field.childNamed(name) && this.wasTypedIn(placeWithin(place, name), node) ? name : [],
    )
  }

  /** For a part of the post that no field reads. */
  private wasTypedIn(place: string, node: PostNode, field?: Field): boolean {
    const [value, box] = [this.firstShown.get(ENTRY.value, place), this.firstShown.get(ENTRY.box, place)]
    if (box !== undefined && node.shown) return markOfBox(node.texts?.some((text) => text !== 'false')) !== box
    if (value !== undefined && (node.files || node.notes?.has(NOTES.clearFile))) return true
    if (value !== undefined && (node.texts || node.shown)) return markOfTexts(node.texts ?? []) !== value
    const children = [...(node.children ?? [])]
    const length = this.firstShown.get(ENTRY.length, place)
    if (field && length !== undefined && node.note(NOTES.rows) !== undefined && children.length !== Number(length))
      return true
    return children.some(([name, child]) => {
      const first = child.note(NOTES.firstIndex)
      if (first === undefined && length !== undefined && child.note(NOTES.origin) === 'new') return true
      return this.wasTypedIn(placeWithin(place, first ?? name), child)
    })
  }

  /** Whether the user entered just what the record has now. A secret is never compared. */
  agree(own: Field, now: Field | undefined): boolean {
    if (own.readOnly || own.descriptor.fixed) return true
    if (!now || !isSameType(own, now) || !this.theirs.mayCompare()) return false
    if (!own.isContainer) return agreeInValue(own, now as ValueField)
    if (branchOf(own) !== branchOf(now)) return false
    const counterpart = (child: Field): Field | undefined =>
      child.descriptor.role === 'inner' ? membersOfField(now).at(-1) : now.childNamed(child.name)
    if (!membersOfField(own).every((child) => this.agree(child, counterpart(child)))) return false
    const [rows, others] = [own, now].map(({ children }) =>
      children.filter((row) => row.origin && row.data !== undefined),
    ) as [Field[], Field[]]
    const isList = own.descriptor.structure === 'list'
    return (
      rows.length === others.length &&
      rows.every((row, at) => this.agree(row, isList ? others[at] : now.childNamed(keyOf(row))))
    )
  }
}

/** Gives the key that a posted row or pair first had; undefined for one that the user added. */
export function keyFinder(keys: readonly string[]): (row: Field) => string | undefined {
  const known = new Set(keys)
  return (row) => {
    const key = row.descriptor.role === 'pair' ? row.name : row.posted?.note(NOTES.firstIndex)
    return key !== undefined && known.has(key) ? key : undefined
  }
}

/** The key that a pair will have in the data. */
export function keyOf(pair: Field): string {
  return String(pair.children[0]?.data ?? '')
}

function isRenamed(field: Field): boolean {
  const key = field.descriptor.structure === 'pair' ? (field.children[0] as ValueField) : undefined
  if (!key?.wasOnPage || keyOf(field) === field.name) return false
  return markOfTexts(key.postedTexts ?? []) !== markOfText(field.name)
}

/**
 * Whether the answer matches a mark: by its text, as a withdrawn choice does, or by its value, as "1.50" does for 1.5.
 */
function holds(field: ValueField, mark: string): boolean {
  const { postedTexts, problems, data } = field
  if (postedTexts && markOfTexts(postedTexts) === mark) return true
  if (field.kind.money?.possibleStarts(field).some((text) => markOfText(text) === mark)) return true
  return problems.length === 0 && markOfValue(field, data) === mark
}

function agreeInValue(own: ValueField, now: ValueField): boolean {
  if (!own.wasOnPage) return true
  if (own.isSecret || now.isWithheld) return !own.isChanged
  if (own.uploads.length > 0) return false
  const isBox = own.kind.jsonType === 'boolean' && !own.postedTexts
  return isBox ? now.initialValue !== true : holds(own, markOfValue(now, now.initialValue))
}
