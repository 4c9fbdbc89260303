// Installs and builds whatever a fresh clone lacks.
// --example adds the example application, --browser Chromium, --firefox Firefox, and --stores the stores' servers.
import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { CHROMIUM, FIREFOX, findBrowser } from './find-browser.js'
import { findServer, SERVERS } from './find-server.js'

const root = fileURLToPath(new URL('..', import.meta.url))
const SOURCES = ['plugin', 'schemas', 'views']

function succeeds(command) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }
  return spawnSync(command, { cwd: root, env, stdio: 'inherit', shell: true }).status === 0
}

function changedAt(path) {
  return statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0
}

function isBuilt(output, folders) {
  const built = changedAt(output)
  const sources = folders.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)),
  )
  return sources.every((file) => !/\.(?:ts|eta)$/.test(file) || changedAt(file) <= built)
}

/** `tsc` alone, as an editor runs it, gives a new dist/ without the build's second step (embed-libraries.js). */
function isHalfBuilt() {
  const path = join(root, 'dist/views/eta/bundled-libraries.js')
  return existsSync(path) && readFileSync(path, 'utf8').startsWith('import')
}

function packagesIn(lockFile) {
  const path = join(root, lockFile)
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).packages : {}
}

/** By versions, since a checkout or a pull gives the lock file a new date whether or not a package changed. */
function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json')
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional, devOptional }]) =>
      path === '' || optional || devOptional || installed[path]?.version === version,
  )
}

function has(program) {
  return spawnSync(program, ['--version']).status === 0
}

function installWithApt(packages) {
  if (process.getuid?.() === 0 && has('apt-get')) succeeds(`apt-get update -qq && apt-get install -y -qq ${packages}`)
}

function provide(browser) {
  if (findBrowser(process.env, browser)) return
  if (!process.env[browser.variable]) installWithApt(`${browser.debianPackage} fonts-liberation`)
  if (findBrowser(process.env, browser)) return
  console.error(browser.whenMissing)
  process.exit(1)
}

/** Only installs: the tests start each server themselves. */
function provideServer(server) {
  if (findServer(server)) return
  if (server.debianPackage) installWithApt(server.debianPackage)
  else if (has('micromamba'))
    succeeds(
      `micromamba create -y -q -p "${server.condaFolder}" --override-channels -c conda-forge ${server.condaPackage}`,
    )
  if (findServer(server)) return
  console.error(`${server.whenMissing}${process.env.ALL_STORES ? '' : ' Its tests will be skipped.'}`)
  if (process.env.ALL_STORES) process.exit(1)
}

if (!isInstalled() && !succeeds('npm ci --include=dev --ignore-scripts')) process.exit(1)
const needsBuild = !isBuilt('dist/plugin/index.js', SOURCES) || isHalfBuilt()
if (needsBuild && !succeeds('npm run build')) process.exit(1)

if (process.argv.includes('--example') && !isBuilt('example-app/dist/server.js', [...SOURCES, 'example-app/src'])) {
  if (!succeeds('npm run build:example')) process.exit(1)
}

if (process.argv.includes('--browser')) provide(CHROMIUM)
if (process.argv.includes('--firefox')) provide(FIREFOX)
if (process.argv.includes('--stores')) for (const server of Object.values(SERVERS)) provideServer(server)
