import { COMPUTED_DEFAULT } from '../json-schema/keywords.js'
import { mapSubschemas, type SchemaObject } from '../json-schema/subschemas.js'
import { sameValue } from '../support/values.js'

const HAS_MILLISECONDS = /\d{13}|:\d\d\.\d/

/**
 * A schema library's default may come from a function, and JSON Schema would keep its first result for ever.
 * One that differs on every call, such as an id or the time, is left to the schema library, and the field starts blank.
 * Any other, such as today's date, is asked for again whenever a form needs it.
 */
export class ComputedDefaults {
  private readonly functions: (() => unknown)[] = []

  /** Marks `json` with a number, since a converter may copy it through JSON. */
  note(json: SchemaObject, compute: () => unknown): void {
    const read = (): unknown => asJson(compute())
    const first = read()
    if (HAS_MILLISECONDS.test(JSON.stringify(first) ?? '')) awaitClockTick()
    delete json.default
    delete json[COMPUTED_DEFAULT]
    // An empty text is what a blank field shows anyway, and need not pass the checks that typing would.
    if (first === undefined || first === '' || !sameValue(first, read())) return
    json.default = first
    json[COMPUTED_DEFAULT] = this.functions.push(read) - 1
  }

  /** The converter's result, with each mark replaced by its function, and each bigint by a number. */
  attach(json: SchemaObject): SchemaObject {
    const copy = mapSubschemas(json, (subschema) => this.attach(subschema))
    for (const [keyword, value] of Object.entries(copy))
      if ([value].flat().some((one) => typeof one === 'bigint')) copy[keyword] = asNumbers(value)
    const mark = copy[COMPUTED_DEFAULT]
    if (typeof mark === 'number') copy[COMPUTED_DEFAULT] = this.functions[mark]
    return copy
  }
}

/** Two readings of the present time would otherwise be equal more often than not. */
function awaitClockTick(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2)
}

function asJson(value: unknown): unknown {
  if (typeof value !== 'object' && typeof value !== 'bigint') return value
  if (value instanceof Promise) return void value.catch(() => {})
  return JSON.parse(JSON.stringify(value, (_, member) => (typeof member === 'bigint' ? wholeNumber(member) : member)))
}

function asNumbers(value: unknown): unknown {
  return Array.isArray(value) ? value.map(asNumbers) : typeof value === 'bigint' ? Number(value) : value
}

function wholeNumber(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value)
}
