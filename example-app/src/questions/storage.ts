import type { Sql } from '../sql.js'
import type { Question } from './schemas.js'

// AUTOINCREMENT, so that a new question never gets the id, and the answers, of a deleted one.
const SET_UP = `
  CREATE TABLE questions (id INTEGER PRIMARY KEY AUTOINCREMENT, position INTEGER NOT NULL, json TEXT NOT NULL);
  CREATE TABLE extras (registration INTEGER PRIMARY KEY REFERENCES registrations, json TEXT NOT NULL);`

export function openQuestions({ all, run, setUpOnce }: Sql) {
  setUpOnce('questions', SET_UP)
  return {
    all: (): Question[] =>
      all<{ id: number; json: string }>('SELECT id, json FROM questions ORDER BY position').map(({ id, json }) => ({
        id,
        ...JSON.parse(json),
      })),

    replace(questions: readonly Question[]): void {
      run('DELETE FROM questions', [])
      for (const [position, { id = null, ...question }] of questions.entries())
        run('INSERT INTO questions VALUES (?, ?, ?)', [id, position, JSON.stringify(question)])
    },
  }
}
