export type ErrorCode =
  | 'FST_FORMS_OPTION'
  | 'FST_FORMS_VIEWS'
  | 'FST_FORMS_ETA'
  | 'FST_FORMS_REGISTERED'
  | 'FST_FORMS_ROUTE'
  | 'FST_FORMS_SCHEMA'
  | 'FST_FORMS_MULTIPART'
  | 'FST_FORMS_NO_FORM'
  | 'FST_FORMS_PARAMS'
  | 'FST_FORMS_CHOICES'
  | 'FST_FORMS_CHECK'
  | 'FST_FORMS_ACCESS'
  | 'FST_FORMS_INTENT'
  | 'FST_FORMS_FIELD'
  | 'FST_FORMS_PARSER'
  | 'FST_FORMS_WIDGET'
  | 'FST_FORMS_LIBRARY'
  | 'FST_FORMS_CYCLE'
  | 'FST_FORMS_ALIAS'
  | 'FST_FORMS_BLOCK'
  | 'FST_FORMS_RECURSION'
  | 'FST_FORMS_TEMPLATE'
  | 'FST_FORMS_UNRENDERED'
  | 'FST_FORMS_TESTING'
  | 'FST_FORMS_LIMIT'
  | 'FST_FORMS_CHARSET'
  | 'FST_FORMS_BODY'

const CLIENT_STATUS: Partial<Record<ErrorCode, number>> = {
  FST_FORMS_BODY: 400,
  FST_FORMS_INTENT: 400,
  FST_FORMS_PARAMS: 400,
  FST_FORMS_LIMIT: 413,
  FST_FORMS_CHARSET: 415,
}

/** A fault for a programmer, designer or client to mend. Mistakes in answers are field errors instead. */
export class FormsError extends Error {
  readonly code: ErrorCode
  readonly statusCode: number

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options)
    this.name = 'FormsError'
    this.code = code
    this.statusCode = CLIENT_STATUS[code] ?? 500
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
