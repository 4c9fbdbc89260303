import type { Field } from '../form/field.js'
import { splitName } from '../post/names.js'
import type { PostNode } from '../post/post.js'
import { NOTES, type Note } from '../post/protocol.js'
import { ENTRY, type Entries, placeWithin } from './entries.js'
import { marksOfFiles } from './marks.js'
import { storedRowsOf } from './row-matching.js'
import type { TheirChanges } from './their-changes.js'

/*
 * A post names rows, pairs and files by where they stood in the record as its page knew it. This rewrites those notes
 * for the record as it is now, and gives each row a note of the index that it first had. It changes no answer, so
 * it is done in every round.
 */

export function setNote(node: PostNode, name: Note, value: string): void {
  node.notes ??= new Map()
  node.notes.set(name, [value])
}

export class Alignment {
  /** A note now names another stored row or file, so the post has to be bound again. */
  hasMoved = false

  private readonly firstShown: Entries
  private readonly theirs: TheirChanges

  constructor(firstShown: Entries, theirs: TheirChanges) {
    this.firstShown = firstShown
    this.theirs = theirs
  }

  /** `now` is the field of the present record at this place, if it still has one. */
  align(place: string, node: PostNode, now: Field | undefined): void {
    const holder = unwrapped(now)
    if (node.note(NOTES.rows) !== undefined && this.firstShown.get(ENTRY.length, place) !== undefined) {
      this.alignRows(place, node, holder && holder.descriptor.structure === 'list' ? holder : undefined)
      return
    }
    this.alignFiles(place, node, holder)
    const keys = new Set(splitName(this.firstShown.get(ENTRY.keys, place) ?? ''))
    for (const [name, child] of node.children ?? []) {
      const member = holder?.childNamed(name)
      child.notes?.delete(NOTES.firstIndex)
      if (keys.has(name) && child.note(NOTES.origin) !== undefined) this.setOrigin(child, member ? 'old' : 'new')
      if (child.children || child.notes) this.align(placeWithin(place, name), child, member)
    }
  }

  private setOrigin(node: PostNode, origin: string): void {
    this.hasMoved ||= node.note(NOTES.origin) !== origin
    setNote(node, NOTES.origin, origin)
  }

  private alignRows(place: string, node: PostNode, list: Field | undefined): void {
    const rows = this.firstIndices(place, node)
    const unshown = node.note(NOTES.rows)
    this.firstShown.set(ENTRY.unshown, place, unshown)
    const fates = list && this.theirs.rowsOf(place, list)
    const stored = list && storedRowsOf(list, unshown)
    for (const [key, row] of rows) {
      const now = fates?.now.get(key)
      setNote(row, NOTES.firstIndex, key)
      this.setOrigin(row, now && stored ? stored.noteFor(Number(now.name), true) : 'old')
      this.align(placeWithin(place, key), row, now)
    }
    for (const [name, child] of node.children ?? []) {
      const isPosition = child.note(NOTES.origin) === undefined
      if (isPosition) this.align(placeWithin(place, name), child, list?.childNamed(name))
    }
  }

  /** The posted rows that the page first showed. In the first round, their `~from` notes say which. */
  private firstIndices(place: string, node: PostNode): Map<string, PostNode> {
    const rows = new Map<string, PostNode>()
    for (const row of node.children?.values() ?? []) {
      const [noted, origin] = [row.note(NOTES.firstIndex), row.note(NOTES.origin)]
      const [key] = /^\d{1,9}/.exec(noted ?? origin ?? '') ?? []
      row.notes?.delete(NOTES.firstIndex)
      if (key === undefined) continue
      // A script's copy of a row is a new one.
      if (rows.has(key) || origin === undefined) this.setOrigin(row, 'new')
      else {
        rows.set(key, row)
        if (noted !== undefined) continue
        this.firstShown.set(ENTRY.origin, placeWithin(place, key), origin)
        this.firstShown.set(ENTRY.columns, place, node.note(NOTES.columns))
      }
    }
    return rows
  }

  /** The box that removes one of several files posts its index. */
  private alignFiles(place: string, node: PostNode, field: Field | undefined): void {
    const ticked = node.notes?.get(NOTES.clearFile)
    const shown = ticked && this.firstShown.get(ENTRY.files, place)?.split('.')
    if (!ticked || !shown || !field || field.isContainer || field.isSecret) return
    const marks = marksOfFiles(field.initialValue)
    const moved = ticked.flatMap((value) => {
      const mark = /^\d+$/.test(value) ? shown[Number(value)] : undefined
      if (mark === undefined || marks[Number(value)] === mark) return value
      return marks.includes(mark) ? String(marks.indexOf(mark)) : []
    })
    this.hasMoved ||= moved.join() !== ticked.join()
    node.notes?.set(NOTES.clearFile, moved)
  }
}

/** A union and a pair share their part of the post with the field that holds their value. */
function unwrapped(field: Field | undefined): Field | undefined {
  return field?.isContainer && field.descriptor.isWrapper ? unwrapped(field.inner) : field
}

/** Once a post is merged, its page starts from the present record, and so do the indices of its rows. */
export function forgetFirstIndices(node: PostNode): void {
  node.notes?.delete(NOTES.firstIndex)
  for (const child of node.children?.values() ?? []) forgetFirstIndices(child)
}
