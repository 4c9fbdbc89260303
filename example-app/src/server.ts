import { fileURLToPath } from 'node:url'
import { buildApp } from './app.js'

const host = '127.0.0.1'
const dataFolder = process.env.DATA_FOLDER || fileURLToPath(new URL('../data', import.meta.url))
const app = await buildApp({ dataFolder, logger: { level: 'warn' } })

try {
  await app.listen({ host, port: Number(process.env.PORT || 3000) })
} catch (error) {
  // A port that was asked for by name is never swapped for another.
  if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE' || process.env.PORT) throw error
  await app.listen({ host, port: 0 })
}
console.log(`The example is running at ${app.listeningOrigin}`)

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => app.close())
