import type { Field } from '../../schemas/form/field.js'
import { ANSWERED, IN_RESPONSE, PARTLY_IN_RESPONSE, SKIPPED, UNREACHABLE } from '../page/drawn-fields.js'
import type { PageForm } from '../page/page-form.js'

/** The paths of fields that the response left out, in schema order, with `*` for rows and pairs. */
export function unrenderedPaths({ root, page: { drawn } }: PageForm): string[] {
  const paths: string[] = []
  const visit = (field: Field): void => {
    const { descriptor, children } = field
    if (drawn.is(field, SKIPPED | ANSWERED) || descriptor.fixed || field.isHidden) return
    // An object's other entries, and a union's branch, have no path of their own to report.
    const hasNoPath = !field.parent || (descriptor.role === 'inner' && field.isContainer)
    if (hasNoPath || drawn.is(field, IN_RESPONSE | PARTLY_IN_RESPONSE)) {
      for (const child of children) if (child.isContainer || !drawn.is(child, IN_RESPONSE)) visit(child)
    } else {
      paths.push(descriptor.pattern)
    }
  }
  visit(root)
  return paths.length > 1 ? [...new Set(paths)] : paths
}

/** Errors that the user cannot mend, or cannot see at all, because their field is read-only, hidden or not on the page. */
export function strandedErrors(form: PageForm): { path: string; code: string; message: string }[] {
  const { drawn, errorSummary } = form.page
  const isStranded = (field: Field): boolean => {
    if (field.problems.length === 0) return false
    if (field.readOnly) return true
    if (field.path === '') return !errorSummary.isDrawn
    if (drawn.is(field, IN_RESPONSE)) return drawn.is(field, UNREACHABLE)
    return !(errorSummary.isDrawn && drawn.is(field, PARTLY_IN_RESPONSE))
  }
  return form
    .fieldsWhere(isStranded)
    .flatMap(({ path, errors }) => errors.map(({ code, message }) => ({ path, code, message })))
}
