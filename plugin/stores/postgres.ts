import { FormsError } from '../../schemas/support/errors.js'
import type { Store } from '../options/types.js'
import { inParts } from './in-parts.js'

/** A `Pool` or a `Client` of pg. */
interface PostgresClient {
  query(text: string, values?: unknown[]): Promise<{ rows: { value?: Buffer }[]; rowCount: number | null }>
}

const UNDEFINED_TABLE = '42P01'
/** What `IF NOT EXISTS` still throws when two instances create the table at once. */
const MADE_MEANWHILE = ['23505', '42P07', '42710']
const SWEEP_INTERVAL = 60_000

export function postgresStore(client: PostgresClient, { table = 'form_store' }: { table?: string } = {}): Store {
  if (typeof client?.query !== 'function')
    throw new FormsError('FST_FORMS_OPTION', 'postgresStore() takes a Pool or a Client of the package "pg".')
  if (!/^(?:[a-z_]\w*\.)?[a-z_]\w*$/i.test(table))
    throw new FormsError(
      'FST_FORMS_OPTION',
      'The "table" of postgresStore() must be a plain name, such as "app.forms".',
    )
  const quoted = table.replace(/\w+/g, '"$&"')
  let sweptAt = 0

  /** The table is made only once it is missed, so a role that may not create tables can use one that exists. */
  async function query(text: string, values: unknown[]): ReturnType<PostgresClient['query']> {
    try {
      return await client.query(text, values)
    } catch (error) {
      if (codeOf(error) !== UNDEFINED_TABLE) throw error
    }
    const columns = 'key text PRIMARY KEY, value bytea NOT NULL, expires_at timestamptz NOT NULL'
    await client.query(`CREATE TABLE IF NOT EXISTS ${quoted} (${columns})`).catch((error: unknown) => {
      if (!MADE_MEANWHILE.includes(codeOf(error))) throw error
    })
    return client.query(text, values)
  }

  function sweep(): void {
    if (Date.now() - sweptAt < SWEEP_INTERVAL) return
    sweptAt = Date.now()
    // No request waits for this, and the next sweep makes up for one that fails.
    client.query(`DELETE FROM ${quoted} WHERE expires_at <= $1`, [new Date(sweptAt)]).catch(() => {})
  }

  return inParts({
    partSize: 1_048_576,
    async add(key, bytes, expiresAt) {
      const insert = `INSERT INTO ${quoted} (key, value, expires_at) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`
      const { rowCount } = await query(insert, [key, bytes, expiresAt])
      sweep()
      return rowCount === 1
    },
    get: async (key) => (await query(`SELECT value FROM ${quoted} WHERE key = $1`, [key])).rows[0]?.value,
    delete: (key) => query(`DELETE FROM ${quoted} WHERE key = $1`, [key]),
  })
}

function codeOf(error: unknown): string {
  return String(Object(error).code)
}
