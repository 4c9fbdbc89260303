// Arguments name the measures to run; without any, all do. See docs/performance.md.
import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { cpus } from 'node:os'
import { fileURLToPath } from 'node:url'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'

process.env.NODE_ENV = 'production'
setFlagsFromString('--expose-gc')
globalThis.gc = runInNewContext('gc')

const cwd = fileURLToPath(new URL('.', import.meta.url))
if (
  !existsSync(`${cwd}node_modules`) &&
  spawnSync('npm ci --ignore-scripts', { cwd, shell: true, stdio: 'inherit' }).status !== 0
) {
  process.exit(1)
}

const { measureFromData } = await import('./from-data.js')
const { httpMeasures, measureStartUp } = await import('./http.js')
const { measureLarge, measureSteps } = await import('./journeys.js')
const { measureLookup } = await import('./lookup.js')
const { measureOnce } = await import('./once.js')
const { renderMeasures } = await import('./render.js')
const { measureScaling } = await import('./scaling.js')
const { measureScript } = await import('./script.js')
const measures = {
  ...renderMeasures,
  ...httpMeasures,
  large: measureLarge,
  steps: measureSteps,
  scaling: measureScaling,
  lookup: measureLookup,
  once: measureOnce,
  script: measureScript,
  'from-data': measureFromData,
  'start-up': measureStartUp,
}

function report(title, medians, unit, ratio) {
  const figures = medians.map((value) => value.toFixed(value >= 100 ? 0 : 2)).join(' / ')
  console.log(`${title.padEnd(54)} ${`${figures} ${unit}`.padEnd(22)} ${ratio.toFixed(2).padStart(7)}`)
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`)
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(measures)
for (const name of wanted) {
  if (!measures[name]) throw new Error(`There is no measure "${name}". There are: ${Object.keys(measures).join(', ')}`)
  await measures[name](report)
}
