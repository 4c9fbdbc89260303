// Real servers on loopback, each on free ports with its data in a temporary folder, for the length of one test.
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { findServer, SERVERS } from '../../scripts/find-server.js'
import { BUCKET, CREDENTIALS, HOST, postgresPool, s3Client } from './clients.js'

/** Options for `t.test`. With ALL_STORES, a missing server fails the test. */
export function needs(name) {
  return { timeout: 300_000, skip: !process.env.ALL_STORES && !findServer(SERVERS[name]) && SERVERS[name].whenMissing }
}

async function freePorts(count) {
  const listeners = Array.from({ length: count }, () => createServer().listen(0, HOST))
  await Promise.all(listeners.map((listener) => once(listener, 'listening')))
  const ports = listeners.map((listener) => listener.address().port)
  await Promise.all(listeners.map((listener) => once(listener.close(), 'close')))
  return ports
}

/** `isReady` gets the server's output so far. `start` and `stop` may be called again. */
async function serve(t, { program, args, folder, isReady, signal = 'SIGKILL', options }) {
  let child
  const kill = () => child.kill(signal)
  const server = {
    async start() {
      child = spawn(program, args, { cwd: folder, stdio: ['ignore', 'pipe', 'pipe'], ...options })
      let output = ''
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (text) => (output = (output + text).slice(-9_000)))
      for (let tries = 0; !(await isReady(output).catch(() => false)); tries++) {
        if (child.exitCode !== null || tries === 1_200) throw new Error(`${program} did not start:\n${output}`)
        await sleep(100)
      }
    },
    async stop() {
      if (kill()) await once(child, 'exit')
    },
  }
  process.once('exit', kill)
  t.teardown(async () => {
    await server.stop()
    rmSync(folder, { recursive: true, force: true })
  })
  await server.start()
  return server
}

const newFolder = () => mkdtempSync(join(tmpdir(), 'forms-store-'))

export async function startPostgres(t) {
  const program = realpathSync(findServer(SERVERS.postgres))
  const folder = newFolder()
  // PostgreSQL refuses to run as root.
  const user = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {}
  if (user.uid) chownSync(folder, user.uid, user.gid)
  const init = ['-D', folder, '-U', 'forms', '-A', 'trust', '--no-sync', '--no-locale']
  const { status, stderr } = spawnSync(join(dirname(program), 'initdb'), init, { cwd: folder, ...user })
  if (status !== 0) throw new Error(`initdb failed: ${stderr}`)
  const [port] = await freePorts(1)
  const args = ['-D', folder, '-h', HOST, '-p', String(port), '-k', '', '-c', 'fsync=off']
  async function isReady() {
    const pool = postgresPool(port)
    return pool.query('SELECT 1').finally(() => pool.end())
  }
  // On SIGQUIT it stops as in a crash, but takes its children with it.
  return { port, ...(await serve(t, { program, args, folder, isReady, signal: 'SIGQUIT', options: user })) }
}

export async function startRedis(t) {
  const [port] = await freePorts(1)
  const args = ['--bind', HOST, '--port', String(port), '--save', '']
  const isReady = async (output) => output.includes('Ready to accept connections')
  return { port, ...(await serve(t, { program: findServer(SERVERS.redis), args, folder: newFolder(), isReady })) }
}

export async function startS3(t) {
  const { CreateBucketCommand, PutObjectCommand } = await import('@aws-sdk/client-s3')
  const folder = newFolder()
  const credentials = [{ accessKey: CREDENTIALS.accessKeyId, secretKey: CREDENTIALS.secretAccessKey }]
  const identities = [{ name: 'forms', credentials, actions: ['Admin', 'Read', 'Write', 'List'] }]
  writeFileSync(join(folder, 's3.json'), JSON.stringify({ identities }))
  const ports = await freePorts(8)
  const [port] = ports
  const args = [
    ...['server', '-filer', '-s3', `-dir=${folder}`, `-ip=${HOST}`, `-ip.bind=${HOST}`, '-master.telemetry=false'],
    ...['-s3.config=s3.json', '-s3.port.iceberg=0', '-master.volumeSizeLimitMB=5000'],
    ...['-volume.minFreeSpace=100MiB', `-s3.localSocket=${folder}/s3.sock`, `-filer.localSocket=${folder}/filer.sock`],
    ...['s3', 'filer', 'volume', 'master'].flatMap((part, index) => [
      `-${part}.port=${ports[2 * index]}`,
      `-${part}.port.grpc=${ports[2 * index + 1]}`,
    ]),
  ]
  const client = await s3Client(port)
  t.teardown(() => client.destroy())
  async function isReady() {
    await client.send(new CreateBucketCommand({ Bucket: BUCKET })).catch(() => {})
    // It takes one write, and then holds up the next for some 20 s while it makes its volumes.
    for (const Key of ['one', 'two', 'three'])
      await client.send(new PutObjectCommand({ Bucket: BUCKET, Key, Body: Key }))
    return true
  }
  return { port, client, ...(await serve(t, { program: findServer(SERVERS.s3), args, folder, isReady })) }
}
