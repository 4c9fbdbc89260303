/** Shared by every field that has no children or errors, which is most of them. */
export const NO_ITEMS: readonly never[] = Object.freeze([])
