import { FormsError } from '../../schemas/support/errors.js'
import { type PageForm, strandedErrors, unrenderedPaths } from '../../views/index.js'
import type { RequestContext } from '../request/context.js'
import type { FormRoute } from '../routes/form-route.js'

const MAX_REMEMBERED_FINDINGS = 10_000
const MAX_LOGGED_ERRORS = 20

export function reportUnrendered({ request, registration }: RequestContext, route: FormRoute, form: PageForm): void {
  const mode = route.options.unrendered ?? registration.options.unrendered ?? 'warn'
  const unrendered = mode === 'off' ? [] : unrenderedPaths(form)
  if (unrendered.length === 0) return
  const finding = { form: route.title, unrendered }
  const message = `The form ${finding.form} has fields that the page never rendered: ${unrendered.join(', ')}`
  if (mode === 'error')
    throw new FormsError('FST_FORMS_UNRENDERED', `${message}. Draw them, or name them in skipFields().`)
  if (typeof mode === 'function') {
    Promise.resolve(mode(finding, request)).catch((err: unknown) =>
      request.log.error({ err }, 'The "unrendered" function failed'),
    )
  } else if (isNews(registration.engine.production ? registration.logged : loggedFor(request), message)) {
    request.log.warn(finding, message)
  }
}

const loggedByRequest = new WeakMap<object, Set<string>>()

/** One form in each row of a table is one finding. */
function loggedFor(request: object): Set<string> {
  const logged = loggedByRequest.get(request) ?? new Set()
  loggedByRequest.set(request, logged)
  return logged
}

function isNews(logged: Set<string>, finding: string): boolean {
  if (logged.has(finding)) return false
  if (logged.size >= MAX_REMEMBERED_FINDINGS) logged.clear()
  logged.add(finding)
  return true
}

export function reportStranded({ request }: RequestContext, route: FormRoute, form: PageForm): void {
  const errors = strandedErrors(form).slice(0, MAX_LOGGED_ERRORS)
  if (errors.length === 0) return
  const paths = [...new Set(errors.map(({ path }) => path || '(the whole form)'))]
  request.log.warn(
    { form: route.title, errors },
    `The form ${route.title} has errors that the user cannot mend on the page: ${paths.join(', ')}`,
  )
}
