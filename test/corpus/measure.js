import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { isDeepStrictEqual } from 'node:util'
import multipart from '@fastify/multipart'
import { Ajv } from 'ajv'
import addFormats from 'ajv-formats'
import Fastify from 'fastify'
import forms from 'fastify-schema-forms'
import { generateRecords, isObject } from './records.js'

export const CORPUS = process.env.CORPUS ?? fileURLToPath(new URL('../../../shared/corpus', import.meta.url))
export const FOLDERS = ['forms', 'schemastore', 'services', 'suite']
const GENERATED_RECORDS = 1
const views = fileURLToPath(new URL('views', import.meta.url))

export function readCases(folder) {
  const files = readdirSync(join(CORPUS, folder)).sort()
  return files.map((file) => ({
    name: `${folder}/${file}`,
    ...JSON.parse(readFileSync(join(CORPUS, folder, file), 'utf8')),
  }))
}

/** A case's own records; `services` has none, so its are generated. */
export function recordsOf({ name, schema, instances }) {
  return name.startsWith('services/') ? generateRecords(schema, name, GENERATED_RECORDS) : instances
}

/** Some records are valid only once Ajv has coerced them, and so are no typed data. */
export function needsCoercion(schema, record) {
  const accepts = (useDefaults) =>
    addFormats(new Ajv({ strict: false, logger: false, validateSchema: false, useDefaults })).validate(
      schema,
      structuredClone(record),
    )
  return !accepts(false) && !accepts(true)
}

/** Serves the schema's form twice: at /known with `initial` on the route, and at /carried with it on the GET alone. */
export async function serve(schema) {
  const app = Fastify({ ajv: { customOptions: { strict: false, logger: false } }, forceCloseConnections: true })
  const state = { record: undefined, received: undefined, form: undefined }
  await app.register(multipart)
  await app.register(forms, { views, unrendered: 'error' })
  const initial = () => structuredClone(state.record)
  const handler = (request) => {
    Object.assign(state, { received: request.body, form: request.form })
    return 'Saved'
  }
  app.get('/known', async (_request, reply) => reply.view('page', { form: await reply.form() }))
  app.post('/known', { schema: { body: schema }, form: { view: 'page', initial } }, handler)
  app.get('/carried', async (_request, reply) => reply.view('page', { form: await reply.form({ initial: initial() }) }))
  app.post('/carried', { schema: { body: schema }, form: { view: 'page' } }, handler)
  await app.ready()
  return { app, state }
}

function isCollection(value) {
  return typeof value === 'object' && value !== null
}

/** Every `default` that the schema gives to a property of this name, wherever it stands. */
function defaultsNamed(schema, name) {
  const found = []
  const collect = (node, depth = 0) => {
    if (!isCollection(node) || depth > 8) return
    if ('default' in node) found.push(node.default)
    const pointer =
      typeof node.$ref === 'string' && node.$ref.startsWith('#/') ? node.$ref.slice(2).split('/') : undefined
    const target = pointer?.reduce((at, key) => at?.[decodeURIComponent(key)], schema)
    for (const next of [target, ...(node.allOf ?? []), ...(node.anyOf ?? []), ...(node.oneOf ?? [])])
      collect(next, depth + 1)
  }
  JSON.stringify(schema, (key, value) => {
    if ((key === 'properties' || key === 'items') && isCollection(value) && Object.hasOwn(value, name))
      collect(value[name])
    return value
  })
  return found
}

/** The first path at which `received` is not `record` plus defaults of the schema; undefined if there is none. */
export function difference(schema, record, received, path = '') {
  if (!isCollection(record) || !isCollection(received) || Array.isArray(record) !== Array.isArray(received)) {
    return isDeepStrictEqual(record, received)
      ? undefined
      : `${path}: ${JSON.stringify(record)} became ${JSON.stringify(received)}`
  }
  for (const key of new Set([...Object.keys(record), ...Object.keys(received)])) {
    const candidates = Object.hasOwn(record, key) ? [record[key]] : [...defaultsNamed(schema, key), undefined]
    const value = Object.hasOwn(received, key) ? received[key] : undefined
    const differences = candidates.map((candidate) => difference(schema, candidate, value, `${path}/${key}`))
    if (!differences.includes(undefined)) return differences.at(-1)
  }
  return undefined
}

function isBlank(value) {
  if (Array.isArray(value)) return value.length === 0
  return isCollection(value) ? Object.values(value).every(isBlank) : [undefined, null, false, ''].includes(value)
}

/**
 * `received`, with the record's own blank wherever both have one. A control left alone has one state for absent, null,
 * false, "", [] and {}, so a blank form can give only one of them.
 */
export function withBlanksOf(record, received) {
  if (isBlank(record) && isBlank(received)) return record
  if (!isCollection(record) || !isCollection(received)) return received
  if (Array.isArray(received)) return received.map((item, index) => withBlanksOf(record[index], item))
  const keys = [...new Set([...Object.keys(record), ...Object.keys(received)])]
  const entries = keys.map((key) => [key, withBlanksOf(record[key], received[key])])
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
}

/** The record without the objects that were not received and hold only defaults, as an optional group left alone does. */
export function withoutUntouchedGroups(schema, record, received) {
  if (!isCollection(record) || !isCollection(received)) return record
  const isUntouched = (group) =>
    isObject(group) &&
    Object.entries(group).every(
      ([key, value]) =>
        isBlank(value) || isUntouched(value) || defaultsNamed(schema, key).some((one) => isDeepStrictEqual(one, value)),
    )
  if (Array.isArray(record)) return record.map((item, index) => withoutUntouchedGroups(schema, item, received[index]))
  const kept = Object.entries(record).filter(([key, value]) => received[key] !== undefined || !isUntouched(value))
  return Object.fromEntries(kept.map(([key, value]) => [key, withoutUntouchedGroups(schema, value, received[key])]))
}

/** Counts a record's scalars and empty collections, and those that came back through a control that is no JSON box. */
export function countValues(record, received, field) {
  const entries = isCollection(record) ? Object.entries(record) : []
  const holder = field?.subject
  const inJsonBox = holder?.fieldType === 'JsonField'
  if (entries.length === 0) {
    const cameBack = isCollection(record) ? isCollection(received) : Object.is(record, received)
    return { values: 1, own: holder && !inJsonBox && cameBack ? 1 : 0 }
  }
  const total = { values: 0, own: 0 }
  for (const [key, value] of entries) {
    const child = holder?.isContainer ? holder.childHolding(key) : field
    const { values, own } = countValues(value, received?.[key], child)
    total.values += values
    total.own += own
  }
  return total
}
