import { readFileSync } from 'node:fs'

/*
 * The texts of browser/, as scripts/build-script.js has bundled them. An app's bundler would leave those files behind,
 * so the build replaces this module by its result (scripts/embed-libraries.js).
 */

const read = (path: string): string => readFileSync(new URL(path, import.meta.url), 'utf8')

export const BROWSER_SCRIPTS = { main: read('./browser/index.js'), tags: read('./browser/tags/index.js') }
