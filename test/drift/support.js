import { Page } from '../support/page.js'

export const FORM_CHANGED = 'This form has changed since you opened it. Check your answers, then submit again'
export const SOMETHING_LOST = 'Something that you entered can no longer be saved. Submit again to save the rest'

/** Posts a page to another app than the one that drew it, as after a deployment. */
export function submitTo(app, page, changes, options) {
  return Page.post(app, page.pairs(changes, options))
}
