import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import multipart from '@fastify/multipart'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'

export const BOUNDARY = 'test-boundary'
export const MULTIPART = { 'content-type': `multipart/form-data; boundary=${BOUNDARY}` }
export const FILE = { type: 'string', format: 'binary' }
export const PROFILE = object({ name: { type: 'string' }, photo: FILE }, ['name'])

export function file(filename, content = `content of ${filename}`, type = 'text/plain') {
  return { filename, content, type }
}

/** A value is text, bytes, or `{ content, type?, filename? }`. */
export function partHead(name, { filename, type } = {}) {
  const disposition = `form-data; name="${name}"${filename === undefined ? '' : `; filename="${filename}"`}`
  return `--${BOUNDARY}\r\nContent-Disposition: ${disposition}\r\n${type ? `Content-Type: ${type}\r\n` : ''}\r\n`
}

const LAST_LINE = `--${BOUNDARY}--\r\n`

export function pairsOf(values) {
  if (Array.isArray(values)) return values
  return Object.entries(values).flatMap(([name, value]) => [value].flat().map((one) => [name, one]))
}

export function multipartBody(values) {
  const parts = pairsOf(values).flatMap(([name, value]) => [partHead(name, value), value.content ?? value, '\r\n'])
  return Buffer.concat([...parts, LAST_LINE].map((piece) => Buffer.from(piece)))
}

export async function upload(app, values, { url = '/', headers } = {}) {
  const payload = multipartBody(values)
  return new Page(app, await app.inject({ method: 'POST', url, payload, headers: { ...MULTIPART, ...headers } }))
}

/** Submits a page's form as multipart, with `changes` by control name. `app` may be another instance. */
export function submit(page, changes = {}, { app = page.app, ...options } = {}) {
  const controls = page.all('form input, form select, form textarea')
  const names = new Set(controls.map((control) => control.getAttribute('name')))
  const untouched = [...names].filter((name) => name !== undefined && !Object.hasOwn(changes, name))
  const pairs = untouched.flatMap((name) =>
    page.control(name).getAttribute('type') === 'file'
      ? [[name, file('', '', 'application/octet-stream')]]
      : page.values(name).map((value) => [name, value]),
  )
  return upload(app, [...pairs, ...pairsOf(changes)], options)
}

export function makeFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), 'forms-uploads-'))
  t.teardown(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** The data with each upload as "filename: content". */
export async function readUploads(value) {
  if (typeof value?.toBuffer === 'function') return `${value.filename}: ${await value.toBuffer()}`
  if (Array.isArray(value)) return Promise.all(value.map(readUploads))
  if (typeof value !== 'object' || value === null) return value
  const entries = Object.entries(value).map(async ([key, member]) => [key, await readUploads(member)])
  return Object.fromEntries(await Promise.all(entries))
}

/** A form app with @fastify/multipart. By default its handler leaves `readUploads` of the body in `app.saved`. */
export async function makeUploadApp(t, schema, { uploads, plugin, before, ...options } = {}) {
  const folder = uploads?.folder ?? makeFolder(t)
  const app = await makeFormApp(t, schema, {
    async before(instance) {
      await instance.register(multipart)
      await before?.(instance)
    },
    plugin: { ...plugin, uploads: { ...uploads, folder } },
    async handler(request) {
      app.saved = await readUploads(request.body)
      return 'Saved'
    },
    ...options,
  })
  return Object.assign(app, { folder })
}

/** Waits for something that happens after a response, and throws if it never does. */
export async function until(condition) {
  for (let tries = 0; tries < 2_000; tries++) {
    if (await condition()) return
    await sleep(10)
  }
  throw new Error(`Never became true: ${condition}`)
}

export function filesIn(folder, prefix = '') {
  return readdirSync(folder).filter((name) => name.startsWith(prefix) && !name.endsWith('.json'))
}

/** How many files are kept, once no request is working on any. */
export async function keptCount(folder) {
  await until(() => filesIn(folder, 'work-').length === 0)
  return filesIn(folder, 'kept-').length
}

export async function becomesEmpty(t, folder, message = 'nothing is left in the folder') {
  await until(() => readdirSync(folder).length === 0).catch(() => {})
  t.same(readdirSync(folder), [], message)
}

/** Opens a loopback socket, and sends the head of a multipart post with `length` bytes to come. */
export function startPost(t, port, length) {
  const socket = connect(port, '127.0.0.1').on('error', () => {})
  t.teardown(() => socket.destroy())
  socket.write(
    `POST / HTTP/1.1\r\nHost: localhost\r\nContent-Type: ${MULTIPART['content-type']}\r\nContent-Length: ${length}\r\n\r\n`,
  )
  return socket
}

export async function listen(app) {
  await app.listen({ port: 0, host: '127.0.0.1' })
  return app.server.address().port
}
