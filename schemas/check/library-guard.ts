import type { Field } from '../form/field.js'
import type { Model } from '../form/model.js'
import type { ValueField } from '../form/value-field.js'
import type { StandardResult, StandardSchema } from '../json-schema/standard-schema.js'
import type { Variants } from '../json-schema/variants.js'
import { offerOf } from '../kinds/value/dynamic-choice.js'
import { joinPath } from '../post/names.js'
import type { Data } from '../support/values.js'
import { fingerprint, memberOf, sameValue } from '../support/values.js'
import { vendorOf } from '../vendors/index.js'
import type { Watch } from '../vendors/vendor.js'

/*
 * Binding has guarded the data that goes into a schema library. The handler gets what comes out, so this holds the
 * library to it: it may convert a read-only value or a choice, but not put another in its place.
 */

const watchedSchemas = new WeakMap<Model, StandardSchema>()

export class LibraryGuard {
  readonly schema: StandardSchema
  private readonly root: Field
  private readonly input: unknown
  private readonly given = new Map<string, Set<string>>()
  /** For each path, how many values the library has met there. */
  private readonly met = new Map<string, number>()
  /** The paths at which the library has come up with a value of its own. */
  private readonly swapped = new Set<string>()

  constructor(root: Field, input: unknown) {
    const { model } = root.form
    const schema = model.standardSchema as StandardSchema
    this.root = root
    this.input = input
    this.schema = watchedSchemas.get(model) ?? vendorOf(schema).watching?.(schema, guardedPaths(model)) ?? schema
    watchedSchemas.set(model, this.schema)
  }

  readonly watch: Watch = (path, value) => {
    const given = this.given.get(path) ?? new Set(valuesAt(this.input, path.split('.')).map(comparable))
    this.given.set(path, given)
    // A row that was not in the input, as when the whole list came as text, may have no value here.
    if (!given.has(comparable(value)) && (given.size > 0 || comparable(value) !== '')) this.swapped.add(path)
    if (comparable(value) !== '') this.met.set(path, (this.met.get(path) ?? 0) + 1)
  }

  /** A row that came as text may hold a copy of another row's value, which looks like one that was given. */
  private hasCopies(): boolean {
    return [...this.met].some(([path, count]) => {
      const names = path.split('.')
      if (count <= valuesAt(this.input, names).filter((value) => comparable(value) !== '').length) return false
      const holders = names.flatMap((_name, length) => valuesAt(this.input, names.slice(0, length)))
      return holders.flat().some((holder) => typeof holder === 'string')
    })
  }

  /** The library's result, if the guards hold for it. */
  judge(result: StandardResult): StandardResult {
    if (this.swapped.size > 0 || this.hasCopies())
      return { issues: [{ code: 'invalid', message: this.root.form.translator.text('unsavable') }] }
    if (!result.issues && this.root.form.model.hasRouteChoices) dropUnoffered(this.root, result.value)
    return result
  }
}

/** Every read-only value, file and route's choice. A schema that contains itself is followed once. */
function guardedPaths({ variants, routeChoicePaths }: Model): string[] {
  const within = (place: Variants, path: string, outer: readonly Variants[]): string[] => {
    if (path !== '' && (place.mayBe('readOnly') || place.mayBe('file'))) return [path]
    if (outer.includes(place) || !(place.mayHold('readOnly') || place.mayHold('file'))) return []
    return [...place.propertyNames, '*'].flatMap((key) =>
      within(place.member(key), joinPath(path, key), [...outer, place]),
    )
  }
  return [...within(variants, '', []), ...routeChoicePaths]
}

/** A row's `*` may be left out of `names`. */
function valuesAt(value: unknown, names: readonly string[]): unknown[] {
  const [name, ...rest] = names
  if (name === undefined) return [value]
  if (name === '*')
    return Object.values(Object(value) === value ? (value as Data) : {}).flatMap((row) => valuesAt(row, rest))
  if (Array.isArray(value) && !/^\d+$/.test(name)) return value.flatMap((row) => valuesAt(row, names))
  return valuesAt(memberOf(value, name), rest)
}

/** Trimming texts and emptying blanks is what most preprocessing does, and changes no value. */
function comparable(value: unknown): string {
  return typeof value === 'string' ? value.trim() : value === undefined || value === null ? '' : fingerprint(value)
}

/** The library fills a blank choice with its default, or coerces it to 0, whether or not that is on offer. */
function dropUnoffered(holder: Field, output: unknown): void {
  const { subject } = holder
  if (!subject.isContainer || typeof output !== 'object' || output === null) return
  for (const [key, value] of Object.entries(output)) {
    const field = subject.childHolding(key)?.subject
    if (field?.isContainer) dropUnoffered(field, value)
    else if (field && (field.data ?? null) === null && value !== null && !isOnOffer(field, value)) {
      if (field.data === null) Reflect.set(output, key, null)
      else Reflect.deleteProperty(output, key)
    }
  }
}

/** Binding has filled in any default that dependent choices offer. */
function isOnOffer(field: ValueField, value: unknown): boolean {
  if (offerOf(field)) return value === '' || sameValue(value, [])
  return !field.kind.offeredPartOf || value === '' || sameValue(field.kind.offeredPartOf(field, value), value)
}
