import type { CurrentFile } from 'fastify-schema-forms'
import type { Sql } from '../sql.js'
import type { Proposal } from './schemas.js'

const SET_UP = `
  CREATE TABLE proposals (id TEXT PRIMARY KEY, answers TEXT NOT NULL, isSent INTEGER NOT NULL, filename TEXT, slides BLOB)`

const SELECT = 'SELECT id, answers, isSent, filename, length(slides) AS size FROM proposals'

const SAVE = `
  INSERT INTO proposals VALUES (:id, :answers, :isSent, :filename, :bytes)
  ON CONFLICT (id) DO UPDATE
  SET answers = :answers, isSent = :isSent,
    filename = iif(:keepsSlides, filename, :filename), slides = iif(:keepsSlides, slides, :bytes)`

export interface Slides {
  filename: string
  bytes: Buffer
}

interface Row {
  id: string
  answers: string
  isSent: 0 | 1
  filename: string | null
  size: number | null
}

interface SavedProposal {
  id: string
  isSent: boolean
  answers: Partial<Proposal> & { slides?: CurrentFile }
}

function fromRow({ id, answers, isSent, filename, size }: Row): SavedProposal {
  const slides = filename === null || size === null ? undefined : { url: `/talks/${id}/slides`, filename, size }
  return { id, isSent: isSent === 1, answers: { ...JSON.parse(answers), slides } }
}

export function openProposals({ all, run, setUpOnce }: Sql) {
  setUpOnce('proposals', SET_UP)

  return {
    find: (id: string) => all<Row>(`${SELECT} WHERE id = ?`, [id]).map(fromRow)[0],
    slidesOf: (id: string) =>
      all<{ slides: ArrayBuffer | null }>('SELECT slides FROM proposals WHERE id = ?', [id])[0]?.slides,

    /** Adds or replaces a proposal. `slides` is a new file, null for none, or undefined to keep it. */
    save(id: string, answers: object, slides: Slides | null | undefined, isSent: boolean): void {
      run(SAVE, {
        id,
        answers: JSON.stringify(answers),
        isSent: Number(isSent),
        keepsSlides: Number(slides === undefined),
        filename: slides?.filename ?? null,
        bytes: slides?.bytes ?? null,
      })
    },
  }
}
