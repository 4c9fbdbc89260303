import type { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Messages } from '../../schemas/messages/translator.js'
import type { Limits } from '../../schemas/post/limits.js'
import type { StepInfo } from '../../schemas/steps/progress.js'
import type { FieldError } from '../../schemas/support/problem.js'
import type { Parser } from '../../schemas/text/parsers.js'
import type { TraceEntry } from '../../views/index.js'

export type Awaitable<Value> = Value | PromiseLike<Value>
type PerRequest<Value> = Value | ((request: FastifyRequest) => Value | undefined)

/** By its shape, because the Eta classes of CommonJS and of ES modules are unrelated types. */
interface EtaInstance {
  readonly config: object
  compile(template: string): unknown
}

/** Libraries by alias. Alias `form` draws the fields. */
export type Widgets = Readonly<Record<string, string>>

export interface UnrenderedFinding {
  /** The form's name, else its route's URL. */
  form: string
  unrendered: string[]
}

export type Unrendered = 'warn' | 'error' | 'off' | ((finding: UnrenderedFinding, request: FastifyRequest) => void)

export interface UploadOptions {
  /** Where files are stored while a form is in progress. Default: a private folder in the system's temporary one. */
  folder?: string
  /** Bytes in one file. Default 10,000,000. */
  maxFileSize?: number
  /** Files in one post. Default 20. */
  maxFiles?: number
  /** Milliseconds for which a file waits for the next round. Default one hour. */
  keepFor?: number
  /** Bytes in all kept files together. Default 1,000,000,000. */
  maxKeptSize?: number
  /** Bytes in the files of all requests in progress. Default 1,000,000,000, or two of the largest posts if that is more. */
  maxUnfinishedSize?: number
}

/** Holds what must outlast a request: kept files, and what `once` remembers. It may keep an entry past its expiry. */
export interface Store {
  /** Writes unless the key exists, atomically. Resolves to whether it wrote. */
  add(key: string, stream: Readable, options: { expiresAt: Date }): Promise<boolean>
  get(key: string): Promise<Readable | undefined>
  delete(key: string): Promise<unknown>
}

export interface FormsOptions {
  /** The templates folder. Alone, it makes the plugin set up Eta, @fastify/view and @fastify/formbody. */
  views?: string
  /** The Eta instance of an app that registered @fastify/view itself, before this plugin. */
  eta?: EtaInstance
  /** The `propertyName` that the app gave @fastify/view. Default `'view'`. */
  propertyName?: string
  /** Default `{ form: '@forms/plain' }`. */
  widgets?: PerRequest<Widgets>
  /** What to do about fields that a page left out. Default `'warn'`. */
  unrendered?: Unrendered
  /** The zone in which date-times are shown and read. Default `'UTC'`. */
  timeZone?: PerRequest<string>
  /** Default `'en'`. */
  locale?: PerRequest<string>
  /** Replaces messages, by error code. */
  messages?: PerRequest<Messages>
  /** Translates titles, descriptions and the labels of choices. */
  translate?: (text: string, request: FastifyRequest) => string | undefined
  /** Readers for widgets with several controls, by name. */
  parsers?: Readonly<Record<string, Parser>>
  limits?: Partial<Limits>
  uploads?: UploadOptions
  /** Shared by all instances. `fastify-schema-forms/stores` has three. Default: the uploads folder. */
  store?: Store
  /** Milliseconds for which the store may make no progress before it counts as down. Default 5,000. */
  storeTimeout?: number
  /** Makes the CSRF token. Default: `reply.generateCsrf()`, when the app has @fastify/csrf-protection. */
  csrfToken?: (request: FastifyRequest, reply: FastifyReply) => string | undefined
  /** Seals passwords that travel between steps: 32 random characters or more. In a list, the first is current. */
  secret?: string | readonly string[]
  /** The prefix that a proxy strips. It goes before every address that the plugin writes. */
  basePath?: PerRequest<string>
  /** With `'forms'`, routes that have no form answer a urlencoded post with Fastify's 415. Default `'all'`. */
  urlencoded?: 'all' | 'forms'
  /** The path at which to serve the browser script, or `true` if the app loads `fastify-schema-forms/browser` itself. */
  script?: string | boolean
  /** In development, reports which block drew each field: to the log, or to a function. Default `false`. */
  trace?: boolean | ((entry: TraceEntry) => void)
}

