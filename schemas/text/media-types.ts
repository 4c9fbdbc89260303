/*
 * A browser does not look into a file. It asks the system what the extension means, and systems disagree: Windows
 * with Excel calls a CSV file a spreadsheet, and any system calls what it does not know `application/octet-stream`.
 */

const OFFICE = 'application/vnd.openxmlformats-officedocument'
const OPEN_DOCUMENT = 'application/vnd.oasis.opendocument'
const ZIP = 'application/zip application/x-zip-compressed application/x-zip'

/** Extensions, the names of their type (the registered one first), and other types that systems give such a file. */
const TABLE: readonly (readonly [extensions: string, names: string, mistakenFor?: string])[] = [
  [
    'csv',
    'text/csv application/csv text/x-csv application/x-csv text/comma-separated-values',
    'application/vnd.ms-excel text/plain',
  ],
  ['tsv', 'text/tab-separated-values', 'application/vnd.ms-excel text/plain'],
  ['txt text log', 'text/plain', 'text/x-log'],
  ['md markdown', 'text/markdown text/x-markdown', 'text/plain'],
  ['html htm', 'text/html'],
  ['css', 'text/css', 'text/plain'],
  ['js mjs', 'text/javascript application/javascript application/x-javascript', 'text/plain'],
  ['ics', 'text/calendar'],
  ['vcf', 'text/vcard text/x-vcard text/directory'],
  ['json', 'application/json text/json', 'text/plain'],
  ['geojson', 'application/geo+json', 'application/json'],
  ['xml', 'application/xml text/xml'],
  ['gpx', 'application/gpx+xml', 'application/xml text/xml'],
  ['kml', 'application/vnd.google-earth.kml+xml', 'application/xml text/xml'],
  ['yaml yml', 'application/yaml application/x-yaml text/yaml text/x-yaml', 'text/plain'],
  ['pdf', 'application/pdf application/x-pdf application/acrobat'],
  ['rtf', 'application/rtf text/rtf', 'application/msword'],
  ['doc', 'application/msword', 'application/wps-office.doc'],
  ['xls', 'application/vnd.ms-excel application/x-msexcel', 'application/wps-office.xls'],
  ['ppt', 'application/vnd.ms-powerpoint', 'application/wps-office.ppt'],
  ['docx', `${OFFICE}.wordprocessingml.document`, `application/msword application/wps-office.docx ${ZIP}`],
  ['xlsx', `${OFFICE}.spreadsheetml.sheet`, `application/vnd.ms-excel application/wps-office.xlsx ${ZIP}`],
  ['pptx', `${OFFICE}.presentationml.presentation`, `application/vnd.ms-powerpoint application/wps-office.pptx ${ZIP}`],
  ['odt', `${OPEN_DOCUMENT}.text`, ZIP],
  ['ods', `${OPEN_DOCUMENT}.spreadsheet`, ZIP],
  ['odp', `${OPEN_DOCUMENT}.presentation`, ZIP],
  ['epub', 'application/epub+zip application/epub', ZIP],
  ['eml', 'message/rfc822'],
  ['zip', ZIP, 'application/x-compressed multipart/x-zip'],
  ['gz tgz', 'application/gzip application/x-gzip', 'application/x-compressed application/x-compressed-tar'],
  ['tar', 'application/x-tar'],
  ['7z', 'application/x-7z-compressed', 'application/x-compressed'],
  ['rar', 'application/vnd.rar application/x-rar-compressed application/x-rar', 'application/x-compressed'],
  ['jpg jpeg jpe jfif', 'image/jpeg image/jpg image/pjpeg'],
  ['png', 'image/png image/x-png'],
  ['gif', 'image/gif'],
  ['webp', 'image/webp'],
  ['avif', 'image/avif'],
  ['heic', 'image/heic', 'image/heif'],
  ['heif', 'image/heif', 'image/heic'],
  ['tif tiff', 'image/tiff'],
  ['bmp', 'image/bmp image/x-ms-bmp image/x-bmp'],
  ['ico', 'image/vnd.microsoft.icon image/x-icon'],
  ['svg', 'image/svg+xml'],
  ['mp3', 'audio/mpeg audio/mp3 audio/x-mpeg'],
  ['wav', 'audio/wav audio/x-wav audio/wave audio/vnd.wave'],
  ['m4a', 'audio/mp4 audio/x-m4a audio/m4a'],
  ['aac', 'audio/aac audio/x-aac audio/vnd.dlna.adts'],
  ['flac', 'audio/flac audio/x-flac'],
  ['ogg oga opus', 'audio/ogg', 'video/ogg application/ogg audio/opus'],
  ['mp4 m4v', 'video/mp4 video/x-m4v'],
  ['mov', 'video/quicktime'],
  ['webm', 'video/webm', 'audio/webm'],
  ['avi', 'video/x-msvideo video/avi video/vnd.avi video/msvideo'],
  ['mkv', 'video/matroska video/x-matroska'],
  ['woff', 'font/woff application/font-woff'],
  ['woff2', 'font/woff2'],
  ['ttf', 'font/ttf application/x-font-ttf'],
  ['otf', 'font/otf application/x-font-otf'],
]

