/** What a driver's or library's own class stands for: a Date's ISO text, a Decimal's digits, an ObjectId's hex. */
export function unwrap(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || !('toJSON' in value)) return value
  return typeof value.toJSON === 'function' ? value.toJSON() : value
}

const STORED_BOOLEANS = new Map([
  ...['1', 't', 'true'].map((text) => [text, true] as const),
  ...['0', 'f', 'false'].map((text) => [text, false] as const),
])

/** SQLite and MySQL store booleans as 0 and 1, and some drivers give every column as text. */
export function storedBoolean(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value
  return typeof value === 'object' ? undefined : STORED_BOOLEANS.get(String(value))
}
