import type { Field } from '../form/field.js'
import { escapeSegment, joinPath } from '../post/names.js'
import type { PostNode } from '../post/post.js'
import { NOTE_MARK, NOTES } from '../post/protocol.js'

/*
 * The `~seen` note says what a page first showed, as a run of `~<letter><place>~<value>`. A place is a control name
 * in which each row has the index that it had then, so the entries hold however the user moves the rows about.
 * A later round repeats them in an input that starts with "earlier", which gives way to any fresh entry.
 */

export const ENTRY = {
  /** The mark of a field's value. */
  value: 'v',
  /** The same for a checkbox. */
  box: 'b',
  /** The mark of a read-only value in a row. It helps to recognise the row, and its change is no conflict. */
  readOnly: 'r',
  /** The list was drawn as boxes to tick, and so has a mark as one value. */
  ticks: 't',
  /** The marks of a list of files, in the order of their boxes on the latest page. */
  files: 'f',
  /** A union's branch, or whether an object on demand was open. */
  branch: 's',
  /** The mark of the properties that an object's conditions gave it. */
  layout: 'c',
  /** The length of a list. */
  length: 'n',
  /** The keys of a map. */
  keys: 'm',
  /** A row's first `~from` note, and its list's `~rows` and `~columns` notes. */
  origin: 'o',
  unshown: 'u',
  columns: 'l',
  /** On the form: there was a record. */
  record: 'e',
} as const

export type Letter = (typeof ENTRY)[keyof typeof ENTRY]

/**
 * In place of a mark: someone else's text, which stands, but which the page may not show in the branch that the user
 * has chosen. The control is blank, and leaving it so is no edit.
 */
export const UNSHOWN = '?'

/** In place of a mark that a merge has dealt with. A field of another branch must not put its own there. */
const SETTLED = '!'

const EARLIER = 'earlier'

export function formatEntry(letter: Letter, place: string, value: string): string {
  return NOTE_MARK + letter + place + NOTE_MARK + value
}

export function placeWithin(place: string, name: string): string {
  return joinPath(place, escapeSegment(name))
}

/** The place of a child that is no row. */
export function placeOfChild(place: string, child: Field): string {
  return child.descriptor.role === 'inner' ? place : placeWithin(place, child.name)
}

export class Entries {
  private readonly values = new Map<string, string>()

  /** Undefined for a post that has none: one written by hand, or of a page drawn before the route had the option. */
  static postedIn(root: PostNode): Entries | undefined {
    const notes = root.isHandWritten ? undefined : root.notes?.get(NOTES.seen)
    if (!notes) return undefined
    const entries = new Entries()
    for (const note of notes) {
      const parts = note.split(NOTE_MARK)
      for (let at = 1; at + 1 < parts.length; at += 2) {
        const key = parts[at] as string
        if (parts[0] !== EARLIER || !entries.values.has(key)) entries.values.set(key, parts[at + 1] as string)
      }
    }
    return entries
  }

  get(letter: Letter, place: string): string | undefined {
    const value = this.values.get(letter + place)
    return value === SETTLED ? undefined : value
  }

  isSettled(letter: Letter, place: string): boolean {
    return this.values.get(letter + place) === SETTLED
  }

  settle(letter: Letter, place: string): void {
    this.values.set(letter + place, SETTLED)
  }

  set(letter: Letter, place: string, value: string | undefined): void {
    if (value !== undefined && !value.includes(NOTE_MARK)) this.values.set(letter + place, value)
  }

  /** A note of those at the wanted places, which goes before any that a page repeats. */
  freshNote(isWanted: (place: string) => boolean): string {
    const wanted = [...this.values].filter(([key]) => isWanted(key.slice(1)))
    return wanted.map(([key, value]) => NOTE_MARK + key + NOTE_MARK + value).join('')
  }

  /** The note that takes them into the next round. */
  get note(): string {
    let note = EARLIER
    for (const [key, value] of this.values) note += NOTE_MARK + key + NOTE_MARK + value
    return note
  }
}
