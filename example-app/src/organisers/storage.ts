import type { Sql } from '../sql.js'
import type { Sponsor, SponsorSearch } from './schemas.js'
import { SET_UP } from './seed.js'

const PAGE_SIZE = 10

const ORGANISATIONS = 'SELECT id AS value, name AS label FROM organisations'
const SPONSORS = 'sponsors s LEFT JOIN organisations o ON o.id = s.organisation'
const FILTER = `instr(lower(coalesce(o.name, '')), lower(:q)) AND (:level IS NULL OR s.level = :level)`

const INSERT = `
  INSERT INTO sponsors (organisation, contact, country, region, level, fee, notes, isDraft)
  VALUES (:organisation, :contact, :country, :region, :level, :fee, :notes, :isDraft)`

const UPDATE = `
  UPDATE sponsors
  SET organisation = :organisation, contact = :contact, country = :country, region = :region, level = :level,
    fee = :fee, notes = :notes, isDraft = :isDraft, version = version + 1
  WHERE id = :id AND version = :version`

interface Choice {
  value: string | number
  label: string
}

type SavedSponsor = { [Key in keyof Sponsor]-?: Sponsor[Key] | null } & {
  id: number
  name: string | null
  isDraft: 0 | 1
}

function columnsOf(sponsor: Partial<Sponsor>, isDraft: boolean) {
  const { organisation = null, contact = null, country = null, region = null } = sponsor
  const { level = null, fee = null, notes = null } = sponsor
  return { organisation, contact, country, region, level, fee, notes, isDraft: Number(isDraft) }
}

export function openSponsors({ all, run, setUpOnce }: Sql) {
  setUpOnce('sponsors', SET_UP)

  return {
    countries: () => all<Choice>('SELECT code AS value, name AS label FROM countries'),
    regionsOf: (country: string) =>
      all<Choice>('SELECT id AS value, name AS label FROM regions WHERE country = ?', [country]),
    organisationsMatching: (text: string, limit: number) =>
      all<Choice>(`${ORGANISATIONS} WHERE instr(lower(name), lower(?)) ORDER BY name LIMIT ?`, [text, limit]),
    organisationsWithIds: (ids: unknown[]) =>
      all<Choice>(`${ORGANISATIONS} WHERE id IN (SELECT value FROM json_each(?))`, [JSON.stringify(ids)]),

    find: (id: number) => all<SavedSponsor>(`SELECT s.*, o.name FROM ${SPONSORS} WHERE s.id = ?`, [id])[0],

    /** One page of the matches. A page out of range gives the nearest. */
    search({ q = '', level, page: wanted = 1 }: SponsorSearch) {
      const filter = { q: q.trim(), level: level ?? null }
      const total = all<{ n: number }>(`SELECT count(*) AS n FROM ${SPONSORS} WHERE ${FILTER}`, filter)[0]?.n ?? 0
      const pages = Math.max(1, Math.ceil(total / PAGE_SIZE))
      const page = Math.min(Math.max(wanted, 1), pages)
      const sponsors = all<Pick<SavedSponsor, 'id' | 'name' | 'level' | 'isDraft'>>(
        `SELECT s.id, o.name, s.level, s.isDraft FROM ${SPONSORS} WHERE ${FILTER}
         ORDER BY o.name, s.id LIMIT ${PAGE_SIZE} OFFSET :skipped`,
        { ...filter, skipped: (page - 1) * PAGE_SIZE },
      )
      return { sponsors, total, page, pages }
    },

    add: (sponsor: Partial<Sponsor>, isDraft: boolean) =>
      Number(run(INSERT, columnsOf(sponsor, isDraft)).lastInsertRowid),

    /** False if someone has saved since `sponsor.version` was read. */
    update: (id: number, sponsor: Partial<Sponsor>, isDraft: boolean) =>
      run(UPDATE, { ...columnsOf(sponsor, isDraft), id, version: sponsor.version ?? null }).changes > 0,

    delete: (id: number) => void run('DELETE FROM sponsors WHERE id = ?', [id]),
  }
}
