import { readdirSync, readFileSync } from 'node:fs'
import t from 'tap'
import { makeApp } from '../support/app.js'
import { ManualPage, notRun, PAGES, samplesOf } from '../support/manual.js'

t.test('each page with a sample to run has its tests in the quick suite', async (t) => {
  const tests = readdirSync(new URL('..', import.meta.url), { recursive: true })
    .filter((path) => /(?<!\.long)\.test\.js$/.test(path) && !path.includes('node_modules'))
    .map((path) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8'))
    .join('\n')
  const hasSamples = (page) => samplesOf(page).some(({ isFragment }) => !isFragment)
  t.strictSame(
    PAGES.filter((page) => hasSamples(page) && !tests.includes(`\ntestPage('${page}',`)),
    [],
  )
})

t.test('a sample counts as run only once it has run', async (t) => {
  const blocks = { js: 'const sum = 1 + more', eta: '<p>Hello</p>', ts: '// Fragment\nlet a: A', sh: 'ls' }
  const text = Object.entries(blocks).map(([language, code]) => `\`\`\`${language}\n${code}\n\`\`\`\n`)
  const page = new ManualPage('made-up.md', text.join(''))
  const left = () => notRun(page.samples).map(({ language }) => language)
  const app = await makeApp(t, { templates: { page: page.template('Hello') } })
  t.strictSame(left(), ['js', 'eta'])
  t.equal(await app.view('page'), '<p>Hello</p>\n')
  t.strictSame(left(), ['js'])
  t.equal((await page.run(t, 'sum', { given: { more: 2 } })).sum, 3)
  t.strictSame(left(), [])
  t.throws(() => page.find('e'), /3 samples of made-up.md/)
})
