import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { samplesOf } from '../support/manual.js'
import { Page } from '../support/page.js'
import { env } from './own-process.js'

t.setTimeout(900_000)

const root = fileURLToPath(new URL('../..', import.meta.url))
const work = mkdtempSync(join(tmpdir(), 'forms-package-'))
t.teardown(() => rmSync(work, { recursive: true, force: true }))

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: 'utf8' })
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stdout}${stderr}`)
  return stdout
}

function write(folder, files) {
  for (const [name, text] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), text)
  }
}

/** Packing builds, so it works on a copy: other tests are reading the checkout's dist/. */
function copySource(name) {
  const folder = join(work, name)
  const isSource = (entry) => !['node_modules', 'dist', '.git', '.tap', 'example-app'].includes(entry)
  for (const entry of readdirSync(root).filter(isSource))
    cpSync(join(root, entry), join(folder, entry), { recursive: true })
  return folder
}

function install(name, ...packages) {
  const folder = join(work, name)
  write(folder, [['package.json', '{ "private": true }']])
  run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages)
  return folder
}

/** The samples of a page that name their file, as [file, text]. */
const filesOf = (page) => samplesOf(page).flatMap(({ file, code }) => (file ? [[file, code]] : []))

/** Runs a server, and gives what `Page` needs of an app. */
async function serve(t, cwd, file = 'server.mjs') {
  const server = spawn(process.execPath, [file], {
    cwd,
    env: { ...env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const ended = once(server, 'exit')
  t.teardown(() => server.kill() && ended)
  const warnings = []
  const origin = await new Promise((resolve, reject) => {
    ended.then(() => reject(new Error(`${file} stopped`)))
    createInterface(server.stdout).on('line', (line) => {
      const { level, msg } = JSON.parse(line)
      if (level >= 40) warnings.push(msg)
      if (msg.startsWith('Server listening at ')) resolve(msg.split(' ').at(-1))
    })
  })
  const inject = async ({ url, method, headers, payload }) => {
    const response = await fetch(origin + url, { method, headers, body: payload })
    return { statusCode: response.status, body: await response.text() }
  }
  return { inject, warnings }
}

async function tryReadme(t, folder) {
  write(folder, filesOf('README.md').slice(0, 2))
  const page = await Page.open(await serve(t, folder), '/signup')
  const rejected = await page.submit({ email: 'ada', age: '36' })
  t.strictSame([rejected.status, rejected.summary.length, rejected.value('age')], [422, 1, '36'])
  t.strictSame((await page.submit({ email: 'taken@example.com', age: '36' })).summary.length, 1)
  const accepted = await rejected.submit({ email: 'ada@example.com' })
  t.strictSame(JSON.parse(accepted.html), { email: 'ada@example.com', age: 36, newsletter: false })
}

const source = copySource('source')
symlinkSync(join(root, 'node_modules'), join(source, 'node_modules'))
const [packed] = JSON.parse(run(source, 'npm', 'pack', '--json', '--silent'))
const PEERS = ['fastify', '@fastify/view', 'eta']
const app = install('app', join(source, packed.filename), ...PEERS)

t.test('the tarball holds the build, the libraries and the manual, and nothing else', async (t) => {
  const paths = packed.files.map(({ path }) => path)
  const libraries = ['plain.eta', 'plain.css', 'bootstrap.eta', 'govuk.eta', 'tailwind.eta'].map(
    (name) => `views/libraries/${name}`,
  )
  for (const path of [...libraries, 'dist/plugin/index.d.ts', 'docs/routes.md', 'docs/recipes/log-in.md', 'LICENSE'])
    t.ok(paths.includes(path), path)
  const expected = /^(?:dist\/.*\.(?:js|d\.ts)|views\/libraries\/.*|docs\/.*\.md|README\.md|LICENSE|package\.json)$/
  t.strictSame(
    paths.filter((path) => !expected.test(path)),
    [],
  )
})

t.test("the app's Fastify, Eta and @fastify/view are the only copies, and nothing optional is installed", async (t) => {
  const installed = Object.keys(JSON.parse(readFileSync(join(app, 'package-lock.json'))).packages)
  const copiesOf = (name) => installed.filter((path) => path.endsWith(`node_modules/${name}`))
  for (const name of PEERS) t.strictSame(copiesOf(name), [`node_modules/${name}`])
  t.strictSame(['@aws-sdk/client-s3', '@fastify/multipart', 'zod', 'typebox', 'typescript'].flatMap(copiesOf), [])
})

t.test("the README's first example", (t) => tryReadme(t, app))

t.test('getting started', async (t) => {
  write(app, filesOf('docs/getting-started.md'))
  const server = await serve(t, app)
  const blank = await Page.open(server, '/speakers/new')
  t.match((await Page.open(server, blank.find('link').getAttribute('href'))).html, '.sf-field')
  const list = await blank.submit({ name: 'Ada', email: 'ada@example.com', track: 'Design' })
  t.equal(list.find('ul').text.trim(), 'Ada, Design')
  t.strictSame(server.warnings, [])
})

t.test('a CommonJS app, with its own CommonJS Eta', async (t) => {
  const server = `
    const forms = require('fastify-schema-forms')
    const eta = new (require('eta').Eta)()
    const app = require('fastify')({ logger: true })
    const body = { type: 'object', required: ['age'], properties: { age: { type: 'integer' } } }
    app.register(require('@fastify/view'), { engine: { eta }, root: 'views' })
    app.register(forms, { eta })
    app.register(async (scope) => {
      scope.post('/', { schema: { body }, form: { view: 'common' } }, async () => [Object.keys(forms), forms.describe(body)[0].label])
    })
    app.listen({ port: 0 })`
  write(app, [
    ['server.cjs', server],
    ['views/common.eta', '<%~ renderForm(it.form) %>'],
  ])
  const rejected = await Page.post(await serve(t, app, 'server.cjs'), { age: '<x>' })
  t.strictSame([rejected.status, rejected.value('age')], [422, '<x>'])
  const [names, label] = JSON.parse((await rejected.submit({ age: '3' })).html)
  t.strictSame(
    [names.filter((name) => name !== '__esModule'), label],
    [['default', 'describe', 'englishMessages'], 'Age'],
  )
})

t.test('the published types compile with only the peers, as an ES module and as CommonJS', async (t) => {
  const code = `
    import { Eta } from 'eta'
    import Fastify from 'fastify'
    import forms from 'fastify-schema-forms'
    import { redisStore } from 'fastify-schema-forms/stores'
    const app = Fastify()
    app.register(forms, { eta: new Eta(), store: redisStore({ sendCommand: async () => null }) })
    app.post('/', { form: { view: 'page' } }, async (_request, reply) => reply.view('page', { form: await reply.form() }))`
  const typeRoots = [join(root, 'node_modules/@types')]
  const compilerOptions = { module: 'NodeNext', strict: true, noEmit: true, types: ['node'], typeRoots }
  const files = ['app.mts', 'app.cts']
  write(app, [...files.map((file) => [file, code]), ['tsconfig.json', JSON.stringify({ compilerOptions, files })]])
  t.equal(run(app, process.execPath, join(root, 'node_modules/typescript/bin/tsc')), '')
})

t.test('installing from a git URL builds the package', async (t) => {
  const repository = copySource('repository')
  run(repository, 'git', 'init', '-q')
  run(repository, 'git', 'add', '.')
  run(
    repository,
    'git',
    '-c',
    'user.name=Test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '-qm',
    'Test',
    '--no-gpg-sign',
    '--no-verify',
  )
  t.notOk(existsSync(join(repository, 'dist')))
  await tryReadme(t, install('from-git', `git+file://${repository}`, ...PEERS))
})