const TYPES = TABLE.map(([extensions, names, mistakenFor]) => ({
  extensions: extensions.split(' ').map((extension) => `.${extension}`),
  names: names.split(' '),
  mistakenFor: mistakenFor?.split(' ') ?? [],
}))
const SAYS_NOTHING: ReadonlySet<string> = new Set([
  '',
  'application/octet-stream',
  'binary/octet-stream',
  'application/unknown',
  'application/download',
  'application/x-download',
  'application/force-download',
])

export interface NamedFile {
  filename: string
  mimetype: string
}

/** The types that a file may be taken for: the one that it was sent as, and what that stands for with its extension. */
export function typesOfFile({ filename, mimetype }: NamedFile): string[] {
  const sent = mimetype.toLowerCase().replace(/\s*;.*/s, '')
  const name = filename.toLowerCase()
  const meant = TYPES.filter(
    ({ extensions, names, mistakenFor }) =>
      names.includes(sent) ||
      ((SAYS_NOTHING.has(sent) || mistakenFor.includes(sent)) && extensions.some((one) => name.endsWith(one))),
  )
  return [sent, ...meant.flatMap(({ names }) => names)]
}

/** The type under which a list such as `image/*`, `text/csv`, `.md` takes the file. Undefined if it does not. */
export function acceptedType(file: NamedFile, accepted: readonly string[]): string | undefined {
  const types = typesOfFile(file)
  const type = types.find((candidate) => accepted.some((entry) => covers(entry, candidate)))
  const hasExtension = accepted.some((entry) => entry.startsWith('.') && file.filename.toLowerCase().endsWith(entry))
  if (type !== undefined || hasExtension || accepted.length === 0) return type ?? types[0]
  return SAYS_NOTHING.has(types[0] ?? '') ? accepted.find((entry) => isNamedAfter(entry, file)) : undefined
}

/** The accepted types as people know them: `PDF` for `application/pdf`. A type that the table lacks stays as it is. */
export function formatNames(accepted: readonly string[]): string[] {
  const names = accepted.flatMap((entry) => {
    const known = TYPES.filter(({ names }) =>
      entry.endsWith('/*') ? covers(entry, names[0] ?? '') : names.includes(entry),
    )
    const extensions = entry.startsWith('.') ? [entry] : known.flatMap(({ extensions }) => extensions.slice(0, 1))
    return extensions.length > 0 ? extensions.map((extension) => extension.slice(1).toUpperCase()) : [entry]
  })
  return [...new Set(names)]
}

function covers(entry: string, type: string): boolean {
  return entry === type || entry === '*/*' || (entry.endsWith('/*') && type.startsWith(entry.slice(0, -1)))
}

/** Most types that no system knows are called after their extension: `application/toml`, `text/x-sql`. */
function isNamedAfter(type: string, { filename }: NamedFile): boolean {
  const extension = /\/(?:x-)?([a-z\d]+)$/.exec(type)?.[1]
  return extension !== undefined && filename.toLowerCase().endsWith(`.${extension}`)
}
