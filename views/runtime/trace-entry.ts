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
  /** The blocks that run for this field in each request in production. The markup of all others is kept. */
  runs: RunningBlock[]
}

export interface RunningBlock {
  block: string
  definedIn: string
  /** Completes "The block…". */
  reason: string
}
