import type SQLite from 'libsql'

export type Sql = ReturnType<typeof sqlOf>

/** The few calls that the app's storage makes on its one connection. */
export function sqlOf(db: SQLite.Database) {
  const all = <Result>(sql: string, values: object = []) => db.prepare(sql).all(values) as Result[]

  return {
    all,
    run: (sql: string, values: object) => db.prepare(sql).run(values),

    /** Runs `script` unless it has made `table` before, so an older file gains it and deleted seeds stay deleted. */
    setUpOnce(table: string, script: string): void {
      if (all('SELECT 1 FROM sqlite_master WHERE name = ?', [table]).length > 0) return
      db.transaction(() => db.exec(script))()
    },
  }
}
