// Bundles views/browser/, with idiomorph, into the file that browsers load, and its tags/ into a second.
// Each works as a module or a plain script.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { minify } from 'terser'

const root = fileURLToPath(new URL('..', import.meta.url))
const read = (path) => readFileSync(root + path, 'utf8')
const { version, license } = JSON.parse(read('node_modules/idiomorph/package.json'))

/** terser shortens the name of each property, except those that the browser or the server knows too. */
const sharedNames = [
  ...['node_modules/typescript/lib/lib.dom.d.ts', 'schemas/post/rounds.ts', 'views/browser/events.ts'].flatMap((path) =>
    read(path).match(/(?<=^ +(?:readonly )?)\w+(?=\??[:(])/gm),
  ),
  // The keys of what it stores, and of htmx's and Turbo's events.
  ...['visit', 'htmx', 'turbo', 'ctx', 'success', 'xhr'],
]

async function bundle(folder, credits = '') {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [`${folder}/index.ts`],
    bundle: true,
    format: 'iife',
    target: 'es2022',
    minifySyntax: true,
    write: false,
  })
  const { code } = await minify(outputFiles[0].text, {
    ecma: 2022,
    module: true,
    compress: { passes: 3, pure_getters: true, unsafe_arrows: true, lhs_constants: false, reduce_funcs: false },
    mangle: { properties: { reserved: sharedNames } },
    format: { preamble: `/*! fastify-schema-forms (MIT)${credits} */` },
  })
  mkdirSync(`${root}dist/${folder}`, { recursive: true })
  writeFileSync(`${root}dist/${folder}/index.js`, code)
}

await bundle('views/browser', `, with idiomorph ${version} (${license})`)
await bundle('views/browser/tags')
