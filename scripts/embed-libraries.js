// Follows tsc. Writes the text of the bundled .eta files into the module that reads them, so that bundlers take it along.
import { writeFileSync } from 'node:fs'

const file = new URL('../dist/views/eta/bundled-libraries.js', import.meta.url)
const { BUNDLED_LIBRARIES } = await import(file)

writeFileSync(
  file,
  `// Made from views/libraries/*.eta.\nexport const BUNDLED_LIBRARIES = ${JSON.stringify(BUNDLED_LIBRARIES, null, 2)}\n`,
)
