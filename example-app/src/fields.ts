// Shorthands that the app's schemas share.
import { type TProperties, type TStringOptions, Type } from 'typebox'

export const text = (title: string, more?: TStringOptions) => Type.String({ title, maxLength: 100, ...more })

export const longText = (title: string, more?: TStringOptions) =>
  text(title, { maxLength: 2000, 'x-widget': 'Textarea', ...more })

export const EUROS = { 'x-widget': 'MoneyInput', 'x-currency': 'EUR', minimum: 0 }

export const choice = <const Value extends string>(value: Value, title: string) => Type.Literal(value, { title })

export const branch = <Properties extends TProperties>(title: string, properties: Properties) =>
  Type.Object(properties, { title, additionalProperties: false })
