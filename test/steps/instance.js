// Serves the form of processes.test.js in a process of its own, and sends its address to the parent.
import { object, withTeardown } from '../support/app.js'
import { makeStepsApp, SECRET, stepsOf, text } from './application.js'

const schema = object({ password: { ...text, format: 'password' }, cv: { ...text, format: 'binary' }, name: text })

await withTeardown(async (scope) => {
  const app = await makeStepsApp(scope, {
    schema,
    steps: stepsOf(['password'], ['cv'], ['name']),
    files: true,
    plugin: { secret: SECRET, uploads: { folder: process.argv[2] } },
    handler: async ({ body }) => `${body.password} ${await body.cv.toBuffer()} ${body.name}`,
  })
  process.send(await app.listen({ port: 0, host: '127.0.0.1' }))
  await new Promise((resolve) => process.once('disconnect', resolve))
})
