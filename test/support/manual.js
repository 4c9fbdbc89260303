// Runs the samples of the manual from the text of its pages. test/README.md says how to use it.
import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import forms from 'fastify-schema-forms'
import t from 'tap'
import { makeFastify } from './app.js'

const root = fileURLToPath(new URL('../..', import.meta.url))
const LANGUAGES = { js: 'js', javascript: 'js', mjs: 'js', cjs: 'js', ts: 'ts', typescript: 'ts', eta: 'eta' }

/** What the samples reach at run time: the ids of those that have run, and the names that a test gives them. */
const shared = { ran: new Set(), given: [] }
globalThis.manual = shared

export const PAGES = [
  'README.md',
  ...readdirSync(join(root, 'docs'), { recursive: true })
    .filter((path) => path.endsWith('.md'))
    .map((path) => `docs/${path.replaceAll('\\', '/')}`),
]

export const textOf = (page) => readFileSync(join(root, page), 'utf8')

/** A page's js, ts and eta samples. A comment in the first line may name the sample's file, or say "Fragment". */
export function samplesOf(page, text = textOf(page)) {
  return [...text.matchAll(/^( *)```(\w*).*\n([\s\S]*?)^\1```/gm)]
    .filter(([, , language]) => Object.hasOwn(LANGUAGES, language))
    .map(({ 1: indent, 2: language, 3: code, index }) => ({
      id: `${page}:${text.slice(0, index).split('\n').length}`,
      language: LANGUAGES[language],
      code: code.replace(new RegExp(`^${indent}`, 'gm'), ''),
      file: /^ *(?:\/\/|<% \/\*) ([\w./-]+\.(?:[cm]?js|ts|eta))\b/.exec(code)?.[1],
      isFragment: /^ *(?:\/\/|<% \/\*) Fragment\b/.test(code),
    }))
}

export const notRun = (samples) => samples.filter(({ id, isFragment }) => !isFragment && !shared.ran.has(id))

/** The code, which now reports that it ran. Its lines keep their numbers. */
function traced({ id, language, code }) {
  const report = `globalThis.manual.ran.add('${id}');`
  return language === 'eta' ? `<% ${report} %>${code}` : report + code
}

/** Declares the tests of a page, and then one more, which fails if they left a sample unrun. */
export function testPage(path, declare) {
  t.test(path, async (t) => {
    const page = new ManualPage(path)
    await declare(t, page)
    t.test('every sample ran, or is marked as a fragment', async (t) => {
      t.strictSame(
        notRun(page.samples).map(({ id }) => id),
        [],
      )
    })
  })
}

export class ManualPage {
  constructor(path, text = textOf(path)) {
    this.path = path
    this.text = text
    this.samples = samplesOf(path, text)
  }

  /** The one sample that holds this text. */
  find(holding) {
    const found = this.samples.filter(({ code }) => code.includes(holding))
    if (found.length !== 1) throw new Error(`${found.length} samples of ${this.path} hold: ${holding}`)
    return found[0]
  }

  /** An eta sample, for any app's templates. It counts as run once it is rendered, or loaded as a library. */
  template(holding) {
    return traced(this.find(holding))
  }

  /** The samples that name their file, as { path: text }. Of two with one name, the later wins. */
  get files() {
    return Object.fromEntries(this.samples.filter(({ file }) => file).map((sample) => [sample.file, traced(sample)]))
  }

  /** A project with the page's files, and these as well. */
  project(t, files = {}) {
    return new Project(t, this, { ...this.files, ...files })
  }

  /** Runs a js or ts sample in a project of its own, whose `templates` are given as { name: text }. */
  run(t, holding, { templates = {}, ...options } = {}) {
    const files = Object.entries(templates).map(([name, text]) => [`views/${name}.eta`, text])
    return this.project(t, Object.fromEntries(files)).run(holding, options)
  }
}

/** A temporary folder, which is the working directory until the test ends. */
class Project {
  constructor(t, page, files) {
    // It is within the checkout, so that samples can import this package and those that it has installed.
    mkdirSync(join(root, '.tap'), { recursive: true })
    Object.assign(this, { t, page, folder: mkdtempSync(join(root, '.tap', 'manual-')) })
    mkdirSync(join(this.folder, 'views'))
    for (const [path, text] of Object.entries(files)) this.write(path, text)
    process.chdir(this.folder)
    t.teardown(() => {
      process.chdir(root)
      rmSync(this.folder, { recursive: true, force: true })
    })
  }

  write(path, text) {
    const file = join(this.folder, path)
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, text)
    return file
  }

  /**
   * Runs a sample as an ES module, and gives its top-level names, with `app`. The sample may use `forms`, the names in
   * `given`, and `app`, which has the plugin with the options `plugin` unless the sample registers it. `env` is set
   * while it runs, and `edit` may change its text first. An app that it makes logs to `app.logs`, on a free port.
   */
  async run(holding, { given = {}, plugin, env, edit = (code) => code } = {}) {
    const sample = this.page.find(holding)
    const source = edit(traced(sample)).replace("import Fastify from 'fastify'", '')
    const code = sample.language === 'ts' ? await withoutTypes(source) : source
    const declared = topLevelNames(code)
    const names = { forms, Fastify: (options) => this.#fastify(options), ...given }
    if (!declared.includes('app') && !names.app) {
      names.app = this.#fastify()
      if (!/register\((?:forms|require)/.test(code)) await names.app.register(forms, { views: './views', ...plugin })
    }
    const imports = code.match(/^(?:\S+;)?import .*? from/gm)?.join() ?? ''
    const free = Object.keys(names).filter((name) => !declared.includes(name) && !imports.split(/\W+/).includes(name))
    const index = shared.given.push(names) - 1
    const module = `const { ${free} } = globalThis.manual.given[${index}];${code}\nexport default { ${declared} }`
    const path = join(dirname(sample.file ?? ''), `sample-${index}.mjs`)
    this.write(path, module)
    const loaded = await withEnv({ PORT: '0', ...env }, () => this.import(path))
    return { ...names, ...loaded.default }
  }

  import(path) {
    return import(pathToFileURL(join(this.folder, path)))
  }

  /** Runs `node` with these arguments in the folder, for samples that need a process of their own. */
  node(...args) {
    const log = this.write('ran.txt', '')
    const add = `(id) => require('node:fs').appendFileSync(${JSON.stringify(log)}, id + '\\n')`
    const preload = this.write('preload.cjs', `globalThis.manual = { ran: { add: ${add} } }`)
    const env = { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(preload)}` }
    const result = spawnSync(process.execPath, args, { cwd: this.folder, env, encoding: 'utf8' })
    for (const id of readFileSync(log, 'utf8').split('\n')) shared.ran.add(id)
    return result
  }

  #fastify({ logger: _logger, ...options } = {}) {
    return makeFastify(this.t, options)
  }
}

function topLevelNames(code) {
  const declarations = /^(?:globalThis\S+;)?(?:export )?(?:const|let|class|(?:async )?function) (\w+)/gm
  return [...code.matchAll(declarations)].map(([, name]) => name)
}

async function withoutTypes(code) {
  const { transform } = await import('esbuild')
  return (await transform(code, { loader: 'ts' })).code
}

async function withEnv(settings, use) {
  const before = { ...process.env }
  Object.assign(process.env, settings)
  try {
    return await use()
  } finally {
    for (const name of Object.keys(settings)) {
      if (name in before) process.env[name] = before[name]
      else delete process.env[name]
    }
  }
}
