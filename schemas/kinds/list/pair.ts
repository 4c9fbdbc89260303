import type { Member } from '../../form/descriptor.js'
import type { Field } from '../../form/field.js'
import type { Kind } from '../../form/kind.js'
import type { Shape } from '../../json-schema/shape.js'
import { isSchema } from '../../json-schema/subschemas.js'
import type { FormModel } from '../../model/model.js'
import type { PostNode } from '../../post/post.js'
import { Problem } from '../../support/problem.js'
import { SteeredKind } from '../container/container.js'
import { NEW } from './row-plans.js'

const MAX_LABEL_LENGTH = 60

/** What a map hands to each of its pairs. */
interface PairStart {
  origin: string
  given: unknown
}

/** One entry of a map: a control for its key, and the field that the key calls for. */
export class PairKind extends SteeredKind {
  readonly fieldType = 'PairField'
  readonly widgetType = 'Pair'
  readonly typeLabel = { key: 'ui.entry' }
  override readonly idSuffix = '--pair'
  private readonly map: Shape
  private readonly likely: Shape
  private readonly key: Member

  /** `likely` is the shape of a value whose key is still blank. */
  constructor(model: FormModel, map: Shape, likely: Shape) {
    super(model, map.of())
    this.map = map
    this.likely = likely
    const names = map.of(...map.all('propertyNames').filter(isSchema)).with({ only: 'string' })
    const wanted = model.kindOf(names)
    const kind = wanted.isContainer || names.impossible ? model.kindOf(map.of().with({ only: 'string' })) : wanted
    this.key = { role: 'control', name: 'key', kind, label: kind.title ?? { key: 'ui.key' }, required: true }
  }

  override at(): Kind {
    return this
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

  override members(): readonly Member[] {
    return [this.valueMember(this.likely)]
  }

  bind(field: Field, node: PostNode | undefined): void {
    const { origin, given } = field.initialValue as PairStart
    const { descriptor } = field
    const namedByPost = node?.isHandWritten && !node.notes?.has('key')
    const key = field.bindChild(
      descriptor.child(this.key),
      node?.control('key'),
      origin !== NEW || namedByPost ? field.name : undefined,
    )
    field.state = key.data
    const shape = typeof key.data === 'string' ? this.map.property(key.data) : this.likely
    const member = this.valueMember(shape.impossible ? this.likely : shape)
    const value = field.bindChild(descriptor.child(member), node, given)
    field.children = [key, value]
    field.initialValue = value.initialValue
    field.isStored = value.isStored
    field.recordValue = given
    field.data = value.data
    field.isChanged = key.isChanged || value.isChanged
    field.isFilled = (key.isFilled && !namedByPost) || value.isChanged || (value.isFilled && origin !== NEW)
    if (!field.isFilled) {
      // An unticked box or an empty group under a stored key is a value; under no key it is a pair never filled in.
      if (key.data === undefined || namedByPost) field.data = value.isStored ? value.data : undefined
    } else if (key.data === undefined) key.report(new Problem('required'))
    else if (value.data === undefined && field.isChanged) value.kind.subjectOf(value).report(new Problem('required'))
  }

  override labelOf(field: Field): string {
    const key = field.state
    if (typeof key !== 'string' || key === '') return super.labelOf(field)
    // The label is repeated for every error and button within the pair.
    return key.length > MAX_LABEL_LENGTH ? `${key.slice(0, MAX_LABEL_LENGTH)}…` : key
  }

  override subjectOf(field: Field): Field {
    const value = field.children[1]
    return value ? value.kind.subjectOf(value) : field
  }

  protected override mayTravel(): boolean {
    return false
  }
}