type Unknown<Value> = unknown extends Value ? true : false
type Leaf = string | number | boolean | bigint | Date | Blob | UploadedFile | null | undefined
type Shallower = [never, 0, 1, 2, 3, 4, 5]

/** The dotted paths into `Value`, with `Index` for a row. Any string when the type is not known. */
export type Path<Value, Index extends string = `${number}`, Depth extends number = 6> =
  Unknown<Value> extends true
    ? string
    : [Depth] extends [never]
      ? string
      : Value extends Leaf
        ? never
        : Value extends readonly (infer Item)[]
          ?
              | Index
              | `${Index}.${Path<Item, Index, Shallower[Depth]>}`
              | (Index extends '*' ? Path<Item, Index, Shallower[Depth]> : never)
          : {
              [Key in keyof Value & string]-?: Key | `${Key}.${Path<Value[Key], Index, Shallower[Depth]>}`
            }[keyof Value & string]

/** A file that a record has already. */
export interface CurrentFile {
  url?: string
  filename?: string
  size?: number
  width?: number
  height?: number
}

/** A record to edit: any part of the body, with `null` for what is missing, as databases give it. */
export type Initial<Value> =
  Unknown<Value> extends true
    ? object
    : Value extends Blob | UploadedFile
      ? Value | CurrentFile | string
      : Value extends Leaf
        ? Value
        : Value extends readonly (infer Item)[]
          ? readonly (Unknown<Item> extends true ? unknown : Initial<Item>)[]
          : { [Key in keyof Value]?: Unknown<Value[Key]> extends true ? unknown : Initial<Value[Key]> | null }

export type RouteChoice =
  | {
      value: unknown
      label?: string
      group?: string | undefined
      /** It is drawn, and refused unless it is the stored value. */
      disabled?: boolean | undefined
      hint?: string | undefined
      /** Anything, for your own blocks. */
      data?: unknown
    }
  | string
  | number

type Offered = Awaitable<readonly RouteChoice[]>

/** The type at a path. An index may be `*`, or left out. */
type ValueAt<Value, At extends string> =
  Unknown<Value> extends true
    ? unknown
    : Value extends readonly (infer Item)[]
      ? At extends `${'*' | number}`
        ? Item
        : At extends `${infer Index}.${infer Rest}`
          ? ValueAt<Item, Index extends `${'*' | number}` ? Rest : At>
          : ValueAt<Item, At>
      : At extends keyof Value
        ? Value[At]
        : At extends `${infer Key extends keyof Value & string}.${infer Rest}`
          ? ValueAt<NonNullable<Value[Key]>, Rest>
          : undefined

type OneOf<Value> = Value extends readonly (infer Item)[] ? Item : Value

/** Only the paths in `dependsOn` have a value. */
type AnswersByPath<Value> = { [At in Path<Value, '*'>]: ValueAt<Value, At> }

/** A field's choices: the same list for any answers, a list that depends on some, or a table to search. */
export type ChoiceSource<Value, At extends string, Request> =
  | ((request: Request) => Offered)
  | {
      /** The answers that the choices depend on. A `*` means the field's own row. */
      dependsOn?: readonly Path<Value, '*'>[]
      list(request: Request, details: { answers: AnswersByPath<Value> }): Offered
    }
  | {
      dependsOn?: readonly Path<Value, '*'>[]
      /** At most `limit` matches for what the user typed. */
      search(request: Request, details: { text: string; limit: number; answers: AnswersByPath<Value> }): Offered
      /** Those of `values` that may be chosen. Any other is refused. */
      find(
        request: Request,
        details: { values: Exclude<OneOf<ValueAt<Value, At>>, null | undefined>[]; answers: AnswersByPath<Value> },
      ): Offered
      /** The most matches to show. Default 20. */
      limit?: number
    }

/** Nothing if the value is right, a message if it is wrong, or a warning that the user may submit past. */
export type CheckResult = Awaitable<string | { warning: string } | null | undefined> | Awaitable<void>

interface CheckDetails<Value, At extends string> {
  value: At extends '' ? Value : Exclude<ValueAt<Value, At>, null | undefined>
  answers: AnswersByPath<Value>
}

/** A rule of the app's own. It runs once its value is present and valid, and its answers are valid. */
export type Check<Value, At extends string, Request> =
  | ((request: Request, details: CheckDetails<Value, At>) => CheckResult)
  | {
      /** The other answers that it reads. A `*` means the field's own row. */
      dependsOn?: readonly Path<Value, '*'>[]
      check(request: Request, details: CheckDetails<Value, At>): CheckResult
    }

