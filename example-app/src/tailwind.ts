import { execFile } from 'node:child_process'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

const { resolve } = createRequire(import.meta.url)
const CLI = join(dirname(resolve('@tailwindcss/cli/package.json')), 'dist/index.mjs')
const INPUT = fileURLToPath(new URL('../tailwind.css', import.meta.url))

let built: Promise<{ stdout: string }> | undefined

/** Runs Tailwind when its theme is first asked for. A real site runs the same command in its build. */
export async function tailwindCss(): Promise<string> {
  built ??= promisify(execFile)(process.execPath, [CLI, '--input', INPUT])
  return (await built).stdout
}
