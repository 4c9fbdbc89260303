/*
 * A library's map of class names. It is plain data, and settled when the library loads. So a bundled block that reads
 * it draws the same in every request, whoever wrote the map.
 */

import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import { isRecord } from '../../schemas/support/values.js'

export type ClassMap = ReadonlyMap<string, string>

/** A text replaces the inherited entry, and an object edits it. */
type ClassEntry = string | { add?: string; remove?: string }

export type ClassEntries = ReadonlyMap<string, ClassEntry>

/** Checks what a template gave to `defineClasses`. */
export function toClassEntries(definitions: unknown): ClassEntries {
  if (!isRecord(definitions)) throw misuse("defineClasses() takes { name: 'classes' }.")
  const entries = new Map<string, ClassEntry>()
  for (const [name, entry] of Object.entries(definitions)) {
    if (!isEntry(entry)) throw misuse(`defineClasses() takes "${name}" as a text, or as { add, remove } with texts.`)
    entries.set(name, entry)
  }
  return entries
}

function isEntry(entry: unknown): entry is ClassEntry {
  if (!isRecord(entry)) return typeof entry === 'string'
  return Object.entries(entry).every(([key, text]) => (key === 'add' || key === 'remove') && typeof text === 'string')
}

/** The first map of a line of libraries decides the names. A later one can only change them, so a slip is an error. */
export function mergeClasses(library: string, inherited: ClassMap | undefined, entries: ClassEntries): ClassMap {
  const merged = new Map(inherited)
  for (const [name, entry] of entries) {
    if (inherited && !inherited.has(name)) throw unknownEntry(library, name, inherited)
    const classes = typeof entry === 'string' ? split(entry) : edit(split(merged.get(name)), entry.add, entry.remove)
    merged.set(name, classes.join(' '))
  }
  return merged
}

function edit(classes: string[], add: string | undefined, remove: string | undefined): string[] {
  const removed = split(remove)
  return [...classes.filter((name) => !removed.includes(name)), ...split(add)]
}

function split(classes = ''): string[] {
  return classes.match(/\S+/g) ?? []
}

/** The classes of some entries, as one text. Falsy names are passed over, so that a name can follow `&&`. */
export function joinClasses(library: string, map: ClassMap | undefined, names: readonly unknown[]): string {
  let joined = ''
  for (const name of names) {
    if (!name) continue
    const classes = map?.get(name as string)
    if (classes === undefined) throw unknownEntry(library, String(name), map)
    if (classes) joined = joined ? `${joined} ${classes}` : classes
  }
  return joined
}

export function unknownEntry(library: string, name: string, map: ClassMap | undefined): FormsError {
  const hint = map ? suggest(name, map.keys()) : ' Of the bundled themes, only @forms/tailwind has a map.'
  return misuse(`There is no entry "${name}" in the map of classes for ${library}.${hint}`)
}

function misuse(message: string): FormsError {
  return new FormsError('FST_FORMS_TEMPLATE', message)
}
