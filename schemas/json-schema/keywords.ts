/** The schema library wants a `Date` where the form has text. */
export const AS_DATE = 'x-date'
/** The schema library wants a `bigint` where the form has a whole number. */
export const AS_BIGINT = 'x-bigint'
/** The schema library takes a time as the clock shows it, with no offset, and with or without seconds. */
export const AS_LOCAL = 'x-local-time'
/** A function that gives the present `default`. */
export const COMPUTED_DEFAULT = 'x-computed-default'
/** Names a type, such as `Set`, that the schema library wants and no form can give. */
export const UNFIT = 'x-unfit'
/** What the route's `access` says of a value, in one request's copy of the schema. */
export const ACCESS = 'x-route-access'
/** Likewise for a list whose rows can be edited, but not added, removed or moved. */
export const FIXED_ROWS = 'x-fixed-rows'

/** Keywords that only a form reads. None bears on what is valid. */
export const PRESENTATION: ReadonlySet<string> = new Set([
  ...['x-widget', 'x-currency', 'x-minor-units', 'x-autocomplete', 'x-messages', 'x-group'],
  ...['enumNames', 'x-enumNames', 'discriminator'],
  ...[AS_DATE, AS_BIGINT, AS_LOCAL, COMPUTED_DEFAULT, UNFIT, ACCESS, FIXED_ROWS],
])

/** Keywords of JSON Schema, OpenAPI and editors that only describe a value. */
export const ANNOTATIONS: ReadonlySet<string> = new Set([
  ...['title', 'description', 'markdownDescription', 'default', 'examples', 'deprecated', '$comment', 'id'],
  ...['readOnly', 'writeOnly', 'contentMediaType', 'contentEncoding', 'contentSchema'],
  ...['example', 'externalDocs', 'xml'],
])

/** Flags by which other tools ask for a box of several lines, or call a value secret. */
export const MULTILINE_FLAGS: readonly string[] = ['multiline', 'x-multiline']
export const SECRET_FLAGS: readonly string[] = ['airbyte_secret', 'x-secret']

/** Whether it is meant for some other tool. It is ignored, unless the app's validator gives it a meaning. */
export function isExtension(keyword: string): boolean {
  return /^(?:x-|ui:)/.test(keyword) || MULTILINE_FLAGS.includes(keyword) || SECRET_FLAGS.includes(keyword)
}

/** Whether a keyword may refuse a value that is of the right type. */
export function isConstraint(keyword: string): boolean {
  return keyword !== 'type' && !ANNOTATIONS.has(keyword) && !PRESENTATION.has(keyword)
}
