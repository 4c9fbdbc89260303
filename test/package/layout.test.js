import { spawnSync } from 'node:child_process'
import { chmodSync, cpSync, readdirSync, readFileSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, join, relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { findBrowser, NO_BROWSER } from '../../scripts/find-browser.js'

const root = fileURLToPath(new URL('../..', import.meta.url))
const read = (path) => readFileSync(join(root, path), 'utf8')

function sourcesIn(folder) {
  const files = readdirSync(join(root, folder), { recursive: true })
  return files.filter((file) => file.endsWith('.ts')).map((file) => join(folder, file))
}

/** The top folders and the packages that a folder's files import. */
function importsOf(folder) {
  const targets = sourcesIn(folder).flatMap((file) =>
    [...read(file).matchAll(/(?:\bfrom |^import |\bimport\()'([^']+)'/gm)].map(([, name]) =>
      name.startsWith('.')
        ? relative('.', join(dirname(file), name)).split(sep)[0]
        : /^(?:@[^/]+\/)?[^/]+/.exec(name)[0],
    ),
  )
  return [...new Set(targets)].filter((name) => name !== folder && !isBuiltin(name)).sort()
}

t.test('imports go one way, and only to packages that users have', async (t) => {
  t.strictSame(importsOf('schemas'), ['ajv', 'ajv-formats'])
  t.strictSame(importsOf('views'), ['eta', 'schemas'])
  const { dependencies, peerDependencies, peerDependenciesMeta } = JSON.parse(read('package.json'))
  const installed = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !peerDependenciesMeta[name])
  t.strictSame(
    importsOf('plugin').filter((name) => !installed.includes(name)),
    ['schemas', 'views'],
  )
})

t.test('docs/errors.md has a remedy for each error code, and no other code', async (t) => {
  const codesIn = (text, pattern) => [...new Set(text.match(pattern))].sort()
  const sources = ['plugin', 'views', 'schemas']
    .flatMap(sourcesIn)
    .filter((file) => file !== join('schemas', 'errors.ts'))
  const thrown = codesIn(sources.map(read).join(), /FST_FORMS_[A-Z_]+/g)
  t.strictSame(codesIn(read('schemas/errors.ts'), /FST_FORMS_[A-Z_]+/g), thrown)
  t.strictSame(codesIn(read('docs/errors.md'), /(?<=^\| `)FST_FORMS_[A-Z_]+(?=` +\| \S.* \| \S.* \|$)/gm), thrown)
})

t.test('the browser is the one that CHROME_PATH names, else one on PATH', async (t) => {
  const folder = t.testdir({ chromium: '', mine: '', unrunnable: '' })
  for (const name of ['chromium', 'mine']) chmodSync(join(folder, name), 0o755)
  t.equal(findBrowser({ PATH: folder }), join(folder, 'chromium'))
  t.equal(findBrowser({ PATH: folder, CHROME_PATH: join(folder, 'mine') }), join(folder, 'mine'))
  t.equal(findBrowser({ PATH: folder, CHROME_PATH: join(folder, 'unrunnable') }), undefined)
})

/** Runs the set-up in a small project whose `npm` only says what it was asked. */
function setUp(t, { installed, args = [] }) {
  const lock = (version) => JSON.stringify({ packages: { '': {}, 'node_modules/a': { version } } })
  const folder = t.testdir({
    'package.json': '{ "type": "module" }',
    'package-lock.json': lock('2.0.0'),
    node_modules: installed ? { '.package-lock.json': lock(installed) } : {},
    plugin: installed === '2.0.0' ? {} : { 'index.ts': '' },
    schemas: {},
    views: {},
    bin: { npm: '#!/bin/sh\necho "$1 $2"' },
  })
  chmodSync(join(folder, 'bin/npm'), 0o755)
  cpSync(join(root, 'scripts'), join(folder, 'scripts'), { recursive: true })
  const env = { PATH: join(folder, 'bin'), CHROME_PATH: join(folder, 'no-browser') }
  const { status, stdout, stderr } = spawnSync(process.execPath, ['scripts/set-up.js', ...args], {
    cwd: folder,
    env,
    encoding: 'utf8',
  })
  return [status, stdout + stderr]
}

for (const installed of [undefined, '1.0.0']) {
  t.test(`set-up installs and builds when packages are ${installed ? 'out of date' : 'missing'}`, async (t) => {
    t.strictSame(setUp(t, { installed }), [0, 'ci --include=dev\nrun build\n'])
  })
}

t.test('set-up fails with one line when there is no browser', async (t) => {
  t.strictSame(setUp(t, { installed: '2.0.0', args: ['--browser'] }), [1, `${NO_BROWSER}\n`])
})
