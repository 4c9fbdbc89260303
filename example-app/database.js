import Database from 'libsql'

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
  SELECT r.*, w.title AS workshopTitle, p.filename, length(p.bytes) AS size
  FROM registrations r
  LEFT JOIN workshops w ON w.id = r.workshop
  LEFT JOIN photos p ON p.registration = r.id`

const SEARCH = `${SELECT}
  WHERE instr(lower(r.name || ' ' || r.email), lower(:q)) AND (:workshop IS NULL OR r.workshop = :workshop)
  ORDER BY r.id DESC`

const SAVE = `
  INSERT INTO registrations VALUES (:id, :name, :email, :workshop, :attendees, :payment)
  ON CONFLICT (id) DO UPDATE
  SET name = :name, email = :email, workshop = :workshop, attendees = :attendees, payment = :payment`

function fromRow({ filename, size, attendees, payment, ...columns }) {
  const photo = size === null ? undefined : { url: `/registrations/${columns.id}/photo`, filename, size }
  return { ...columns, attendees: JSON.parse(attendees), payment: JSON.parse(payment), photo }
}

export function openDatabase(file) {
  const db = new Database(file)
  db.exec(SET_UP)
  const all = (sql, values = []) => db.prepare(sql).all(values)
  const run = (sql, values) => db.prepare(sql).run(values)

  return {
    close: () => db.close(),
    workshops: async () => all('SELECT * FROM workshops ORDER BY id'),
    search: ({ q = '', workshop = null }) => all(SEARCH, { q, workshop }).map(fromRow),
    find: (id) => all(`${SELECT} WHERE r.id = ?`, [id]).map(fromRow)[0],
    idOfEmail: (email) => all('SELECT id FROM registrations WHERE email = ?', [email])[0]?.id,
    photoOf: (id) => all('SELECT type, bytes FROM photos WHERE registration = ?', [id])[0],

    /** Adds a registration, or replaces that of `id`. `photo` is a new one, null for none, or undefined to keep it. */
    save: db.transaction((id, { name, email, workshop = null, attendees, payment }, photo) => {
      const json = { attendees: JSON.stringify(attendees), payment: JSON.stringify(payment) }
      const { lastInsertRowid } = run(SAVE, { id: id ?? null, name, email, workshop, ...json })
      const saved = id ?? lastInsertRowid
      if (photo !== undefined) run('DELETE FROM photos WHERE registration = ?', [saved])
      if (photo) run('INSERT INTO photos VALUES (?, ?, ?, ?)', [saved, photo.filename, photo.type, photo.bytes])
      return saved
    }),
  }
}
