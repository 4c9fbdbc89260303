import type { FastifyInstance, RouteOptions } from 'fastify'
import { FormsError } from '../../schemas/support/errors.js'
import { type Data, isPlainRecord, isRecord } from '../../schemas/support/values.js'
import type { AppCompiler, AppValidator } from '../../schemas/validator/app-compiler.js'
import { isAjv } from '../../schemas/validator/app-compiler.js'
import { withoutBuilder } from '../../schemas/vendors/source.js'
import { hasMultipart } from '../internals/fastify-multipart.js'
import type { Intent } from '../options/intents.js'
import { readIntents } from '../options/intents.js'
import { findRouteFault } from '../options/route-options.js'
import type { RouteFormOptions } from '../options/types.js'
import { type Compile, compilerAt } from './app-compiler.js'
import type { Constraints } from './constraints.js'
import type { Definition } from './definition.js'
import { checkSteps, define } from './definition.js'
import { DefinitionCache } from './definition-cache.js'
import { MULTIPART, URLENCODED } from './media-types.js'
import { paramsOf } from './urls.js'

const NO_FIELDS = { type: 'object', properties: {}, additionalProperties: false }

/** A route with the `form` option. */
export class FormRoute {
  readonly method: 'GET' | 'POST'
  readonly part: 'body' | 'querystring'
  readonly url: string
  readonly constraints: Constraints
  readonly options: RouteFormOptions
  readonly server: FastifyInstance
  readonly intents: readonly Intent[] | undefined
  /** The schema of the form, as the app wrote it. */
  schema: unknown
  /** The schemas by which Fastify goes on validating other bodies, by media type. */
  readonly bodySchemas = new Map<string, unknown>()
  private paramsSchema: unknown
  private paramsValidator: AppValidator | undefined
  private readonly ownCompiler: Compile | undefined
  private compiler: AppCompiler | undefined
  private defined: Definition | undefined
  private definitions: DefinitionCache | undefined

  constructor(server: FastifyInstance, route: RouteOptions) {
    const methods = [route.method].flat().filter((method) => method !== 'HEAD')
    const refuse = (reason: string): never => {
      throw new FormsError('FST_FORMS_ROUTE', `${route.method} ${route.url}: ${reason}`)
    }
    const [method = 'GET'] = methods
    if (methods.length > 1 || (method !== 'GET' && method !== 'POST')) {
      refuse('"form" belongs on a route of one method, POST or GET, since a browser submits no other.')
    }
    const fault = findRouteFault(route.form)
    if (fault) refuse(fault)
    this.method = method as 'GET' | 'POST'
    this.part = method === 'GET' ? 'querystring' : 'body'
    this.url = route.url
    this.constraints = route.constraints ?? {}
    this.options = route.form as RouteFormOptions
    if (this.options.conflicts && (!this.options.initial || method === 'GET'))
      refuse('"form.conflicts" compares a post with the record, so it needs a POST route with "form.initial".')
    if (this.options.steps && method === 'GET')
      refuse('"form.steps" needs a POST route, since the answers travel in the page.')
    if (this.options.once && method === 'GET') refuse('"form.once" needs a POST route, since a GET may be repeated.')
    this.server = server
    this.intents = readIntents(this.options.intents)
    this.ownCompiler = route.validatorCompiler as Compile | undefined
    this.takeSchemas(route.schema as Data | undefined)
    if (this.schema === undefined && !this.options.schema)
      refuse(`"form" needs schema.${this.part} or form.schema, from which it makes the fields.`)
  }

  /** Called again after the `onRoute` hooks of other plugins, which may have changed them. */
  takeSchemas(schemas: Data | undefined): void {
    this.schema = formSchemaOf(schemas, this.part)
    this.paramsSchema = withoutBuilder(schemas?.params)
  }

  /** What a JSON body must hold depends on the request, so it cannot be validated before the hooks have run. */
  get validatesJsonLate(): boolean {
    const { access, schema } = this.options
    return (access ?? schema) !== undefined || this.intents?.some(({ validate }) => validate !== true) === true
  }

  /** How logs name the form. */
  get title(): string {
    return this.options.name ?? this.url
  }

