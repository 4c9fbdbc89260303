import { execFileSync } from 'node:child_process'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

const { resolve } = createRequire(import.meta.url)
const CLI = join(dirname(resolve('@tailwindcss/cli/package.json')), 'dist/index.mjs')

/** Runs Tailwind's own command in a folder, and gives the CSS. */
export function buildCss(cwd, input) {
  return execFileSync(process.execPath, [CLI, '--input', input], { cwd, encoding: 'utf8', stdio: 'pipe' })
}

let built

/** The CSS for the theme as it comes. */
export function stockCss() {
  built ??= buildCss(fileURLToPath(new URL('.', import.meta.url)), 'tailwind.css')
  return built
}

/** The classes that some CSS has a rule for. */
export function classesIn(css) {
  const selectors = css.match(/(?<=^\s*(?::\w+\()?\.)(?:\\.|[\w-])+/gm)
  return new Set(selectors.map((name) => name.replace(/\\(.)/g, '$1')))
}
