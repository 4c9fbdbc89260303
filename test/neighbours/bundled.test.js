import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'
import t from 'tap'
import { BUNDLED_LIBRARIES } from '../../dist/views/eta/bundled-libraries.js'
import { env } from '../package/own-process.js'
import { makeViews, WHOLE_FORM } from '../support/app.js'
import { LONG_ONLY } from '../support/effort.js'

const root = fileURLToPath(new URL('../..', import.meta.url))
const CLASSES = { plain: 'sf-field', bootstrap: 'form-control', govuk: 'govuk-input', tailwind: 'rounded-lg' }

const APP = `
  import Fastify from 'fastify'
  import forms from 'fastify-schema-forms'

  const body = { type: 'object', required: ['age'], properties: { age: { type: 'integer' }, email: { type: 'string', format: 'email' } } }

  async function tryTheme(theme) {
    const app = Fastify()
    await app.register(forms, { views: '.', widgets: { form: theme } })
    app.get('/', async (request, reply) => reply.viewAsync('page', { form: await reply.form() }))
    app.post('/', { schema: { body }, form: { view: 'page' } }, async (request) => request.body)
    const post = (payload) => app.inject({ method: 'POST', url: '/', payload, headers: { 'content-type': 'application/x-www-form-urlencoded' } })
    const answers = [await app.inject('/'), await post('age=old&email=ada'), await post('age=36')]
    return answers.map(({ statusCode, body }) => ({ statusCode, body }))
  }

  Promise.all(process.argv.slice(2).map(tryTheme)).then((answers) => console.log(JSON.stringify(answers)))`

/** Fastify is CommonJS, so any ES module bundle of it needs this. */
const REQUIRE = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);"

t.test('the build holds the text of each .eta file', async (t) => {
  const folder = join(root, 'views/libraries')
  const files = readdirSync(folder).filter((file) => file.endsWith('.eta'))
  const texts = files.map((file) => [`@forms/${file.replace('.eta', '')}`, readFileSync(join(folder, file), 'utf8')])
  t.strictSame(BUNDLED_LIBRARIES, Object.fromEntries(texts))
})

for (const [format, minify] of [
  ['esm', false],
  ['cjs', false],
  ['esm', true],
  ['cjs', true],
]) {
  const title = `an app in one ${minify ? 'minified ' : ''}${format} file draws and reads forms in each theme`
  t.test(title, { ...(minify ? {} : LONG_ONLY), timeout: 120_000 }, async (t) => {
    // Outside the checkout, where no package can be found.
    const cwd = makeViews(t, { page: WHOLE_FORM })
    const outfile = join(cwd, format === 'esm' ? 'app.mjs' : 'app.cjs')
    const banner = { js: format === 'esm' ? REQUIRE : '' }
    const stdin = { contents: APP, resolveDir: root }
    buildSync({ stdin, outfile, format, minify, banner, bundle: true, platform: 'node', logLevel: 'error' })

    const themes = Object.keys(CLASSES).map((name) => `@forms/${name}`)
    const { stdout, stderr } = spawnSync(process.execPath, [outfile, ...themes], { cwd, env, encoding: 'utf8' })
    t.equal(stderr.slice(-1_000), '')
    for (const [index, className] of Object.values(CLASSES).entries()) {
      const [blank, rejected, accepted] = JSON.parse(stdout)[index]
      t.match(blank, { statusCode: 200, body: className })
      t.match(rejected, { statusCode: 422, body: 'value="old"' })
      t.equal(rejected.body.match(/aria-invalid="true"/g).length, 2)
      t.strictSame(accepted, { statusCode: 200, body: '{"age":36}' })
    }
  })
}

t.test('a bundled app serves the browser script, and a bundle for the browser takes it in', LONG_ONLY, async (t) => {
  const cwd = makeViews(t)
  const server = `import Fastify from 'fastify'; import forms from 'fastify-schema-forms'
    Fastify().register(forms, { views: '.', script: '/forms.js' }).inject('/forms.js').then(({ body }) => console.log(body))`
  const build = (contents, options) => buildSync({ stdin: { contents, resolveDir: root }, bundle: true, ...options })
  build(server, { outfile: join(cwd, 'app.cjs'), platform: 'node', logLevel: 'error' })
  const { stdout } = spawnSync(process.execPath, ['app.cjs'], { cwd, env, encoding: 'utf8' })
  // The loader of the chips for tags comes first.
  t.ok(stdout.trim().endsWith(readFileSync(join(root, 'dist/views/browser/index.js'), 'utf8')))
  const [{ text }] = build("import 'fastify-schema-forms/browser'", { minify: true, write: false }).outputFiles
  t.match(text, /forms:round-end.*with idiomorph/s, 'with its licence notice')
})
