import { readFileSync } from 'node:fs'

/*
 * The text of each library that comes with the package. A bundler would leave the .eta files behind, so the build
 * replaces this module by its result (scripts/embed-libraries.js). Export nothing here that JSON cannot hold.
 */

export const BUNDLED_LIBRARIES: Readonly<Record<string, string>> = Object.fromEntries(
  ['plain', 'bootstrap', 'govuk', 'tailwind'].map((name) => [
    `@forms/${name}`,
    readFileSync(new URL(`../../../views/libraries/${name}.eta`, import.meta.url), 'utf8'),
  ]),
)
