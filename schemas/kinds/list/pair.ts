import { WrapperField } from '../../form/container-field.js'
import type { Member } from '../../form/descriptor.js'
import type { Field, FieldSource, Writable } from '../../form/field.js'
import { ContainerKind, type Kind } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import type { Shape } from '../../json-schema/shape.js'
import { isSchema } from '../../json-schema/subschemas.js'
import type { PostNode } from '../../post/post.js'
import { NOTES } from '../../post/protocol.js'
import { Problem } from '../../support/problem.js'

const MAX_LABEL_LENGTH = 60

class PairField extends WrapperField {
  override get subject(): Field {
    return this.inner?.subject ?? this
  }

  /** Its key, cut short because the label is repeated for every error and button within the pair. */
  override get label(): string {
    const key = this.children[0]?.data
    if (typeof key !== 'string' || key === '') return super.label
    return key.length > MAX_LABEL_LENGTH ? `${key.slice(0, MAX_LABEL_LENGTH)}…` : key
  }
}

/** One entry of a map: a control for its key, and the field that the key calls for. */
export class PairKind extends ContainerKind {
  readonly fieldType = 'PairField'
  readonly widgetType = 'Pair'
  readonly typeLabel = { key: 'ui.entry' }
  readonly structure = 'pair'
  override readonly idSuffix = '--pair'
  private readonly map: Shape
  private readonly likely: Shape
  private readonly key: Member

  /** `likely` is the shape of a value whose key is still blank. */
  constructor(model: Model, map: Shape, likely: Shape) {
    super(model, map.of())
    this.map = map
    this.likely = likely
    const names = map.of(...map.all('propertyNames').filter(isSchema)).with({ only: 'string' })
    const wanted = model.kindOf(names)
    const kind =
      wanted instanceof ContainerKind || names.impossible ? model.kindOf(map.of().with({ only: 'string' })) : wanted
    this.key = { role: 'control', name: NOTES.pairKey, kind, label: kind.title ?? { key: 'ui.key' }, required: true }
  }

  private valueMember(shape: Shape): Member {
    const kind = this.model.kindOf(shape)
    return {
      role: 'inner',
      name: 'value',
      kind,
      label: kind.title ?? { key: 'ui.value' },
      helpText: kind.description,
      required: true,
    }
  }

  members(): readonly Member[] {
    return [this.valueMember(this.likely)]
  }

  describe(): Kind {
    return this.model.kindOf(this.likely)
  }

  createField(source: FieldSource): PairField {
    return new PairField(source)
  }

  bind(field: Writable<PairField>, node: PostNode | undefined): void {
    const { descriptor, name } = field
    const isNew = field.origin?.age === 'new'
    const isNamedByPost = node?.isHandWritten && !node.notes?.has(NOTES.pairKey)
    const key = field.bindChild(
      descriptor.child(this.key),
      node?.control(NOTES.pairKey),
      !isNew || isNamedByPost ? name : undefined,
    )
    // The key of a map within may depend on it.
    field.children = [key]
    const shape = typeof key.data === 'string' ? this.map.property(key.data) : this.likely
    const member = this.valueMember(shape.impossible ? this.likely : shape)
    const value = field.bindChild(descriptor.child(member), node, field.recordValue)
    field.children = [key, value]
    field.initialValue = value.initialValue
    field.isStored = value.isStored
    field.data = value.data
    field.isChanged = key.isChanged || value.isChanged
    field.isFilled = (key.isFilled && !isNamedByPost) || value.isChanged || (value.isFilled && !isNew)
    if (!field.isFilled) {
      // `{ beta: false }` is a value. But an unticked box beside a blank key is only a pair that was never filled in.
      if (key.data === undefined || isNamedByPost) field.data = value.isStored ? value.data : undefined
    } else if (key.data === undefined) key.report(new Problem('required'))
    // Renaming must not give a read-only key a value of the user's choice.
    else if (member.kind.readOnly && !field.readOnly && key.isChanged) key.report(new Problem('propertyNames'))
    else if (value.data === undefined && field.isChanged) value.subject.report(new Problem('required'))
  }

  override fromPage(): undefined {
    return undefined
  }
}
