import type { ChoicePlan } from '../choices/plan.js'
import { planChoices } from '../choices/plan.js'
import { Descriptor } from '../form/descriptor.js'
import { ContainerKind, type Kind } from '../form/kind.js'
import type { Model } from '../form/model.js'
import { knownPaths, takesChoices } from '../form/paths.js'
import { SchemaDocument } from '../json-schema/document.js'
import { Shape } from '../json-schema/shape.js'
import type { StandardSchema } from '../json-schema/standard-schema.js'
import { Variants } from '../json-schema/variants.js'
import { ArrayKind, tupleLength } from '../kinds/list/array.js'
import { AnyChoiceKind } from '../kinds/value/any-choice.js'
import { ChoiceKind } from '../kinds/value/choice.js'
import { ControlKind } from '../kinds/value/control.js'
import type { ChoiceRule } from '../kinds/value/dynamic-choice.js'
import { DynamicChoiceKind, DynamicMultipleChoiceKind } from '../kinds/value/dynamic-choice.js'
import { JsonKind } from '../kinds/value/json.js'
import { MultipleChoiceKind } from '../kinds/value/multiple-choice.js'
import { choicesKey } from '../post/names.js'
import { digest } from '../support/digest.js'
import { FormsError } from '../support/errors.js'
import { suggest } from '../support/nearest.js'
import type { Data } from '../support/values.js'
import type { AppCompiler } from '../validator/app-compiler.js'
import { compileWithWideFormats } from '../validator/own-ajv.js'
import { Validator } from '../validator/validator.js'
import { readSource } from '../vendors/source.js'
import { classify } from './classify.js'
import { markOfSchema } from './schema-mark.js'

export interface ModelOptions {
  /** Schemas that `$ref` may name, as Fastify's `getSchemas()` gives them. */
  shared?: Data
  /** The paths whose choices the route supplies. */
  choices?: readonly string[]
  /** Those among them that depend on other answers, or are searched for. */
  choiceRules?: readonly ChoiceRule[]
  /** The route's address, and whether it has the option `access`. */
  url?: string
  hasAccess?: boolean
  /** Gives the app's validator compiler, which knows its own formats and keywords. */
  appCompiler?: () => AppCompiler | undefined
  /** The schema comes from the app's data, so paths that it lacks are passed over, and its size is not trusted. */
  isFromData?: boolean
}

type ReadSchema = Pick<Model, 'document' | 'standardSchema'> & {
  choicePlan?: ChoicePlan
  validator?: Validator
  schemaMark?: string
  isKept?: boolean
}

function read(schema: unknown, { shared = {}, isFromData }: ModelOptions): ReadSchema {
  const { json, standardSchema } = readSource(schema)
  return { document: new SchemaDocument(json, shared, isFromData), standardSchema }
}

/** Everything that a schema says about a form. One is made for each route, and serves all its requests. */
export class FormModel implements Model {
  readonly document: SchemaDocument
  readonly standardSchema: StandardSchema | undefined
  readonly validator: Validator
  readonly root: Descriptor
  readonly variants: Variants
  readonly hasSecrets: boolean
  readonly isFromData: boolean
  readonly choicePlan: ChoicePlan
  readonly mayLock: boolean
  readonly routeMark: string
  private knownMark: string | undefined
  readonly routeChoicePaths: readonly string[]
  private readonly options: ModelOptions
  private readonly kinds = new Map<string, Kind>()
  private readonly choicePaths: ReadonlyMap<string, string>
  private readonly jsonKinds = new WeakMap<Kind, Kind>()

