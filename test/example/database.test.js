import { join } from 'node:path'
import SQLite from 'libsql'
import t from 'tap'
import { openDatabase } from '../../example-app/dist/database.js'
import { makeFolder } from './support.js'

/** A file of the first release, which had no sponsors and no proposals. */
const FIRST_RELEASE = `
  CREATE TABLE workshops (id INTEGER PRIMARY KEY, title TEXT NOT NULL, day TEXT NOT NULL);
  INSERT INTO workshops VALUES (2, 'Accessible forms', 'Thursday');
  CREATE TABLE registrations (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, email TEXT NOT NULL UNIQUE COLLATE NOCASE,
    workshop INTEGER REFERENCES workshops, attendees TEXT NOT NULL, payment TEXT NOT NULL
  );
  CREATE TABLE photos (
    registration INTEGER PRIMARY KEY REFERENCES registrations,
    filename TEXT NOT NULL, type TEXT NOT NULL, bytes BLOB NOT NULL
  );
  INSERT INTO registrations VALUES (1, 'Ada', 'ada@example.com', 2, '[]', '{"method":"door"}');`

t.test('an older file keeps its data, and is seeded once', async (t) => {
  const folder = makeFolder()
  const file = join(folder.path, 'conference.db')
  const raw = new SQLite(file)
  raw.exec(FIRST_RELEASE)

  const first = openDatabase(file)
  t.match(first.find(1), { name: 'Ada', workshopTitle: 'Accessible forms', payment: { method: 'door' } })
  first.sponsors.delete(1)
  first.close()

  const second = openDatabase(file)
  t.teardown(() => {
    second.close()
    raw.close()
    folder.remove()
  })
  t.equal(raw.prepare('SELECT count(*) AS n FROM organisations').get().n, 20_000)
  t.equal(second.sponsors.search({}).total, 63)

  const read = second.sponsors.find(2)
  t.ok(second.sponsors.update(2, { ...read, fee: 1 }, false))
  t.notOk(second.sponsors.update(2, { ...read, fee: 2 }, false), 'a stale version saves nothing')
  t.equal(second.sponsors.find(2).fee, 1)
})
