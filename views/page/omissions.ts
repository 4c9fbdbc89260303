import type { Field } from '../../schemas/form/field.js'
import { DRAWN, ENTERED, HIDDEN, SKIPPED } from './marks.js'
import type { PageForm } from './page-form.js'

/** The paths of fields that the response left out, in schema order, with `*` for rows and pairs. */
export function unrenderedPaths({ root }: PageForm): string[] {
  const paths: string[] = []
  const visit = (field: Field): void => {
    const { marks, descriptor, children } = field
    if (marks & SKIPPED || descriptor.fixed) return
    // An object's other entries, and a union's branch, have no path of their own to report.
    if (marks & (DRAWN | ENTERED) || !field.parent || (descriptor.role === 'inner' && field.isContainer)) {
      for (const child of children) if (child.isContainer || !(child.marks & DRAWN)) visit(child)
    } else {
      paths.push(descriptor.pattern)
    }
  }
  visit(root)
  return paths.length > 1 ? [...new Set(paths)] : paths
}

/** Errors that the user cannot mend, or cannot see at all, because their field is read-only, hidden or not on the page. */
export function strandedErrors(form: PageForm): { path: string; code: string; message: string }[] {
  const isStranded = ({ marks, problems, path, readOnly }: Field): boolean => {
    if (problems.length === 0) return false
    if (readOnly) return true
    if (path === '') return !form.summarised
    return marks & DRAWN ? (marks & HIDDEN) !== 0 : !(marks & ENTERED && form.summarised)
  }
  return form
    .fieldsWhere(isStranded)
    .flatMap(({ path, errors }) => errors.map(({ code, message }) => ({ path, code, message })))
}
