import type { OutgoingHttpHeaders } from 'node:http'
import type { InjectOptions, LightMyRequestResponse } from 'fastify'

/** A Fastify instance. */
export interface App {
  inject(options: InjectOptions): PromiseLike<LightMyRequestResponse>
}

export type Headers = Readonly<Record<string, string>>

/** New answers by path, such as `{ 'lines.0.qty': 2 }`. `null` empties a field. */
export type Changes = Readonly<Record<string, unknown>>

export interface OpenOptions {
  /** Sent with every request. A `cookie` header gives the first cookies. */
  headers?: Headers
}

export interface PressOptions {
  /** For this request alone. */
  headers?: Headers
}

export interface SubmitOptions extends PressOptions {
  /** The button to click, by its name in the route's `intents`. */
  intent?: string
}

/** One response, as a browser with JavaScript off holds it. It never changes, so it can be submitted again. */
export interface TestPage {
  readonly status: number
  /** Where a redirect leads. */
  readonly location: string | undefined
  readonly headers: OutgoingHttpHeaders
  readonly html: string
  /** Messages by path. The path `''` is the whole form. */
  readonly errors: Record<string, string[]>
  /** Likewise, from the route's `checks`. */
  readonly warnings: Record<string, string[]>
  /** Typed answers by path, wrong ones too. Blank fields and secrets are left out. */
  readonly values: Record<string, unknown>
  /** Fills in `changes`, and clicks the form's submit button. */
  submit(changes?: Changes, options?: SubmitOptions): Promise<TestPage>
  /** Likewise for the button with this text, this intent, or this action, such as `add:lines`. */
  press(name: string, changes?: Changes, options?: PressOptions): Promise<TestPage>
  /** The same page, narrowed to the form with this name, key, `id` or action. */
  form(name: string): TestPage
  /** Another page, with the same cookies. */
  open(url: string): Promise<TestPage>
  /** The page that this redirect ends at. */
  follow(): Promise<TestPage>
}
