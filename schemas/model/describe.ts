import { Descriptor } from '../form/descriptor.js'
import { ContainerKind, isObjectKind, optionsOfKind } from '../form/kind.js'
import { Translator } from '../messages/translator.js'
import { type Data, isRecord } from '../support/values.js'
import { FormModel } from './model.js'

/** What a schema says about one field. */
export interface FieldDescriptor {
  readonly name: string
  /** With `*` for a row or a pair. */
  readonly path: string
  readonly label: string
  readonly helpText: string
  readonly fieldType: string
  readonly widgetType: string
  readonly required: boolean
  readonly nullable: boolean
  readonly readOnly: boolean
  readonly writeOnly: boolean
  readonly default?: unknown
  readonly choices?: readonly { readonly value: unknown; readonly label: string; readonly group?: string }[]
  /** An object's properties, a union's branches, or the row of a list. Left out where the schema recurses. */
  readonly fields?: readonly FieldDescriptor[]
}

export interface DescribeOptions {
  /** Schemas that `$ref` may name: a list, or what Fastify's `getSchemas()` gives. */
  schemas?: readonly object[] | Data
}

const ENGLISH = new Translator('en')
const described = new WeakMap<Descriptor, FieldDescriptor>()

/** The top-level fields of a schema, as plain frozen objects. It needs no server. */
export function describe(schema: unknown, { schemas = {} }: DescribeOptions = {}): readonly FieldDescriptor[] {
  const shared = Object.fromEntries(Object.values(schemas).flatMap((one) => (isRecord(one) ? [[one.$id, one]] : [])))
  const { root } = new FormModel(schema, { shared })
  const whole = publicDescriptor(root)
  return isObjectKind(root.kind) ? (whole.fields ?? []) : [whole]
}

/** @internal */
export function publicDescriptor(descriptor: Descriptor): FieldDescriptor {
  const known = described.get(descriptor)
  if (known) return known
  const { kind } = descriptor
  const choices = optionsOfKind(kind)?.map(({ member, label, group }) => ({
    value: member,
    label: ENGLISH.label(label),
    ...(group === undefined ? {} : { group }),
  }))
  const fallback = descriptor.secret ? undefined : kind.shape.first('default')
  const description: FieldDescriptor = {
    name: descriptor.name,
    path: descriptor.pattern,
    label: ENGLISH.label(descriptor.label),
    helpText: descriptor.helpText ?? '',
    fieldType: descriptor.fieldType,
    widgetType: descriptor.widgetType,
    required: descriptor.required,
    nullable: descriptor.nullable,
    readOnly: descriptor.readOnly,
    writeOnly: descriptor.secret,
    ...(fallback === undefined ? {} : { default: structuredClone(fallback) }),
    ...(choices ? { choices: Object.freeze(choices.map((choice) => Object.freeze(choice))) } : {}),
  }
  if (kind instanceof ContainerKind && !descriptor.recursive) {
    // Lazy, because shared `$ref`s can make the whole tree far larger than the schema.
    let fields: readonly FieldDescriptor[] | undefined
    const get = (): readonly FieldDescriptor[] => {
      fields ??= Object.freeze(kind.members().map((member) => publicDescriptor(new Descriptor(member, descriptor))))
      return fields
    }
    Object.defineProperty(description, 'fields', { enumerable: true, get })
  }
  described.set(descriptor, Object.freeze(description))
  return description
}