  /** `derive` gives `source`, so that the schema is not read again. */
  constructor(schema: unknown, options: ModelOptions = {}, source: ReadSchema = read(schema, options)) {
    const { choices = [], choiceRules = [], appCompiler, isFromData = false } = options
    this.isFromData = isFromData
    const { document, standardSchema } = source
    this.options = options
    this.mayLock = options.hasAccess === true || (document.hasReadOnly && document.hasConditions)
    this.routeMark = digest(options.url ?? '')
    this.knownMark = source.schemaMark
    this.standardSchema = standardSchema
    this.document = document
    this.validator =
      source.validator ?? new Validator(this.document, standardSchema ? () => compileWithWideFormats : appCompiler)
    this.variants = Variants.of(this.document, [this.document.root])
    this.hasSecrets = this.variants.mayHold('secret')
    const kind = this.rootKind()
    for (const path of choices.filter((candidate) => !takesChoices(kind, candidate))) {
      if (isFromData) continue
      const hint = suggest(path, knownPaths(kind))
      throw new FormsError('FST_FORMS_CHOICES', `"choices" names "${path}", but the schema has no such field.${hint}`)
    }
    this.routeChoicePaths = choices.filter((path) => takesChoices(kind, path))
    this.choicePaths = new Map(this.routeChoicePaths.map((path) => [choicesKey(path), path]))
    const rules = choiceRules.filter(({ path }) => this.routeChoicePaths.includes(path))
    this.choicePlan =
      source.choicePlan ?? planChoices(kind, rules, (pattern) => this.choicePaths.has(choicesKey(pattern)), isFromData)
    const member = { role: 'root', name: '', kind, label: kind.title ?? '', required: true } as const
    this.root = new Descriptor(member, undefined, '', source.isKept === false ? 'neither' : 'both')
  }

  /** The model of the same route for a copy of its schema that `access` has marked. It may serve one request alone. */
  derive(document: SchemaDocument, standardSchema: StandardSchema | undefined, isKept: boolean): FormModel {
    const shared = { choicePlan: this.choicePlan, validator: this.validator.forAccess, schemaMark: this.schemaMark }
    return new FormModel(document.source, this.options, { document, standardSchema, isKept, ...shared })
  }

  get isRestricted(): boolean {
    return this.variants.mayHold('locked')
  }

  /** Throws now what a broken schema would otherwise throw at its first post. */
  prove(): void {
    if (!this.standardSchema) this.validator.accepts(this.document.root, {})
  }

  get schemaMark(): string {
    this.knownMark ??= markOfSchema(this.root.kind)
    return this.knownMark
  }

  get hasRouteChoices(): boolean {
    return this.choicePaths.size > 0
  }

  hasChoicesWithin(pattern: string): boolean {
    const key = choicesKey(pattern)
    return [...this.choicePaths.keys()].some((path) => path === key || path.startsWith(`${key}.`))
  }

  kindOf(shape: Shape): Kind {
    const { key } = shape
    let kind = this.kinds.get(key)
    if (!kind) {
      kind = classify(this, shape)
      this.kinds.set(key, kind)
    }
    return kind
  }

  withRouteChoices(kind: Kind, pattern: string): Kind {
    const path = this.hasRouteChoices ? this.choicePaths.get(choicesKey(pattern)) : undefined
    if (path === undefined) return kind
    const item = kind instanceof MultipleChoiceKind || kind instanceof ArrayKind ? kind.item : undefined
    const rule = [...this.choicePlan.keys()].find((one) => one.path === path)
    if (rule && !item) return new DynamicChoiceKind(kind, rule)
    if (rule && item) return new DynamicMultipleChoiceKind(kind.shape, new DynamicChoiceKind(item, rule))
    if (!item) return ChoiceKind.fromRoute(kind, path)
    return new MultipleChoiceKind(this, kind.shape, ChoiceKind.fromRoute(item, path))
  }

  jsonKind(instead: Kind): Kind {
    const kind = this.jsonKinds.get(instead) ?? new JsonKind(this, instead.shape, instead)
    this.jsonKinds.set(instead, kind)
    return kind
  }

  multipleChoiceKind({ kind: list, pattern }: Descriptor): Kind | undefined {
    if (!(list instanceof ArrayKind) || tupleLength(list.shape) > 0) return undefined
    const item = this.withRouteChoices(list.item, `${pattern}.*`)
    if (!(item instanceof ControlKind) || item instanceof JsonKind || item instanceof MultipleChoiceKind)
      return undefined
    return new MultipleChoiceKind(this, list.shape, item instanceof ChoiceKind ? item : new AnyChoiceKind(item), true)
  }

  private rootKind(): Kind {
    const shape = new Shape(this.document, [this.document.root])
    const objects = shape.with({ only: 'object' })
    const describesObject = shape.types ?? (shape.propertyNames.length + shape.alternatives.length > 0 || undefined)
    const kind = describesObject && !objects.impossible ? this.kindOf(objects) : undefined
    if (kind instanceof ContainerKind) return kind
    throw new FormsError('FST_FORMS_SCHEMA', 'A form needs a JSON Schema of type "object".')
  }
}
