/*
 * `fastify-schema-forms/testing`: a browser with JavaScript off, over `app.inject`. What it posts comes from the page's
 * markup alone. The forms that drew the page only say which controls a path has, and what its errors and values are.
 *
 *   visitor.ts   sends requests, and keeps cookies
 *   page.ts      one response, and which of its forms a test means
 *   form.ts      one `<form>`: its buttons, errors and values
 *   filling.ts   turns a test's changes into what a user would do to the controls
 *   posting.ts   turns controls into a request
 */

import { Page } from './page.js'
import type { App, OpenOptions, TestPage } from './types.js'
import { Visitor } from './visitor.js'

export type { Changes, OpenOptions, PressOptions, SubmitOptions, TestPage } from './types.js'

/** Opens a page of the app as a new visitor. */
export async function openForm(app: App, url: string, { headers }: OpenOptions = {}): Promise<TestPage> {
  const visitor = new Visitor(app, headers)
  return new Page(visitor, await visitor.send({ method: 'GET', url }))
}
