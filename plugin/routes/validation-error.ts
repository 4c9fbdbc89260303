import type { FormRoute } from './form-route.js'

export interface Refusal {
  path: string
  code: string
  message: string
}

/** An error like those of Fastify's own validation, so that the app's error handler treats it alike. */
export function validationError({ part }: FormRoute, refusals: readonly Refusal[]): Error {
  const validation = refusals.map(({ path, code, message }) => ({
    instancePath: path === '' ? '' : `/${path.replaceAll('.', '/')}`,
    schemaPath: '',
    keyword: code,
    params: {},
    message,
  }))
  const text = validation.map(({ instancePath, message }) => `${part}${instancePath} ${message}`).join(', ')
  return Object.assign(new Error(text), {
    code: 'FST_ERR_VALIDATION',
    statusCode: 400,
    validation,
    validationContext: part,
  })
}
