import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { crowdedFolders, folderCircles, importsIn, nestedFolderCircles, runTimeCircles } from './imports.js'

const root = fileURLToPath(new URL('../..', import.meta.url))
const read = (path) => readFileSync(join(root, path), 'utf8')
const MOST_FILES = 15
const MOST_TEST_FILES = 16

function filesIn(folder) {
  return readdirSync(join(root, folder), { withFileTypes: true })
    .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
    .flatMap((entry) => (entry.isDirectory() ? filesIn(`${folder}/${entry.name}`) : [`${folder}/${entry.name}`]))
}

const LAYERS = ['plugin', 'views', 'schemas']
const typeScript = LAYERS.flatMap(filesIn).filter((path) => path.endsWith('.ts'))
const SOURCES = Object.fromEntries(typeScript.map((path) => [path, read(path)]))

/** The other layers and the packages that a layer imports. */
function importsOf(layer) {
  const own = importsIn(SOURCES).filter(({ from }) => from.startsWith(`${layer}/`))
  const names = own.map(({ to, isPackage }) => (isPackage ? to : to.split('/')[0]))
  return [...new Set(names)].filter((name) => name !== layer).sort()
}

t.test('layers import one way, and only packages that users have', async (t) => {
  const { dependencies, peerDependencies, peerDependenciesMeta } = JSON.parse(read('package.json'))
  const installed = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !peerDependenciesMeta[name])
  const beyondPackages = (layer) => importsOf(layer).filter((name) => !installed.includes(name))
  t.strictSame(LAYERS.map(beyondPackages), [['@aws-sdk/client-s3', 'schemas', 'views'], ['idiomorph', 'schemas'], []])
  const ofSdk = importsIn(SOURCES).filter(({ to }) => to === '@aws-sdk/client-s3')
  t.notOk(
    ofSdk.some(({ from, atRunTime }) => atRunTime || from !== 'plugin/stores/s3.ts'),
    'loaded only on first use',
  )
  const users = importsIn(SOURCES).filter(({ to }) => to === 'idiomorph')
  t.strictSame([...new Set(users.map(({ from }) => dirname(from)))], ['views/browser'], 'the build bundles it')
  const frameworksOf = (layer) => importsOf(layer).filter((name) => /fastify|^eta$/.test(name))
  t.strictSame([frameworksOf('views'), frameworksOf('schemas')], [['eta'], []])
})

t.test('every import of the source is understood', async (t) => {
  const own = importsIn(SOURCES).filter(({ isPackage }) => !isPackage)
  t.strictSame(
    own.filter(({ to }) => !existsSync(join(root, to))),
    [],
  )
  t.equal(
    own.length,
    Object.values(SOURCES)
      .join('\n')
      .match(/(?:^\S.* from |^import |\bimport\()'\.\.?\//gm).length,
  )
})

t.test('no files import each other at run time', async (t) => {
  t.strictSame(runTimeCircles(SOURCES), [])
})

t.test('no folders import each other, even for types', async (t) => {
  t.strictSame([folderCircles(SOURCES), nestedFolderCircles(SOURCES)], [[], []])
})

t.test(`no source folder has more than ${MOST_FILES} files`, async (t) => {
  t.strictSame(crowdedFolders([...LAYERS, 'example-app/src', 'scripts'].flatMap(filesIn), MOST_FILES), [])
  t.strictSame(crowdedFolders(filesIn('test'), MOST_TEST_FILES), [])
})

t.test('each layer has one folder that reads the inside of other packages', async (t) => {
  const foldersWith = (pattern) => [...new Set(typeScript.filter((path) => pattern.test(SOURCES[path])).map(dirname))]
  t.strictSame(foldersWith(/\b_zod\b|'~run'|__zod_/), ['schemas/vendors'])
  t.strictSame(foldersWith(/__eta\b/), ['views/eta'])
  t.strictSame(foldersWith(/'fastify\.[A-Z]|defineProperty\((?:request|options)|reply\.send =/), ['plugin/internals'])
})

t.test('only the reader and its neighbours search drawn markup', async (t) => {
  const searches =
    /\b(?:html|page|markup|\w+Html)\.(?:replace|replaceAll|indexOf|includes|match|matchAll|search)\(|\.test\((?:html|page)\)/
  const files = typeScript.filter((path) => searches.test(SOURCES[path]))
  t.strictSame([...new Set(files.map(dirname))], ['views/html'])
})

// Once it is optimised, canParse on Node 20 takes Latin-1 text for UTF-8, and refuses a domain such as bücher.example.
t.test('URL.parse is used in place of URL.canParse', async (t) => {
  t.strictSame(
    typeScript.filter((path) => SOURCES[path].includes('URL.canParse(')),
    [],
  )
})

t.test('the checks do find what they look for', async (t) => {
  const a = "import {\n  b,\n  type B,\n} from './b.js'"
  const b = "export * from './c.js'"
  for (const c of ["import './a.js'", "import { type A } from './a.js'", "export { a } from './a.js'"]) {
    t.strictSame(runTimeCircles({ 'a.ts': a, 'b.ts': b, 'c.ts': c }), ['a.ts -> b.ts, b.ts -> c.ts, c.ts -> a.ts'], c)
  }
  const typesOnly = { 'a.ts': a, 'b.ts': "import type { A } from './a.js'" }
  t.strictSame([runTimeCircles(typesOnly), folderCircles(typesOnly)], [[], []], 'files of one folder may share types')

  for (const text of ["import type { B } from '../x/b.js'", "type B = import('../x/b.js').B"]) {
    const sources = { 'x/deep/a.ts': "import { c } from '../../y/c.js'", 'x/b.ts': '', 'y/c.ts': text }
    t.strictSame(folderCircles(sources), ['x/deep/a.ts -> y/c.ts, y/c.ts -> x/b.ts'], text)
  }
  const index = { 'index.ts': "export * from './x/a.js'", 'x/a.ts': "import type { I } from '../index.js'" }
  t.strictSame(folderCircles(index), ['index.ts -> x/a.ts, x/a.ts -> index.ts'])
  const nested = { 'x/a.ts': "import './y/b.js'", 'x/y/b.ts': "import '../c.js'", 'x/c.ts': '' }
  t.strictSame(nestedFolderCircles(nested), ['x/a.ts -> x/y/b.ts, x/y/b.ts -> x/c.ts'])
  t.strictSame(crowdedFolders(['x/a', 'x/b', 'x/y/c'], 1), ['x: 2 files'])
})

t.test('docs/errors.md has a remedy for each error code, and no other code', async (t) => {
  const codesIn = (text, pattern) => [...new Set(text.match(pattern))].sort()
  const { 'schemas/support/errors.ts': declarations, ...others } = SOURCES
  const thrown = codesIn(Object.values(others).join(), /FST_FORMS_[A-Z_]+/g)
  t.strictSame(codesIn(declarations, /FST_FORMS_[A-Z_]+/g), thrown)
  t.strictSame(codesIn(read('docs/errors.md'), /(?<=^\| `)FST_FORMS_[A-Z_]+(?=` +\| \S.* \| \S.* \|$)/gm), thrown)
})
