import { readFileSync } from 'node:fs'

/*
 * The text of browser/, as scripts/build-script.js has bundled it. A bundler of the app's would leave that file behind,
 * so the build replaces this module by its result (scripts/embed-libraries.js).
 */

export const BROWSER_SCRIPT: string = readFileSync(new URL('./browser/index.js', import.meta.url), 'utf8')
