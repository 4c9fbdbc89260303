/*
 * node scripts/run-tests.js [--long] [file or folder ...]
 *
 * Runs each test file in a process of its own, one for each core, and prints the output of those that fail.
 * tap's own runner puts loaders into every process, which cost more than most of the files do.
 */
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'

const { values, positionals } = parseArgs({ options: { long: { type: 'boolean' } }, allowPositionals: true })
const TIMEOUT_SECONDS = values.long ? 1_800 : 300

function testsIn(path) {
  if (statSync(path).isFile()) return [path]
  return readdirSync(path, { withFileTypes: true })
    .filter((entry) => (entry.isDirectory() ? entry.name !== 'node_modules' : entry.name.endsWith('.test.js')))
    .flatMap((entry) => testsIn(join(path, entry.name)))
}

const uses = (file, helper) => readFileSync(file, 'utf8').includes(`/support/${helper}.js'`)

function isInSuite(file) {
  const isLongOnly = file.endsWith('.long.test.js')
  return positionals.includes(file) || (values.long ? isLongOnly || uses(file, 'effort') : !isLongOnly)
}

async function run(file) {
  const started = performance.now()
  const env = { ...process.env, LONG: values.long ? '1' : '', TAP_TIMEOUT: String(TIMEOUT_SECONDS) }
  // tap reports a test that hangs. The second limit is for a process that no longer listens to it.
  const limits = { timeout: (TIMEOUT_SECONDS + 30) * 1_000, killSignal: 'SIGKILL' }
  const child = spawn(process.execPath, [file], { env, stdio: ['ignore', 'pipe', 'pipe'], ...limits })
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text))
  const [code] = await once(child, 'close')
  const lines = output.split('\n')
  const skipped = lines.filter((line) => /^ *ok .*# SKIP/.test(line))
  const passed = code === 0 && lines.some((line) => line.startsWith('ok '))
  const seconds = ((performance.now() - started) / 1_000).toFixed(1)
  console.log(`${passed ? 'ok  ' : 'FAIL'} ${file} (${seconds} s)`)
  for (const line of passed ? skipped : lines.filter((line) => !/^ *ok /.test(line))) console.log(`     ${line}`)
  return passed
}

const files = (positionals.length > 0 ? positionals : ['test']).flatMap(testsIn).filter(isInSuite).sort()
// The slowest start first, so that no core is left waiting for one at the end.
const isSlow = (file) => file.endsWith('.long.test.js') || uses(file, 'browser')
const waiting = [...files.filter(isSlow), ...files.filter((file) => !isSlow(file))]
const failed = []

async function work() {
  for (let file = waiting.shift(); file; file = waiting.shift()) if (!(await run(file))) failed.push(file)
}

await Promise.all(Array.from({ length: availableParallelism() }, work))
console.log(`\n${files.length - failed.length} of ${files.length} files passed in ${Math.round(process.uptime())} s`)
for (const file of failed) console.log(`FAIL ${file}`)
process.exitCode = failed.length > 0 || files.length === 0 ? 1 : 0
