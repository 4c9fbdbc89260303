// Runs the test files that are named as arguments in this one process, which saves each a second or two of start-up.
import { dirname } from 'node:path'
import { pathToFileURL } from 'node:url'

// tap names its temporary folders after the arguments, and all of these would be too long for a name.
const files = process.argv.splice(2, Number.POSITIVE_INFINITY, dirname(process.argv[2]))
const { default: t } = await import('tap')

// Their tests queue up behind this one, so none starts while another file is still loading.
t.test('the files load', async () => {
  for (const file of files) await import(pathToFileURL(file))
})
