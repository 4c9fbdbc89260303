// Ends the build. Writes the text of the bundled .eta files, and of the browser script, into the modules that read
// them, so that bundlers take it along.
import { writeFileSync } from 'node:fs'

for (const [path, name, source] of [
  ['browser-script.js', 'BROWSER_SCRIPTS', 'views/browser/'],
  ['eta/bundled-libraries.js', 'BUNDLED_LIBRARIES', 'views/libraries/*.eta'],
]) {
  const file = new URL(`../dist/views/${path}`, import.meta.url)
  const text = JSON.stringify((await import(file))[name], null, 2)
  writeFileSync(file, `// Made from ${source}.\nexport const ${name} = ${text}\n`)
}
