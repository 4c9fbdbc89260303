import { replaceMarkup } from '../html/edits.js'

/**
 * What a response knows of one form's summary of errors. The summary lists errors in the order of the page, but
 * `formErrors()` may place it before the fields are drawn. It is then drawn again once they are.
 */
export class ErrorSummary {
  isDrawn = false
  private placed: { html: string; redraw(fieldsHtml: string): string } | undefined = undefined
  private unlinked: { html: string; redraw(page: string): string } | undefined = undefined
  private fieldsHtml = ''

  /** The page has placed it, and it has yet to follow the fields. */
  get isWaiting(): boolean {
    return this.placed !== undefined
  }

  place(html: string, redraw: (fieldsHtml: string) => string): void {
    this.placed = { html, redraw }
  }

  /** It has a line without a link, whose control may stand elsewhere in the page. */
  linkLater(html: string, redraw: (page: string) => string): void {
    this.unlinked = { html, redraw }
  }

  /** Draws such a summary again in `html`, which is the whole `page` or a part of it. */
  linkIn(html: string, page = html): string {
    const { unlinked } = this
    return unlinked ? replaceMarkup(html, unlinked.html, () => unlinked.redraw(page)) : html
  }

  /** Takes the markup of fields, in the order in which they are drawn. */
  follow(html: string): void {
    this.fieldsHtml += html
  }

  /** Makes the summary that was placed in `page`, if one was, follow the fields that are drawn by now. */
  settleIn(page: string): string {
    const { placed, fieldsHtml } = this
    if (!placed || fieldsHtml === '') return page
    return replaceMarkup(page, placed.html, () => {
      this.placed = undefined
      return placed.redraw(fieldsHtml)
    })
  }
}
