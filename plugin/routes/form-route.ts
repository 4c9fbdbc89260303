import type { FastifyInstance, RouteOptions } from 'fastify'
import { withoutBuilder } from '../../schemas/json-schema/source.js'
import { FormModel } from '../../schemas/model/model.js'
import { FormsError } from '../../schemas/support/errors.js'
import { type Data, isPlainRecord, isRecord } from '../../schemas/support/values.js'
import type { AppCompiler, AppValidator } from '../../schemas/validator/app-compiler.js'
import { FUNCTION, findFault, OBJECT, type Rule, UNRENDERED, WIDGETS } from '../options/plugin-options.js'
import type { RouteFormOptions } from '../options/types.js'
import { URLENCODED } from '../setup/views.js'
import { fillUrl, paramsOf } from './urls.js'

export const MULTIPART = 'multipart/form-data'

const RULES: Record<keyof RouteFormOptions, Rule> = {
  view: [
    (value) => typeof value === 'function' || (typeof value === 'string' && value !== ''),
    'the page to show again: the name of a template, or a handler',
  ],
  initial: FUNCTION,
  choices: [
    (value) => isRecord(value) && Object.values(value).every((one) => typeof one === 'function'),
    '{ path: (request) => [{ value, label }] }',
  ],
  name: [
    (value) => typeof value === 'string' && /^[^\s/]\S*$/.test(value),
    'a string with no spaces that does not start with "/"',
  ],
  widgets: WIDGETS,
  unrendered: UNRENDERED,
  messages: OBJECT,
}

type Compile = (route: { schema: unknown; method: string; url: string; httpPart: string }) => ReturnType<AppCompiler>

/** One wrapper for each compiler, so that routes share what has been compiled with it. */
const appCompilers = new WeakMap<Compile, AppCompiler>()

/** A route with the `form` option. */
export class FormRoute {
  readonly method: 'GET' | 'POST'
  readonly part: 'body' | 'querystring'
  readonly url: string
  readonly constraints: string
  readonly options: RouteFormOptions
  readonly server: FastifyInstance
  /** The schema of the form, as the app wrote it. */
  schema: unknown
  private paramsSchema: unknown
  private paramsValidator: AppValidator | undefined
  private readonly ownCompiler: Compile | undefined
  private built: FormModel | undefined

  constructor(server: FastifyInstance, route: RouteOptions) {
    const methods = [route.method].flat().filter((method) => method !== 'HEAD')
    const refuse = (reason: string): never => {
      throw new FormsError('FST_FORMS_ROUTE', `${route.method} ${route.url}: ${reason}`)
    }
    const [method = 'GET'] = methods
    if (methods.length > 1 || (method !== 'GET' && method !== 'POST')) {
      refuse('"form" belongs on a route of one method, POST or GET, since a browser submits no other.')
    }
    const options: unknown = route.form
    const fault = isRecord(options)
      ? findFault(options, RULES, 'form.', ['view'])
      : 'The option "form" must be an object: { view }.'
    if (fault) refuse(fault)
    this.method = method as 'GET' | 'POST'
    this.part = method === 'GET' ? 'querystring' : 'body'
    this.url = route.url
    this.constraints = constraintsOf(route)
    this.options = options as RouteFormOptions
    this.server = server
    this.ownCompiler = route.validatorCompiler as Compile | undefined
    this.takeSchemas(route.schema as Data | undefined)
    if (this.schema === undefined) refuse(`"form" needs schema.${this.part}, from which it makes the fields.`)
  }

  /** Called again after the `onRoute` hooks of other plugins, which may have changed them. */
  takeSchemas(schemas: Data | undefined): void {
    this.schema = formSchemaOf(schemas, this.part)
    this.paramsSchema = withoutBuilder(schemas?.params)
  }

  /** How logs name the form. */
  get title(): string {
    return this.options.name ?? this.url
  }

  /** Not before start-up, because only then has the route's scope all of its shared schemas. */
  get model(): FormModel {
    try {
      this.built ??= new FormModel(this.schema, {
        shared: this.server.getSchemas(),
        choices: Object.keys(this.options.choices ?? {}),
        appCompiler: () => this.appCompiler,
      })
    } catch (error) {
      if (error instanceof FormsError) error.message = `${this.method} ${this.url}: ${error.message}`
      throw error
    }
    return this.built
  }

  /** Undefined until Fastify has set up validation. */
  get appCompiler(): AppCompiler | undefined {
    const { compile } = this
    if (!compile) return undefined
    const { method, url, part: httpPart } = this
    const wrapper = appCompilers.get(compile) ?? ((schema) => compile({ schema, method, url, httpPart }))
    appCompilers.set(compile, wrapper)
    return wrapper
  }

  get validatesParams(): boolean {
    return isRecord(this.paramsSchema)
  }

  /** Parameters as the route's own requests have them, for a page that asks for its form from elsewhere. */
  async readParams(given: Data): Promise<Data> {
    const { method, url, paramsSchema: schema } = this
    const params = paramsOf(url, given)
    if (!this.validatesParams) return params
    this.paramsValidator ??= this.compile?.({ schema, method, url, httpPart: 'params' })
    const answer = this.paramsValidator?.(params)
    const { error, value = params } = isPlainRecord(answer) ? answer : { error: (await answer) === false }
    if (!error) return value as Data
    throw new FormsError('FST_FORMS_PARAMS', `${fillUrl(url, params)} does not fit the params of ${method} ${url}.`)
  }

  private get compile(): Compile | undefined {
    return this.ownCompiler ?? (this.server.validatorCompiler as Compile | undefined)
  }
}

export function constraintsOf({ constraints }: RouteOptions): string {
  return Object.entries(constraints ?? {})
    .sort()
    .join()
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
