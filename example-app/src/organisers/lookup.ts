import type { Database } from '../database.js'

/** Choices from the 20,000 organisations, which are never listed. `find` labels a value, and refuses an unknown one. */
export function organisationLookup({ sponsors }: Database) {
  return {
    search: (_request: unknown, { text, limit }: { text: string; limit: number }) =>
      sponsors.organisationsMatching(text, limit),
    find: (_request: unknown, { values }: { values: unknown[] }) => sponsors.organisationsWithIds(values),
    limit: 8,
  }
}
