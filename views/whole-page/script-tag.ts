import { WORDS_ATTRIBUTE } from '../../schemas/post/rounds.js'
import { formatAttributes } from '../html/attributes.js'
import { insertScript, replaceMarkup, setOwnAttributes } from '../html/edits.js'
import { wordsOfForm } from '../html/elements.js'
import type { PageForm } from '../page/page-form.js'

/** Where the plugin serves the browser script. `goesFirst` puts its tag before the scripts in the page's `<head>`. */
export interface ScriptTag {
  src: string
  nonce: string | undefined
  goesFirst: boolean
}

/** Readies a page, or a part of one, for the browser script to start on, if it holds a form for it. */
export function readyForScript(forms: readonly PageForm[], page: string, tag: ScriptTag | undefined): string {
  const templates = forms.flatMap((form) => form.page.script?.html ?? [])
  const element = tag && `<script${formatAttributes([{ src: tag.src, nonce: tag.nonce, defer: true }])}></script>`
  let html = element ? insertScript(page, element, templates, tag.goesFirst) : page
  for (const template of templates) {
    const words = wordsOfForm(page, template)
    html = replaceMarkup(html, template, () => setOwnAttributes(template, { [WORDS_ATTRIBUTE]: words }))
  }
  return html
}
