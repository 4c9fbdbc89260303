// For the types of `reply.view`, in an app that leaves its set-up to this plugin.
import '@fastify/view'
import type { Form, FormRequest, Path, PathList, RouteFormOptions, Widgets } from './types.js'

/** The data of a form: what a schema library's schema reads, before its transforms, or else what the handler gets. */
type InputOf<Schema, Output> = Schema extends { '~standard': { types?: { input: infer Input } | undefined } }
  ? Input
  : Output

/** A form is its route's body, or on a GET route its query. */
type FormData<Request extends { body: unknown; query: unknown }, Schemas> = Schemas extends { body: infer Body }
  ? InputOf<Body, Request['body']>
  : Schemas extends { querystring: infer Query }
    ? InputOf<Query, Request['query']>
    : unknown extends Request['body']
      ? Request['query']
      : Request['body']

/**
 * Fastify's methods have no type parameter to spare, so the names of a route's intents are inferred as a part of its
 * `RouteGeneric`. A route that gives that itself, as `app.post<{ Body }>()` does, has any text as its intent.
 * No value fits this type: it is there only to be inferred from.
 */
type NamingIntents<RouteGeneric> = { view: never } & {
  [Key in keyof RouteGeneric & 'intents']: { [Name in keyof RouteGeneric[Key]]: never }
}

type IntentOf<RouteGeneric> = RouteGeneric extends { intents: infer Intents } ? keyof Intents & string : string

declare module 'fastify' {
  interface RouteGenericInterface {
    /** Inferred from `form.intents`. */
    intents?: unknown
  }

  interface RouteShorthandOptions<
    RawServer,
    RawRequest,
    RawReply,
    RouteGeneric,
    ContextConfig,
    SchemaCompiler,
    TypeProvider,
    Logger,
  > {
    /** Makes a form of the route's `schema.body`, or on a GET route of its `schema.querystring`. */
    form?:
      | RouteFormOptions<
          FormData<
            FastifyRequest<NoInfer<RouteGeneric>, RawServer, RawRequest, NoInfer<SchemaCompiler>, TypeProvider>,
            NoInfer<SchemaCompiler>
          >,
          FastifyRequest<
            NoInfer<RouteGeneric>,
            RawServer,
            RawRequest,
            NoInfer<SchemaCompiler>,
            TypeProvider,
            NoInfer<ContextConfig>,
            Logger
          >,
          FastifyReply<
            NoInfer<RouteGeneric>,
            RawServer,
            RawRequest,
            RawReply,
            NoInfer<ContextConfig>,
            NoInfer<SchemaCompiler>,
            TypeProvider
          >
        >
      | NamingIntents<RouteGeneric>
  }

  interface FastifyRequest<
    RouteGeneric,
    RawServer,
    RawRequest,
    SchemaCompiler,
    TypeProvider,
    ContextConfig,
    Logger,
    RequestType,
  > {
    /** The submitted form, in the handler of a route with the `form` option. */
    readonly form: Form<
      PathList<FormData<{ body: RequestType['body']; query: RequestType['query'] }, SchemaCompiler>>,
      IntentOf<RouteGeneric>
    >
  }

  interface FastifyReply<RouteGeneric, RawServer, RawRequest, RawReply, ContextConfig, SchemaCompiler, TypeProvider> {
    /** The form of the current URL, or of another route. It holds the post if this request submitted it. */
    form(nameOrUrl?: string, options?: FormRequest): Promise<Form>
    form(options: FormRequest): Promise<Form>
    /** Shows the page again with these errors. Path `''` is the whole form. */
    rejectForm(
      errors: {
        [Key in
          | Path<
              FormData<
                FastifyRequest<RouteGeneric, RawServer, RawRequest, SchemaCompiler, TypeProvider>,
                SchemaCompiler
              >
            >
          | '']?: string | readonly string[] | undefined
      },
      options?: {
        /** For a post that the hooks have not passed: run the route's `schema`, `initial`, `access` and `choices`. */
        load?: boolean
      },
    ): this
    /** Sets widget libraries for this request alone. */
    widgets(widgets: Widgets): this
  }
}
