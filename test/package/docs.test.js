import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { importsIn } from './imports.js'

const root = fileURLToPath(new URL('../..', import.meta.url))
const exists = (path) => existsSync(join(root, path))
const read = (path) => readFileSync(join(root, path), 'utf8')
const proseOf = (page) => read(page).replace(/^ *```[\s\S]*?^ *```/gm, '')
const found = (text, pattern) => [...text.matchAll(pattern)].map(([, first]) => first)

const MANUAL = readdirSync(join(root, 'docs'), { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name.replaceAll('\\', '/')}`)
const MAP = proseOf('docs/architecture.md')
const LAYERS = ['schemas', 'views', 'plugin']

function sourcesOf(layer) {
  const files = readdirSync(join(root, layer), { recursive: true }).filter((path) => path.endsWith('.ts'))
  const paths = files.map((path) => `${layer}/${path.replaceAll('\\', '/')}`)
  return Object.fromEntries(paths.map((path) => [path, read(path)]))
}

/** As GitHub makes them. */
function anchorsOf(page) {
  return found(proseOf(page), /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  )
}

function linksOf(page) {
  return found(proseOf(page).replace(/`[^`\n]*`/g, ''), /\]\(([^)\s]+)\)/g).filter((link) => !/^[a-z]+:/.test(link))
}

t.test('every relative link and anchor resolves', async (t) => {
  for (const page of ['README.md', 'test/README.md', ...MANUAL]) {
    const broken = linksOf(page).filter((link) => {
      const [path, anchor] = link.split('#')
      const target = path ? posix.join(posix.dirname(page), path) : page
      return !exists(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor))
    })
    t.strictSame(broken, [], page)
  }
})

t.test("the README's table lists every page of the manual", async (t) => {
  const table = found(read('README.md'), /^(\|.*)/gm).join()
  const isListed = (page) =>
    table.includes(`](${page})`) || linksOf('docs/recipes.md').includes(posix.relative('docs', page))
  t.strictSame(
    MANUAL.filter((page) => !isListed(page)),
    [],
  )
})

t.test('the map names only files that exist', async (t) => {
  const paths = found(MAP, /`([\w-]+\/[\w./-]*)`/g).filter((path) => path !== 'dist/')
  const bases = ['', ...LAYERS, 'schemas/kinds']
  t.ok(paths.length > 50)
  t.strictSame(
    paths.filter((path) => !bases.some((base) => exists(join(base, path)))),
    [],
  )
})

t.test('the plugin imports only the index of views/', async (t) => {
  const reached = importsIn(sourcesOf('plugin')).filter(({ to }) => to.startsWith('views/'))
  t.strictSame([...new Set(reached.map(({ to }) => to))], ['views/index.ts'])
})

t.test('the map lists every folder, in the order of their imports', async (t) => {
  for (const layer of LAYERS) {
    const table = MAP.split('\n\n').find((part) => part.startsWith(`| \`${layer}/\``))
    const order = found(table, /^\| `([\w-]+)\/`/gm).slice(1)
    const folders = readdirSync(join(root, layer), { withFileTypes: true }).filter((entry) => entry.isDirectory())
    t.strictSame(order.toSorted(), folders.map(({ name }) => name).sort(), layer)

    const rank = (path) => (path.startsWith(`${layer}/`) ? order.indexOf(path.split('/')[1]) : -1)
    const imports = importsIn(sourcesOf(layer))
    t.strictSame(
      imports.filter(({ from, to }) => rank(from) >= 0 && rank(to) > rank(from)),
      [],
      layer,
    )
  }
})
