import type { CurrentFile } from 'fastify-schema-forms'
import SQLite from 'libsql'
import { openSponsors } from './organisers/storage.js'
import type { Photo } from './photos.js'
import { openQuestions } from './questions/storage.js'
import type { Registration, Search } from './schemas.js'
import { sqlOf } from './sql.js'
import { openProposals } from './talks/storage.js'

const SET_UP = `
  CREATE TABLE IF NOT EXISTS workshops (id INTEGER PRIMARY KEY, title TEXT NOT NULL, day TEXT NOT NULL);
  INSERT OR IGNORE INTO workshops VALUES
    (1, 'JSON Schema in depth', 'Thursday'), (2, 'Accessible forms', 'Thursday'),
    (3, 'Writing Fastify plugins', 'Friday'), (4, 'Hypermedia with htmx', 'Friday');

  CREATE TABLE IF NOT EXISTS registrations (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    email TEXT NOT NULL UNIQUE COLLATE NOCASE,
    workshop INTEGER REFERENCES workshops,
    attendees TEXT NOT NULL,
    payment TEXT NOT NULL
  );

  CREATE TABLE IF NOT EXISTS photos (
    registration INTEGER PRIMARY KEY REFERENCES registrations,
    filename TEXT NOT NULL,
    type TEXT NOT NULL,
    bytes BLOB NOT NULL
  );`

const SELECT = `
  SELECT r.*, w.title AS workshopTitle, p.filename, length(p.bytes) AS size, e.json AS extras
  FROM registrations r
  LEFT JOIN workshops w ON w.id = r.workshop
  LEFT JOIN photos p ON p.registration = r.id
  LEFT JOIN extras e ON e.registration = r.id`

const SEARCH = `${SELECT}
  WHERE :workshop IS NULL OR r.workshop = :workshop
  ORDER BY r.id DESC`

const SAVE = `
  INSERT INTO registrations VALUES (:id, :name, :email, :workshop, :attendees, :payment)
  ON CONFLICT (id) DO UPDATE
  SET name = :name, email = :email, workshop = :workshop, attendees = :attendees, payment = :payment`

interface Workshop {
  id: number
  title: string
  day: string
}

interface Columns {
  id: number
  name: string
  email: string
  workshop: number | null
  workshopTitle: string | null
}

interface Row extends Columns {
  attendees: string
  payment: string
  extras: string | null
  filename: string | null
  size: number | null
}

export interface SavedRegistration extends Columns, Pick<Registration, 'attendees' | 'payment' | 'extras'> {
  photo: CurrentFile | undefined
}

function fromRow({ filename, size, attendees, payment, extras, ...columns }: Row): SavedRegistration {
  const url = `/registrations/${columns.id}/photo`
  const photo = filename === null || size === null ? undefined : { url, filename, size }
  const answers = { attendees: JSON.parse(attendees), payment: JSON.parse(payment), extras: JSON.parse(extras ?? '{}') }
  return { ...columns, ...answers, photo }
}

/** Without case or accents, so that "özlem" and "ozlem" both find Özlem. SQLite's lower() knows only A to Z. */
const folded = (text: string) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().trim()

export type Database = ReturnType<typeof openDatabase>

export function openDatabase(file: string) {
  const db = new SQLite(file)
  db.exec(SET_UP)
  const sql = sqlOf(db)
  const { all, run } = sql
  const questions = openQuestions(sql)

  return {
    close: () => db.close(),
    sponsors: openSponsors(sql),
    proposals: openProposals(sql),
    questions: questions.all,
    saveQuestions: db.transaction(questions.replace),
    workshops: async () => all<Workshop>('SELECT * FROM workshops ORDER BY id'),
    search: ({ q = '', workshop }: Search) =>
      all<Row>(SEARCH, { workshop: workshop ?? null })
        .filter(({ name, email }) => folded(`${name} ${email}`).includes(folded(q)))
        .map(fromRow),
    find: (id: number) => all<Row>(`${SELECT} WHERE r.id = ?`, [id]).map(fromRow)[0],
    idOfEmail: (email: string) => all<{ id: number }>('SELECT id FROM registrations WHERE email = ?', [email])[0]?.id,
    photoOf: (id: number) =>
      all<{ type: string; bytes: ArrayBuffer }>('SELECT type, bytes FROM photos WHERE registration = ?', [id])[0],

    /** Adds a registration, or replaces that of `id`. `photo` is a new one, null for none, or undefined to keep it. */
    save: db.transaction((id: number | undefined, registration: Registration, photo: Photo | null | undefined) => {
      const { name, email, workshop = null, attendees, payment } = registration
      const json = { attendees: JSON.stringify(attendees), payment: JSON.stringify(payment) }
      const { lastInsertRowid } = run(SAVE, { id: id ?? null, name, email, workshop, ...json })
      const saved = id ?? Number(lastInsertRowid)
      if (registration.extras) run('REPLACE INTO extras VALUES (?, ?)', [saved, JSON.stringify(registration.extras)])
      if (photo !== undefined) run('DELETE FROM photos WHERE registration = ?', [saved])
      if (photo) run('INSERT INTO photos VALUES (?, ?, ?, ?)', [saved, photo.filename, photo.type, photo.bytes])
      return saved
    }),
  }
}