/** Values for a form to show: typed, or as texts that a user might type. Keys may be paths, as in a query. */
export type Prefilled<Value> =
  Unknown<Value> extends true
    ? object
    : { [Key in keyof Value]?: Texts<Value[Key]> } & { [Key in Path<Value>]?: unknown }

type Texts<Value> =
  | string
  | null
  | undefined
  | (Unknown<Value> extends true
      ? unknown
      : Value extends Leaf
        ? Value
        : Value extends readonly (infer Item)[]
          ? readonly Texts<Item>[]
          : { [Key in keyof Value]?: Texts<Value[Key]> })

export interface IntentOptions<Request = FastifyRequest, Reply = FastifyReply> {
  /** The button's text. Default: the intent's name, as words. */
  label?: string
  /** `'partial'` lets answers be missing. With `false` the handler gets no body. Default `true`. */
  validate?: boolean | 'partial'
  /** Runs in place of the route's handler. */
  handler?(request: Request, reply: Reply): unknown
  /** A question that the user has to answer before the handler runs. */
  confirm?: string
  /** Styles the button as one that destroys something. */
  danger?: boolean
}

/** Any part of `Value`, as a draft has it. */
export type Draft<Value> = Value extends Blob
  ? UploadedFile
  : Value extends Leaf
    ? Value
    : Value extends readonly (infer Item)[]
      ? Draft<Item>[]
      : Unknown<Value> extends true
        ? unknown
        : { [Key in keyof Value]?: Draft<Value[Key]> }

type WithBody<Request, Body> = { [Key in keyof Request]: Key extends 'body' ? Body : Request[Key] }

/** Only a fully validated intent may leave its post to the route's handler. */
type IntentFor<Value, Request, Reply> = Pick<IntentOptions, 'label' | 'confirm' | 'danger'> &
  (
    | { validate?: true; handler?(request: Request, reply: Reply): unknown }
    | { validate: 'partial'; handler(request: WithBody<Request, Draft<Value>>, reply: Reply): unknown }
    | { validate: false; handler(request: WithBody<Request, undefined>, reply: Reply): unknown }
  )

type Checks<Value, Request> = { [Key in Path<Value, '*'> | '']?: Check<Value, Key, Request> }

export interface StepOptions<Value = unknown, Request = FastifyRequest> {
  name: string
  /** Default: the name, as words. */
  title?: string
  /** Properties of the body, or of objects within it. */
  fields: readonly Path<Value, never>[]
  /** Whether the step applies. The answers are those so far, and have not been validated. */
  when?(answers: Unknown<Value> extends true ? Record<string, unknown> : Draft<Value>, request: Request): unknown
}

export interface RouteFormOptions<Value = unknown, Request = FastifyRequest, Reply = FastifyReply> {
  /** The page shown when a post needs another round: a template, which gets `{ form }`, or a handler. */
  view: string | { handler(request: Request, reply: Reply): unknown }['handler']
  /** The request's schema, in place of the route's. It runs after the hooks. */
  schema?(request: Request): Awaitable<object>
  /** Prefills what the record lacks. Unlike `initial`, it is not trusted. */
  defaults?(request: Request): Awaitable<Prefilled<Value> | null | undefined>
  /** Rules of your own, by path. `''` is the whole form. A function gives the rules of a request. */
  checks?: Checks<Value, Request> | ((request: Request) => Awaitable<Checks<Value, Request>>)
  /** The values being edited. They are trusted as stored ones. */
  initial?(request: Request): Awaitable<Initial<Value> | null | undefined>
  /** Choices by path. They are rendered, and enforced on the post. */
  choices?: { [Key in Path<Value, '*'>]?: ChoiceSource<Value, Key, Request> }
  /** What to do when someone else has changed the record since the page was drawn. Default: the last write wins. */
  conflicts?: 'merge' | 'refuse'
  /** A post that is sent twice runs the handler once, and the repeat gets the first one's answer. Default `false`. */
  once?: boolean
  /** The fields that this request may not change, or may not see. Both keep the value of `initial`, else the default. */
  access?(request: Request): Awaitable<{ [Key in Path<Value, '*'>]?: 'readOnly' | 'hidden' | 'fixed' | undefined }>
  /** Submit buttons by name. The first is what Enter does, and what a post without one means. */
  intents?: Readonly<Record<string, IntentFor<Value, Request, Reply>>>
  /** Splits the form into pages. The handler runs once, after the last. */
  steps?:
    | readonly StepOptions<Value, Request>[]
    | ((request: Request) => Awaitable<readonly StepOptions<Value, Request>[]>)
  /** Adds a last step that shows the answers, with a Change button for each step. */
  review?: boolean
  /** Lets other pages ask for this form, and prefixes its ids. */
  name?: string
  widgets?: PerRequest<Widgets>
  unrendered?: Unrendered
  messages?: Messages
}

