import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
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

export const SOURCE = readFileSync(new URL('../../views/libraries/tailwind.eta', import.meta.url), 'utf8')

/** The theme's map, as it is written and as an object. */
export const [MAP_TEXT] = SOURCE.match(/(?<=<% defineClasses\()\{.*?\n\}/s)
export const MAP = new Function(`return ${MAP_TEXT}`)()

/** The classes on some pages, less the test's own wrapper and the two that every theme gives a field as hooks. */
export function classesOn(...pages) {
  const names = pages
    .flatMap((page) => page.all('.page [class]'))
    .flatMap((one) => one.getAttribute('class').split(' '))
  return new Set(names.filter((name) => name !== 'required' && name !== 'error'))
}
