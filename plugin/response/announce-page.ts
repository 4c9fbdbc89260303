/*
 * The test helper learns a page's errors and values from the forms that drew it, since a theme may write them in any
 * way. They reach it within the process, so a page under test is the very page that users get.
 */

import { channel } from 'node:diagnostics_channel'
import type { PageForm } from '../../views/index.js'
import type { RequestContext } from '../request/context.js'

export interface PageAnnouncement {
  /** Node's own request, which `app.inject` also gives with its response. */
  request: object
  forms: readonly PageForm[]
  /** The one whose page answers in place of the handler. */
  shown: PageForm | undefined
  /** What a proxy takes off the page's addresses. */
  basePath: string
}

export const PAGES = channel('fastify-schema-forms:page')

export function announcePage(context: RequestContext, forms: readonly PageForm[]): void {
  if (!PAGES.hasSubscribers) return
  const { request, shown } = context
  PAGES.publish({ request: request.raw, forms, shown, basePath: context.publicUrl('') } satisfies PageAnnouncement)
}
