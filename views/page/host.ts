import type { Translator } from '../../schemas/messages/translator.js'
import type { Data } from '../../schemas/support/values.js'

/** Libraries by alias. */
export type Aliases = Readonly<Record<string, string>>

/** One of a route's `intents`. */
export interface SubmitButton {
  readonly name: string
  readonly label: string
  readonly validate: boolean | 'partial'
  readonly confirm: string | undefined
  readonly danger: boolean
}

/** Where a form goes, and what its route says about drawing it. */
export interface Target {
  name: string | undefined
  action: string
  method: 'get' | 'post'
  /** Tells this form from others that have the same action. */
  key: string | undefined
  widgets: Aliases | undefined
  intents?: readonly SubmitButton[] | undefined
  /** On a route with `once`. */
  onceToken?: (() => string) | undefined
}

export interface ScriptHost {
  /** The script sent this request. */
  readonly isRound: boolean
  /** Whether the form's page answers its post, so that nothing has been saved. */
  isInPlaceOfHandler(form: object): boolean
}

/** All that drawing needs from the request that it serves. The plugin layer provides it. */
export interface Host {
  readonly translator: Translator
  /** Turbo sent this request. */
  readonly isTurbo?: boolean
  /** Undefined unless the app uses the browser script. */
  readonly script?: ScriptHost | undefined
  /** The library for an alias. `ofForm` are the aliases of the form that is being drawn. */
  aliasOf(alias: string, ofForm: Aliases | undefined): string | undefined
  aliasNames(): string[]
  /** An id that no other form of the response has. */
  claimId(target: Target): string
  csrfToken(): string | undefined
  warn(details: Data, message: string): void
  info(details: Data, message: string): void
}
