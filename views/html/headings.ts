import { FormsError } from '../../schemas/support/errors.js'

export function headingTag(level: unknown): string {
  if (/^[1-6]$/.test(String(level))) return `h${level}`
  throw new FormsError(
    'FST_FORMS_TEMPLATE',
    `renderAnswers() takes a "headingLevel" from 1 to 6, not ${String(level)}.`,
  )
}
