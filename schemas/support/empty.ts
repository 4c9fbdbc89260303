/** Shared by every field that has no children or errors, which is most of them. */
export const NO_ITEMS: readonly never[] = Object.freeze([])

/** Stands in for a record or props that were not given. */
export const NO_MEMBERS: Readonly<Record<string, unknown>> = Object.freeze({})
