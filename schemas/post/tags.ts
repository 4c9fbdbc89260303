/*
 * How a TagsInput writes a list in one box, for the server and the browser alike: `red, "salt, pepper", "6"" nail"`.
 * As in CSV, double quotes keep a comma or outer spaces, and a quote within them is doubled.
 */

/** Marks a text box as one for tags. */
export const TAGS_ATTRIBUTE = 'data-sf-tags'

const TAG = /\s*"([^"]*(?:""[^"]*)*)"\s*(?:,|$)|([^,]+),?/g
const NEEDS_QUOTES = /^$|^[\s"]|,|\s$/

export function splitTags(text: string): string[] {
  return [...text.matchAll(TAG)].flatMap(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? (bare?.trim() || []))
}

export function joinTags(tags: readonly string[]): string {
  return tags.map((tag) => (NEEDS_QUOTES.test(tag) ? `"${tag.replaceAll('"', '""')}"` : tag)).join(', ')
}
