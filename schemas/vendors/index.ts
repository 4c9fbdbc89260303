import { COMPUTED_DEFAULT, UNFIT } from '../json-schema/keywords.js'
import type { StandardSchema } from '../json-schema/standard-schema.js'
import { mapSubschemas, type SchemaObject } from '../json-schema/subschemas.js'
import { FormsError, messageOf } from '../support/errors.js'
import { isRecord, sameValue } from '../support/values.js'
import { arktype } from './arktype.js'
import { ComputedDefaults } from './computed-defaults.js'
import { valibot } from './valibot.js'
import { standardJsonSchema, type Vendor } from './vendor.js'
import { zod } from './zod.js'

const VENDORS: ReadonlyMap<string, Vendor> = new Map(Object.entries({ zod, valibot, arktype }))

const ANY_OTHER: Vendor = {
  toJsonSchema: (schema) => standardJsonSchema(schema),
  ownMessage: ({ message }) => message,
}

export function vendorOf(schema: StandardSchema): Vendor {
  return VENDORS.get(schema['~standard'].vendor) ?? ANY_OTHER
}

/** The JSON Schema for a schema library's schema, or an error that says why it can have no form. */
export function jsonSchemaOf(schema: StandardSchema): SchemaObject {
  const { vendor } = schema['~standard']
  const convert = (): SchemaObject => {
    const defaults = new ComputedDefaults()
    return defaults.attach(vendorOf(schema).toJsonSchema(schema, defaults))
  }
  try {
    const json = withSteadyDefaults(convert(), convert())
    refuseUnfit(json, [])
    return json
  } catch (cause) {
    throw new FormsError(
      'FST_FORMS_SCHEMA',
      `The ${vendor} schema gives no JSON Schema for a form: ${messageOf(cause)}`,
      {
        cause,
      },
    )
  }
}

/** Where a schema library does not reveal that a default is computed, two conversions that differ do. */
function withSteadyDefaults(json: SchemaObject, again: SchemaObject): SchemaObject {
  const twins: SchemaObject[] = []
  mapSubschemas(again, (twin) => twins.push(twin) > 0)
  const copy = mapSubschemas(json, (subschema) => withSteadyDefaults(subschema, twins.shift() ?? subschema))
  if (!copy[COMPUTED_DEFAULT] && !sameValue(json.default, again.default)) delete copy.default
  return copy
}

/** An optional field of such a type is only left off the page. */
function refuseUnfit(schema: SchemaObject, path: readonly string[]): void {
  const { properties, required, items, [UNFIT]: type } = schema
  if (isRecord(items) && items[UNFIT] !== 'never') refuseUnfit(items, [...path, '*'])
  if (type !== undefined) {
    throw new Error(
      `"${path.join('.')}" must be a ${type}, which no form or JSON body can hold. Take a list or a text, and transform it.`,
    )
  }
  if (!isRecord(properties) || !Array.isArray(required)) return
  for (const name of required) if (isRecord(properties[name])) refuseUnfit(properties[name], [...path, name])
}
