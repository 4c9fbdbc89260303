/*
 * node scripts/run-tests.js [--long] [file or folder ...]
 *
 * Runs the tests in one process for each core, and prints the output of those that fail. Starting a process costs more
 * than most files do, and far more with the loaders of tap's own runner, so in the quick suite a folder shares one.
 */
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'

const { values, positionals } = parseArgs({ options: { long: { type: 'boolean' } }, allowPositionals: true })
const TOGETHER = fileURLToPath(new URL('../test/support/together.js', import.meta.url))
const TIMEOUT_SECONDS = values.long ? 1_800 : 300
/** Lines of TAP that say nothing about a failure. */
const ROUTINE = /^ *(?:ok |# Subtest|1\.\.\d+$|TAP version|$)/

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

async function run(name, group) {
  const started = performance.now()
  const env = { ...process.env, LONG: values.long ? '1' : '', TAP_TIMEOUT: String(TIMEOUT_SECONDS) }
  // tap reports a test that hangs. The second limit is for a process that no longer listens to it.
  const limits = { timeout: (TIMEOUT_SECONDS + 30) * 1_000, killSignal: 'SIGKILL' }
  const child = spawn(process.execPath, group.length > 1 ? [TOGETHER, ...group] : group, {
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
    ...limits,
  })
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text))
  const [code] = await once(child, 'close')
  const lines = output.split('\n')
  const skipped = lines.filter((line) => /^ *ok .*# SKIP(?! in the long suite)/.test(line))
  const passed = code === 0 && lines.some((line) => line.startsWith('ok '))
  const seconds = ((performance.now() - started) / 1_000).toFixed(1)
  console.log(`${passed ? 'ok  ' : 'FAIL'} ${name} (${seconds} s)`)
  for (const line of passed ? skipped : lines.filter((line) => !ROUTINE.test(line))) console.log(`     ${line}`)
  return passed
}

const files = (positionals.length > 0 ? positionals : ['test']).flatMap(testsIn).filter(isInSuite).sort()
const nameOf = (file) => (values.long || positionals.includes(file) ? file : dirname(file))
const groups = [...new Set(files.map(nameOf))].map((name) => [name, files.filter((file) => nameOf(file) === name)])
// The slowest start first, so that no core is left waiting for one at the end.
const isSlow = ([, group]) => group.some((file) => file.endsWith('.long.test.js') || uses(file, 'browser'))
const waiting = [...groups.filter(isSlow), ...groups.filter((group) => !isSlow(group))]
const failed = []

async function work() {
  for (let next = waiting.shift(); next; next = waiting.shift()) if (!(await run(...next))) failed.push(next[0])
}

await Promise.all(Array.from({ length: availableParallelism() }, work))
console.log(`\n${files.length} files in ${Math.round(process.uptime())} s. Failed: ${failed.join(', ') || 'none'}`)
process.exitCode = failed.length > 0 || files.length === 0 ? 1 : 0
