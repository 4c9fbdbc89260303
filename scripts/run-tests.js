/*
 * node scripts/run-tests.js [--long] [file or folder ...]
 *
 * Runs the tests, and prints the output of those that fail. Starting and warming up a process costs more than most
 * files do, and far more with the loaders of tap's own runner, so in the quick suite many files share one.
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
const TIMEOUT_SECONDS = values.long ? 1_800 : 900
/** More than two cores' worth, so that one pack works while another waits for its browser. */
const PACKS = 4
/** Lines of TAP that say nothing about a failure. */
const ROUTINE = /^ *(?:ok |# Subtest|1\.\.\d+$|TAP version|$)/
/** The result of a test at the top level. Its assertions and subtests are indented, and are not counted. */
const RESULT = /^(?:not )?ok \d/
const NO_TEST = /^ok \d+ - the files load|# (?:SKIP|TODO)/
const SKIPPED = /^ *ok .*# SKIP(?! in the long suite)/

const total = { passed: 0, failed: 0 }
const failures = []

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
  const results = lines.filter((line) => RESULT.test(line) && !NO_TEST.test(line))
  const passed = results.filter((line) => line.startsWith('ok ')).length
  const isOk = code === 0 && passed > 0 && passed === results.length
  total.passed += passed
  // A process that crashes, or runs no test, counts as one failure.
  total.failed += isOk ? 0 : Math.max(results.length - passed, 1)
  if (!isOk) failures.push(name)
  const seconds = ((performance.now() - started) / 1_000).toFixed(1)
  console.log(`${isOk ? 'ok  ' : 'FAIL'} ${name} (${seconds} s)`)
  for (const line of lines.filter((line) => (isOk ? SKIPPED.test(line) : !ROUTINE.test(line))))
    console.log(`     ${line}`)
}

/** The whole quick suite: its folders are dealt out in order, so that every machine runs the same packs. */
function inPacks(files) {
  const folders = [...new Set(files.map(dirname))]
  const packs = Array.from({ length: PACKS }, (_, pack) => folders.filter((_, index) => index % PACKS === pack))
  return packs
    .filter((pack) => pack.length > 0)
    .map((pack) => [pack.join(' '), files.filter((file) => pack.includes(dirname(file)))])
}

/** A process for each file of the long suite, and otherwise for each folder or file that was named. */
function oneByOne(files) {
  const nameOf = (file) => (values.long || positionals.includes(file) ? file : dirname(file))
  const groups = [...new Set(files.map(nameOf))].map((name) => [name, files.filter((file) => nameOf(file) === name)])
  // The slowest start first, so that no core is left waiting for one at the end.
  const slowness = ([, [file]]) => (file.endsWith('.long.test.js') ? 2 : Number(uses(file, 'browser')))
  return groups.sort((one, other) => slowness(other) - slowness(one))
}

const files = (positionals.length > 0 ? positionals : ['test']).flatMap(testsIn).filter(isInSuite).sort()
const isPacked = !values.long && positionals.length === 0
const waiting = isPacked ? inPacks(files) : oneByOne(files)

async function work() {
  for (let next = waiting.shift(); next; next = waiting.shift()) await run(...next)
}

await Promise.all(Array.from({ length: isPacked ? PACKS : availableParallelism() }, work))
console.log(`\n${files.length} files in ${Math.round(process.uptime())} s`)
for (const name of failures) console.log(`Failed: ${name}`)
console.log(`${total.passed} passed, ${total.failed} failed`)
process.exitCode = total.failed > 0 || total.passed === 0 ? 1 : 0
