import { spawnSync } from 'node:child_process'
import { chmodSync, cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import semver from 'semver'
import t from 'tap'
import { FIREFOX, findBrowser, NO_BROWSER } from '../../scripts/find-browser.js'

const root = fileURLToPath(new URL('../..', import.meta.url))

t.test('every package runs on the oldest Node that this one supports, so npm warns of none', async (t) => {
  const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'))
  const oldest = semver.minVersion(packages[''].engines.node)
  const unfit = Object.entries(packages).filter(([, { engines }]) => !semver.satisfies(oldest, engines?.node ?? '*'))
  t.strictSame(
    unfit.map(([path]) => path),
    [],
  )
})

t.test('the browser is the one that CHROME_PATH names, else one on PATH', async (t) => {
  const folder = t.testdir({ chromium: '', mine: '', unrunnable: '' })
  for (const name of ['chromium', 'mine']) chmodSync(join(folder, name), 0o755)
  t.equal(findBrowser({ PATH: folder }), join(folder, 'chromium'))
  t.equal(findBrowser({ PATH: folder, CHROME_PATH: join(folder, 'mine') }), join(folder, 'mine'))
  t.equal(findBrowser({ PATH: folder, CHROME_PATH: join(folder, 'unrunnable') }), undefined)
})

/** Runs the set-up in a small project whose `npm` only says what it was asked. */
function setUp(t, { installed, args = [], views = {}, dist = {}, bin = {}, env: more = {} }) {
  const lock = (version) => JSON.stringify({ packages: { '': {}, 'node_modules/a': { version } } })
  const folder = t.testdir({
    'package.json': '{ "type": "module" }',
    'package-lock.json': lock('2.0.0'),
    node_modules: installed ? { '.package-lock.json': lock(installed) } : {},
    plugin: installed === '2.0.0' ? {} : { 'index.ts': '' },
    schemas: {},
    views,
    dist,
    'example-app': { src: { 'server.ts': '' } },
    bin: { npm: '#!/bin/sh\necho "$1 $2"', ...bin },
  })
  for (const name of ['npm', ...Object.keys(bin)]) chmodSync(join(folder, 'bin', name), 0o755)
  cpSync(join(root, 'scripts'), join(folder, 'scripts'), { recursive: true })
  const env = { PATH: join(folder, 'bin'), CHROME_PATH: join(folder, 'no-browser'), ...more }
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

t.test('set-up builds when an .eta file is newer than the build', async (t) => {
  t.strictSame(setUp(t, { installed: '2.0.0', views: { 'plain.eta': '' } }), [0, 'run build\n'])
})

t.test('set-up builds after tsc alone, and not after a whole build', async (t) => {
  const after = (path) => {
    const dist = { views: { eta: { 'bundled-libraries.js': readFileSync(join(root, path), 'utf8') } } }
    return setUp(t, { installed: '2.0.0', dist })
  }
  t.strictSame(after('views/eta/bundled-libraries.ts'), [0, 'run build\n'])
  t.strictSame(after('dist/views/eta/bundled-libraries.js'), [0, ''])
})

t.test('set-up fails with one line when there is no browser', async (t) => {
  t.strictSame(setUp(t, { installed: '2.0.0', args: ['--browser'] }), [1, `${NO_BROWSER}\n`])
})

t.test('set-up asks for Firefox in the long suite alone, and fails with one line without it', async (t) => {
  const { scripts } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
  const asking = Object.keys(scripts).filter((name) => scripts[name].includes('--firefox'))
  t.strictSame(asking, ['test:long'])
  const options = { installed: '2.0.0', args: ['--firefox'], env: { FIREFOX_PATH: 'no-browser' } }
  t.strictSame(setUp(t, options), [1, `${FIREFOX.whenMissing}\n`])
})

t.test('set-up installs a missing Firefox with apt, if it is root', async (t) => {
  const apt = '#!/bin/sh\necho "$*"\nif [ $1 = install ]; then /bin/cp bin/npm bin/firefox-esr; fi'
  const [, output] = setUp(t, { installed: '2.0.0', args: ['--firefox'], bin: { 'apt-get': apt } })
  const isInstalled = output === 'update -qq\ninstall -y -qq firefox-esr fonts-liberation\n'
  // Outside PATH there may be a Firefox that this test cannot hide.
  t.equal(isInstalled, process.getuid?.() === 0 && !findBrowser({}, FIREFOX), output)
})

t.test('set-up says which servers of the stores are missing, and fails for that only with ALL_STORES', async (t) => {
  const options = { installed: '2.0.0', args: ['--stores'] }
  t.match(setUp(t, options), [0, /Redis is missing.*skipped\.\nSeaweedFS.*skipped/])
  t.equal(setUp(t, { ...options, env: { ALL_STORES: '1' } })[0], 1)
})

t.test('set-up builds the example when asked', async (t) => {
  t.strictSame(setUp(t, { installed: '2.0.0', args: ['--example'] }), [0, 'run build:example\n'])
})

t.test('the runner picks the files of each suite, and fails if one fails or reports nothing', async (t) => {
  const passing = 'console.log("ok 1")'
  const withTap = (assertion) => `import t from 'tap'; t.test('a', async (t) => t.${assertion}())`
  const cwd = t.testdir({
    'package.json': '{ "type": "module" }',
    test: {
      quick: { 'a.test.js': passing, 'helper.js': 'process.exit(1)' },
      sized: { 'a.test.js': `// '../support/${'effort'}.js'\n${passing}; process.exitCode = Number(process.env.LONG)` },
      slow: { 'a.long.test.js': passing },
    },
    shared: {
      'a.test.js': withTap('pass'),
      'b.test.js': withTap('fail'),
      'c.test.js': `import t from 'tap'; t.skip('a')`,
    },
    silent: { 'a.test.js': '' },
    none: {},
  })
  const run = (...args) => {
    const options = { cwd, encoding: 'utf8' }
    const { status, stdout } = spawnSync(process.execPath, [join(root, 'scripts/run-tests.js'), ...args], options)
    const results = [...stdout.matchAll(/^(ok|FAIL) +(?:test\W)?(\w+)/gm)]
    return [status, stdout.trim().split('\n').at(-1), ...results.map(([, result, name]) => `${name} ${result}`).sort()]
  }
  t.strictSame(run(), [0, '2 passed, 0 failed', 'quick ok', 'sized ok'])
  t.strictSame(run('--long'), [1, '2 passed, 1 failed', 'sized FAIL', 'slow ok'])
  t.strictSame(run('shared', 'silent'), [1, '1 passed, 2 failed', 'shared FAIL', 'silent FAIL'])
  t.strictSame(run('none'), [1, '0 passed, 0 failed'])
})