  /**
   * The form as the route declares it, which with `form.schema` serves only until the hooks have run. Not before
   * start-up, because only then has the route's scope all of its shared schemas.
   */
  get definition(): Definition {
    this.defined ??= this.namingRoute(() =>
      define(this.schema ?? NO_FIELDS, this.options, {
        url: this.url,
        shared: this.server.getSchemas(),
        appCompiler: () => this.appCompiler,
        isFromData: this.options.schema !== undefined,
      }),
    )
    return this.defined
  }

  /** Those of the schemas that `form.schema` has given. */
  get fromData(): DefinitionCache {
    this.definitions ??= new DefinitionCache((schema) => {
      const { appCompiler } = this
      const definition = define(schema, this.options, {
        url: this.url,
        shared: this.server.getSchemas(),
        // Any other validator would need the whole schema, and might keep it for good.
        appCompiler: () => (appCompiler && isAjv(appCompiler) ? appCompiler : undefined),
        isFromData: true,
      })
      definition.model.prove()
      return definition
    })
    return this.definitions
  }

  /** Refuses a definition that could never work on this route. */
  checkDefinition(definition: Definition, canSeal: boolean): void {
    const { method, url, server, options } = this
    this.namingRoute(() => checkSteps(definition, options, canSeal))
    if (!definition.model.document.hasFiles) return
    if (method === 'GET')
      throw new FormsError('FST_FORMS_ROUTE', `GET ${url}: a GET form cannot carry a file. Use POST.`)
    if (hasMultipart(server)) return
    throw new FormsError(
      'FST_FORMS_MULTIPART',
      `POST ${url} has a file field. Install @fastify/multipart, and register it before the route: await app.register(multipart).`,
    )
  }

  /** A schema from data may have a file field in any request. */
  get takesFiles(): boolean {
    return this.options.schema
      ? this.method === 'POST' && hasMultipart(this.server)
      : this.definition.model.document.hasFiles
  }

  /** Undefined until Fastify has set up validation. */
  get appCompiler(): AppCompiler | undefined {
    const { compile } = this
    if (!compile) return undefined
    const { method, url, part: httpPart } = this
    this.compiler ??= compilerAt(compile, { method, url, httpPart })
    return this.compiler
  }

  get validatesParams(): boolean {
    return isRecord(this.paramsSchema)
  }

  /** Parameters as the route's own requests have them, for a page that asks for its form from elsewhere. */
  async readParams(rawParams: Data): Promise<Data> {
    const { method, url, paramsSchema: schema } = this
    const params = paramsOf(url, rawParams)
    if (!this.validatesParams) return params
    this.paramsValidator ??= this.compile?.({ schema, method, url, httpPart: 'params' })
    const answer = this.paramsValidator?.(params)
    const { error, value = params } = isPlainRecord(answer) ? answer : { error: (await answer) === false }
    if (!error) return value as Data
    const reason = reasonFor(error === true ? this.paramsValidator?.errors : error)
    throw new FormsError('FST_FORMS_PARAMS', `The params that were given do not fit ${method} ${url}${reason}.`)
  }

  /** Does `work`, and puts the route's method and URL before the message of any `FormsError` that it throws. */
  namingRoute<Result>(work: () => Result): Result {
    try {
      return work()
    } catch (error) {
      if (error instanceof FormsError) error.message = `${this.method} ${this.url}: ${error.message}`
      throw error
    }
  }

  private get compile(): Compile | undefined {
    return this.ownCompiler ?? (this.server.validatorCompiler as Compile | undefined)
  }
}

/** The schemas of `schema.body.content` by media type, if it has that form. */
export function contentOf(body: unknown): Record<string, { schema?: unknown }> | undefined {
  return isRecord(body) && isRecord(body.content) ? (body.content as Record<string, { schema?: unknown }>) : undefined
}

function formSchemaOf(schemas: Data | undefined, part: 'body' | 'querystring'): unknown {
  if (part === 'querystring') return schemas?.querystring ?? schemas?.query
  const content = contentOf(schemas?.body)
  if (!content) return schemas?.body
  return (content[URLENCODED] ?? content[MULTIPART] ?? content['application/json'])?.schema
}

/** A validator's first fault, such as ": id must be integer". Empty if it gives none in Ajv's shape. */
function reasonFor(faults: unknown): string {
  const [fault]: unknown[] = Array.isArray(faults) ? faults : []
  if (!isRecord(fault) || typeof fault.message !== 'string') return ''
  return `: ${`${String(fault.instancePath ?? '').slice(1)} ${fault.message}`.trim()}`
}
