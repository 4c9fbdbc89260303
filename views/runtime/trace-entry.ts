/** How one field came to be drawn. */
export interface TraceEntry {
  field: string
  /** The library that was searched, and the one of its ancestors that defines the block. */
  library: string
  definedIn: string
  block: string
  /** The names tried, in order; the last is the block. */
  tried: string[]
  value: string
  /** The names of the props that the caller gave. */
  props: string[]
}