export interface FormRequest {
  /** The values to show, in place of the route's `initial`. */
  initial?: object | null | undefined
  /** Laid over the form as it stands, as if the user had typed them. */
  values?: object | undefined
  /** After a post: the form as a GET would draw it. */
  fresh?: boolean
  /** Fills the parameters of the route's URL. Default: those of the current request. */
  params?: Readonly<Record<string, string | number>>
  /** Tells apart forms that post to the same URL, such as one in each row of a table. */
  key?: string | number
  /** Where the form posts, if not to its route's URL. */
  action?: string
}

export interface FormField {
  readonly name: string
  readonly path: string
  readonly htmlName: string
  readonly id: string
  readonly label: string
  readonly helpText: string
  readonly required: boolean
  readonly readOnly: boolean
  readonly fieldType: string
  readonly widgetType: string
  /** The text for the control. */
  readonly value: string
  readonly rawValue: unknown
  readonly initial: unknown
  readonly errors: readonly FieldError[]
  readonly choices: readonly {
    value: string
    label: string
    selected: boolean
    group: string | undefined
    disabled?: boolean
    hint?: string | undefined
    data?: unknown
  }[]
  readonly display: string
  readonly fields: readonly FormField[]
  readonly rows: readonly FormField[]
  field(path: string): FormField | undefined
}

/** A path that is known only as a `string` passes, and so does a pattern that some path fits. */
type Spelt<Given extends string, Known extends string> = [Extract<Known, Given> | Extract<Given, Known>] extends [never]
  ? Known
  : Given

/** A list of paths, in which a search for a path that `Value` lacks does not compile. */
export type PathList<Value> =
  Unknown<Value> extends true
    ? readonly string[]
    : Omit<readonly string[], 'includes' | 'indexOf'> & {
        includes<Given extends string>(path: Spelt<Given, Path<Value>>, fromIndex?: number): boolean
        indexOf<Given extends string>(path: Spelt<Given, Path<Value>>, fromIndex?: number): number
      }

export interface Form<Changed = readonly string[], Intent = string> {
  readonly name: string | undefined
  readonly id: string
  readonly action: string
  readonly method: string
  readonly enctype: string | undefined
  /** For a `<form>` that the page writes itself. */
  readonly csrfToken: string | undefined
  /** This request submitted it. */
  readonly submitted: boolean
  /** The name of the button that submitted it, on a route with `intents`. */
  readonly intent: Intent | undefined
  /** On a route with `steps`: the one that the page shows, and all that apply at present. */
  readonly step: StepInfo | undefined
  readonly steps: readonly StepInfo[]
  readonly fields: readonly FormField[]
  /** Undefined for a field that is not in the form at present, such as one of an unchosen branch. */
  field(path: string): FormField | undefined
  readonly errors: readonly (FieldError & { readonly path: string })[]
  /** The valid answers so far, typed. Secrets and files are left out. */
  readonly values: Readonly<Record<string, unknown>>
  /** Whether any of these fields, or one within them, has errors. With no path, whether the form has any. */
  hasErrors(...paths: string[]): boolean
  /** The paths at which the post differs from `initial`. */
  readonly changed: Changed
  /** The address of a GET form's present query, with these values by path. `undefined` takes one out. */
  url(overrides?: Readonly<Record<string, unknown>>): string
}

/** A posted file. It is deleted when the request ends, so move or read it in the handler. */
export interface UploadedFile {
  /** The client's name for it, without any folder. It is the user's text: do not build a path from it. */
  readonly filename: string
  /** As the client declared it. */
  readonly mimetype: string
  readonly size: number
  readonly path: string
  stream(): Readable
  toBuffer(): Promise<Buffer>
  moveTo(destination: string): Promise<void>
}
