import type { BoundForm } from '../form/form.js'
import type { ValueField } from '../form/value-field.js'
import { type DynamicChoiceKind, dynamicKindOf, offerOf } from '../kinds/value/dynamic-choice.js'
import type { Offer } from '../offers/dynamic-choices.js'

export interface DynamicField {
  field: ValueField
  kind: DynamicChoiceKind
  offer: Offer
}

/** The fields whose choices are dynamic, in the order of the schema. */
export function dynamicFieldsOf(form: BoundForm): DynamicField[] {
  return form
    .fieldsWhere((field) => offerOf(field) !== undefined)
    .map((field) => ({ field, kind: dynamicKindOf(field), offer: offerOf(field) }) as DynamicField)
}
