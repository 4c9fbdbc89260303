// Runs the test files that are named as arguments in this one process, which saves each a second or two of start-up.
import { pathToFileURL } from 'node:url'
import t from 'tap'

// Their tests queue up behind this one, so none starts while another file is still loading.
t.test('the files load', async () => {
  for (const file of process.argv.slice(2)) await import(pathToFileURL(file))
})
