import { Problem } from '../support/problem.js'
import type { Field } from './field.js'

/*
 * A field that the route's `access` hides is read-only and secret (json-schema/access.ts), which guards its value.
 * It stays among its parent's `children`, so that the value reaches the handler. What is left to do is here: the
 * field itself is not drawn, listed or named in an error.
 */

export function isHidden(field: Field): boolean {
  const { descriptor, children, form } = field
  if (descriptor.access === 'hidden') return true
  if (form.input.lacksAccess) return field.parent !== undefined && !wasPosted(field)
  const isAlwaysOpenGroup = field.isObject && descriptor.role === 'property' && !descriptor.onDemand
  return isAlwaysOpenGroup && children.length > 0 && children.every(isHidden)
}

/** If `access` could not be asked, any field may be hidden. So the page shows only what the post itself held. */
function wasPosted(field: Field): boolean {
  const wasDrawn = field.wasOnPage && field.form.input.post?.root.isHandWritten === false
  if (field.isContainer) return wasDrawn || field.children.some(wasPosted)
  const { postedTexts, postedParts, postedFiles, isFilled, descriptor } = field
  if (postedTexts || postedParts || postedFiles?.uploads.length) return true
  return wasDrawn && (!isFilled || descriptor.role === 'control')
}

/** The error of a hidden field could name it or quote it. The user learns that there is one, and the log says which. */
export function reportHidden(field: Field, { code }: Problem): void {
  const { pattern } = field.descriptor
  const message = `"${pattern}" is hidden by "access" and has an error, so the user is told only that the form cannot be saved`
  field.form.settings.warn({ field: pattern, code }, message)
  let root = field
  while (root.parent) root = root.parent
  root.report(new Problem('unsavable'))
}
