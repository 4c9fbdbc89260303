import type { StoredValue } from '../../form/stored-value.js'
import { digest } from '../../support/digest.js'
import { fingerprint, groupBy } from '../../support/values.js'
import { shownPartOf } from './row-identity.js'

/*
 * The `from` note, by which a page says which stored row each of its rows is. It has one of four forms:
 *
 *   3             the row's index, where the page carries the whole row
 *   3-1x2y        and a mark of its id
 *   3.5           and the length of the list, for a row that was not drawn
 *   3.5.all.own   and marks of what it shows: of all of it, and of its editable values if no other row has the same
 */

export interface RowMarks {
  all: string
  editable: string
}

export interface RowNote extends Partial<RowMarks> {
  /** The row's index when the page was drawn. */
  index: number
  idMark?: string
  listLength?: number
}

const NOTE = /^(\d+)(?:(-\w+)|\.(\d+)(?:\.([\w-]+)\.([\w-]*))?)?$/

/** A note that cannot be read names no row. */
export function parseRowNote(note: string): RowNote {
  const [, index = -1, idMark, length, all, editable] = NOTE.exec(note) ?? []
  return { index: Number(index), idMark, listLength: length === undefined ? undefined : Number(length), all, editable }
}

export function formatRowNote({ index, idMark = '', listLength, all, editable }: RowNote): string {
  return [index + idMark, listLength, all, editable].filter((part) => part !== undefined).join('.')
}

/** Empty for no id. It is FNV-1a, as pages of earlier releases have it. */
export function markOfId(id: unknown): string {
  if (id === undefined) return ''
  let hash = 0x811c9dc5
  for (const character of fingerprint(id)) hash = Math.imul(hash ^ (character.codePointAt(0) ?? 0), 0x01000193)
  return `-${(hash >>> 0).toString(36)}`
}

/** Identical rows are told apart as "the second of three", which holds only while there are still three. */
export function marksOfRows(rows: readonly StoredValue[], unshown: ReadonlySet<string>): RowMarks[] {
  const shown = rows.map((row) => {
    const editable = fingerprint(shownPartOf(row, 'editable', unshown))
    return { all: fingerprint(shownPartOf(row, 'readOnly', unshown)) + editable, editable }
  })
  const twins = groupBy(shown, ({ all }) => all)
  const editedAlike = groupBy(shown, ({ editable }) => editable)
  const turns = new Map([...twins.values()].flatMap((alike) => alike.map((row, turn) => [row, turn] as const)))
  return shown.map((row) => ({
    all: digest([row.all, twins.get(row.all)?.length, turns.get(row)]),
    editable: row.editable !== '[]' && editedAlike.get(row.editable)?.length === 1 ? digest(row.editable) : '',
  }))
}

/**
 * A mark of each column that a page shows, by a mark of its name. When `access` hides, shows or locks a column, the
 * marks of whole rows no longer fit, and making them anew from hidden values would let a client test guesses at those.
 */
export function marksOfColumns(rows: readonly StoredValue[], unshown: ReadonlySet<string>): Map<string, string> {
  const cells = rows.flatMap((row, index) =>
    [...shownPartOf(row, 'editable', unshown), ...shownPartOf(row, 'readOnly', unshown)].map((cell) => ({
      index,
      cell,
    })),
  )
  const columns = groupBy(cells, ({ cell: [path] }) => path.replace(/\/\d+(?=\/|$)/g, '/*'))
  return new Map([...columns].map(([name, column]) => [digest(name), digest(fingerprint([rows.length, column]))]))
}

/** The note `columns`: `<name>:<mark>`, joined by dots. */
export function formatColumns(marks: ReadonlyMap<string, string>): string {
  return [...marks].map((column) => column.join(':')).join('.')
}

/** Whether the page showed any of these columns, and each of those is as it was. */
export function agreesWithColumns(note: string, marks: ReadonlyMap<string, string>): boolean {
  const shared = note
    .split('.')
    .map((column) => column.split(':'))
    .filter(([name = '']) => marks.has(name))
  return shared.length > 0 && shared.every(([name = '', mark]) => marks.get(name) === mark)
}
