/*
 * Runs the main suites on the lowest version of each peer, which lowest/package.json pins. It also pins
 * light-my-request, whose later versions ask for Node 22, and Ajv, whose plugins must share Fastify's copy. After a
 * change, run this in that folder:
 *
 *   npm install --package-lock-only --omit-lockfile-registry-resolved
 */
import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import semver from 'semver'
import t from 'tap'
import { env } from './own-process.js'

const SUITES = ['plugin', 'widgets', 'uploads', 'structure', 'upgrade', 'hypermedia']
/** Browsers and long searches say little about a peer. */
const SLOW = /support\/browser\.js'|from 'fast-check'/

/** The starts of the titles of tests that assert what only a later peer does. */
const NEED_LATER = [
  // Eta 3.5 has no block() or capture(), gives an include none of the page's data, and ends no line with a semicolon.
  'helpers, includes and layout blocks',
  "fields printed into Eta's capture",
  "a library's include is found beside it",
  'an Eta that prints text by a call',
  // Fastify 5.0 reads request.body even where it has nothing to validate.
  'a post is read once',
  // It does not recognise the type "application/json x", so the form refuses such a body in its own words.
  'the answers are those of the same route without a form',
  // A known fault: with these versions, a multipart body that is cut short over HTTP/2 sometimes gets no answer.
  'HTTP.2 gets the answers',
]

t.setTimeout(900_000)

const root = fileURLToPath(new URL('../..', import.meta.url))
const read = (...path) => readFileSync(join(...path), 'utf8')
// The S3 range is wide so that an app with an old SDK can install the package. Such an SDK fails the store's first write.
const { '@aws-sdk/client-s3': _s3, ...peerDependencies } = JSON.parse(read(root, 'package.json')).peerDependencies

const pinned = JSON.parse(read(root, 'test/package/lowest/package.json')).dependencies

const work = mkdtempSync(join(tmpdir(), 'forms-lowest-'))
t.teardown(() => rmSync(work, { recursive: true, force: true }))

/** A copy of the project with all its packages but the pinned ones, which it therefore finds in the folder above. */
function copyProject(folder) {
  for (const entry of ['package.json', 'README.md', 'dist', 'docs', 'scripts', 'test', 'views'])
    cpSync(join(root, entry), join(folder, entry), { recursive: true })
  const { dependencies, devDependencies } = JSON.parse(read(root, 'package.json'))
  for (const name of Object.keys({ ...dependencies, ...devDependencies })) {
    if (name in pinned) continue
    const link = join(folder, 'node_modules', name)
    mkdirSync(dirname(link), { recursive: true })
    symlinkSync(join(root, 'node_modules', name), link, 'junction')
  }
}

function run(t, cwd, [command, ...args], settings) {
  const { status, stdout, stderr } = spawnSync(command, args, {
    cwd,
    env: { ...env, ...settings },
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  })
  const output = (stdout + stderr).replace(/^ *(?:ok |# Subtest|1\.\.).*\n|^\n/gm, '')
  t.equal(status, 0, 'it succeeds', { output })
  return stdout
}

const project = join(work, 'project')

t.test('the lowest version of each range is the one under test', async (t) => {
  cpSync(join(root, 'test/package/lowest'), work, { recursive: true })
  run(t, work, ['npm', 'ci', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'])
  copyProject(project)
  for (const [name, range] of Object.entries(peerDependencies)) {
    const folder = join('node_modules', name)
    t.ok(createRequire(join(project, 'package.json')).resolve(name).includes(join(work, folder)), name)
    t.equal(JSON.parse(read(work, folder, 'package.json')).version, semver.minVersion(range).version, name)
  }
})

for (const suite of SUITES) {
  t.test(suite, async (t) => {
    const files = readdirSync(join(project, 'test', suite))
      .filter((name) => /(?<!\.long)\.test\.js$/.test(name))
      .map((name) => join('test', suite, name))
      .filter((file) => !SLOW.test(read(project, file)))
    const settings = { TAP_GREP: `/^(?:${NEED_LATER.join('|')})/`, TAP_INVERT: '1', TAP_TIMEOUT: '600' }
    const output = run(t, project, [process.execPath, 'test/support/together.js', ...files], settings)
    const passed = output.match(/^ok .*# time=/gm) ?? []
    t.ok(passed.length > files.length, `${passed.length} tests in ${files.length} files`)
  })
}
