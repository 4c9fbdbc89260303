/* What a browser sends for a form: the "entry list" of the HTML standard, and its encodings. */

import { randomUUID } from 'node:crypto'
import { CHARSET_FIELD } from '../../schemas/post/protocol.js'
import type { LoadedControl } from '../../views/index.js'

export type Entry = [name: string, value: string | File]

/** What a user has done to a control: the text typed, the values of the options chosen, or the files picked. */
export type Edits = Map<LoadedControl, readonly (string | File)[]>

export interface Destination {
  url: string
  method: string | undefined
  enctype: string | undefined
}

export interface BrowserRequest {
  method: 'GET' | 'POST'
  url: string
  headers?: Record<string, string>
  payload?: string | Buffer
}

const DATE = String.raw`\d{4,}-\d\d-\d\d`
const TIME = String.raw`\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?`
/** An input of these types drops a value of any other shape. */
const SHAPES: ReadonlyMap<string, RegExp> = new Map([
  ['number', /^-?(?:\d+|\d*\.\d+)(?:e[+-]?\d+)?$/i],
  ['date', new RegExp(`^${DATE}$`)],
  ['time', new RegExp(`^${TIME}$`)],
  ['datetime-local', new RegExp(`^${DATE}[T ]${TIME}$`)],
  ['month', /^\d{4,}-\d\d$/],
  ['week', /^\d{4,}-W\d\d$/],
])

export function entriesOf(controls: readonly LoadedControl[], edits?: Edits, pressed?: LoadedControl): Entry[] {
  return controls.flatMap((control): Entry[] => {
    const { name, type } = control
    if (control.isDisabled || (control.isButton && control !== pressed)) return []
    if (type === 'image') return ['x', 'y'].map((axis) => [name ? `${name}.${axis}` : axis, '0'])
    if (name === '') return []
    const values = edits?.get(control) ?? untouched(control)
    return type === 'file' && values.length === 0 ? [[name, new File([], '')]] : values.map((value) => [name, value])
  })
}

function untouched(control: LoadedControl): string[] {
  const { type, name, options } = control
  if (options) return options.filter((one) => one.isSelected && !one.isDisabled).map(({ value }) => value)
  if (type === 'file') return []
  return [type === 'hidden' && name.toLowerCase() === CHARSET_FIELD ? 'UTF-8' : sanitised(control)]
}

/** An input does not always hold the value that its markup gives it. */
function sanitised({ type, value, attributes, isButton }: LoadedControl): string {
  if (type === 'hidden' || type === 'textarea' || isButton) return value
  if (type === 'color') return /^#[\da-f]{6}$/i.test(value) ? value.toLowerCase() : '#000000'
  if (type === 'range') return onSlider(value, attributes)
  if (SHAPES.get(type)?.test(value) === false) return ''
  if (type === 'datetime-local')
    return value
      .replace(' ', 'T')
      .replace(/\.0*$|(?<=\.\d*[1-9])0+$/, '')
      .replace(/(?<=T\d\d:\d\d):00$/, '')
  const line = value.replace(/[\r\n]/g, '')
  return type === 'email' || type === 'url' ? line.replace(/^[\t\f ]+|[\t\f ]+$/g, '') : line
}

/** A slider is never empty. It starts in the middle, and stands only on its steps. */
function onSlider(value: string, attributes: ReadonlyMap<string, string>): string {
  const numberOf = (text = ''): number | undefined => (SHAPES.get('number')?.test(text) ? Number(text) : undefined)
  const givenMin = numberOf(attributes.get('min'))
  const min = givenMin ?? 0
  const max = Math.max(min, numberOf(attributes.get('max')) ?? 100)
  const wanted = Math.min(max, Math.max(min, numberOf(value) ?? (min + max) / 2))
  if (attributes.get('step') === 'any') return String(wanted)
  const step = numberOf(attributes.get('step')) || 1
  const base = givenMin ?? numberOf(value) ?? 0
  const nearest = Number((base + Math.round((wanted - base) / step) * step).toPrecision(15))
  return String(nearest > max ? nearest - step : nearest)
}

export async function requestOf({ url, method, enctype }: Destination, entries: Entry[]): Promise<BrowserRequest> {
  if (method?.toLowerCase() !== 'post') return { method: 'GET', url: `${url.split(/[?#]/)[0]}?${asQuery(entries)}` }
  if (enctype?.toLowerCase() !== 'multipart/form-data') {
    const headers = { 'content-type': 'application/x-www-form-urlencoded' }
    return { method: 'POST', url, headers, payload: asQuery(entries) }
  }
  const boundary = randomUUID()
  const parts = await Promise.all(entries.map((entry) => asPart(entry, boundary)))
  const payload = Buffer.concat([...parts, Buffer.from(`--${boundary}--\r\n`)])
  return { method: 'POST', url, headers: { 'content-type': `multipart/form-data; boundary=${boundary}` }, payload }
}

function asQuery(entries: readonly Entry[]): string {
  const query = new URLSearchParams()
  for (const [name, value] of entries) query.append(name, withCrLf(typeof value === 'string' ? value : value.name))
  return String(query)
}

/** Not left to `FormData`: Node's leaves out the `filename=""` by which a server knows an empty file input. */
async function asPart([name, value]: Entry, boundary: string): Promise<Buffer> {
  const quoted = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`
  const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`
  if (typeof value === 'string') return Buffer.from(`${head}\r\n\r\n${withCrLf(value)}\r\n`)
  const about = `; filename=${quoted(value.name)}\r\nContent-Type: ${value.type || 'application/octet-stream'}\r\n\r\n`
  return Buffer.concat([Buffer.from(head + about), Buffer.from(await value.arrayBuffer()), Buffer.from('\r\n')])
}

function withCrLf(text: string): string {
  return text.replace(/\r\n?|\n/g, '\r\n')
}
