import type { SchemaDocument } from '../json-schema/document.js'
import type { Shape } from '../json-schema/shape.js'
import type { StandardSchema } from '../json-schema/standard-schema.js'
import type { Variants } from '../json-schema/variants.js'
import type { Validator } from '../validator/validator.js'
import type { Descriptor } from './descriptor.js'
import type { Kind } from './kind.js'

/** What forms and kinds need of a route's schema. `FormModel` implements it, and alone knows every kind. */
export interface Model {
  readonly document: SchemaDocument
  readonly standardSchema: StandardSchema | undefined
  readonly validator: Validator
  readonly root: Descriptor
  /** Of the whole form. */
  readonly variants: Variants
  readonly hasSecrets: boolean
  readonly hasRouteChoices: boolean
  /** Its schema comes from the route's `form.schema`. */
  readonly isFromData: boolean
  /** The route's `access` has locked some of its fields. */
  readonly isRestricted: boolean
  /** The paths whose choices the route supplies. */
  readonly routeChoicePaths: readonly string[]
  /** `access`, or a condition on the record, may lock a field that a page drew open. */
  readonly mayLock: boolean
  /** Digests of the route's address and of the questions that it asks, whatever `access` says. */
  readonly routeMark: string
  readonly schemaMark: string
  kindOf(shape: Shape): Kind
  /** The kind itself, or a choice when the route supplies choices for this place. */
  withRouteChoices(kind: Kind, pattern: string): Kind
  hasChoicesWithin(pattern: string): boolean
  /** A JSON box in place of a kind, for a value of another type than its keywords suggest. */
  jsonKind(instead: Kind): Kind
  /** A multiple choice in place of a list of single values; undefined for any other place. */
  multipleChoiceKind(list: Descriptor): Kind | undefined
}
