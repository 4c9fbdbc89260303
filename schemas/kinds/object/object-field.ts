import { ContainerField } from '../../form/container-field.js'
import type { Field } from '../../form/field.js'
import type { Layout } from './layout.js'

export class ObjectField extends ContainerField {
  /** The members that it has under the present answers. Undefined while it is drawn on demand and closed. */
  readonly layout: Layout | undefined = undefined

  childNamed(name: string): Field | undefined {
    return this.declared(name) ?? (name === '*' ? this.extras : this.extras?.childNamed(name))
  }

  childHolding(key: string): Field | undefined {
    return this.declared(key) ?? this.extras?.childHolding(key)
  }

  private declared(name: string): Field | undefined {
    const index = this.layout?.indexOf.get(name)
    return index === undefined ? undefined : this.children[index]
  }

  /** The map of the keys that its schema does not declare. */
  private get extras(): Field | undefined {
    return this.layout?.extras && this.children.at(-1)
  }
}
