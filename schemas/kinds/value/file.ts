import type { Attributes, FileInfo, PageNotes, Writable } from '../../form/field.js'
import { ValueKind } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import type { PostedFiles, ValueField } from '../../form/value-field.js'
import type { Shape } from '../../json-schema/shape.js'
import type { PostNode } from '../../post/post.js'
import { isLive, NOTES, noteName } from '../../post/protocol.js'
import { formatRefusal, LOST_FILE, parseRefusal, type Upload } from '../../post/upload.js'
import { isAppRefusal, Problem } from '../../support/problem.js'
import { type Data, isRecord, sameValue } from '../../support/values.js'
import { acceptedType, formatNames, typesOfFile } from '../../text/media-types.js'
import { markAsFile, type StandIn } from '../../validator/stand-ins.js'

const UNTOUCHED: PostedFiles = { uploads: [], cleared: new Set(), refusals: [] }
const LOST = 'fileLost:'
const MAX_REFUSALS = 20
const NOT_MULTIPART = 'A file field was posted as text. Its <form> needs enctype="multipart/form-data".'

/** One file, or a list of them. */
export class FileKind extends ValueKind {
  readonly fieldType = 'FileField'
  readonly widgetType = 'FileInput'
  readonly typeLabel = { key: 'ui.file' }
  override readonly isUntyped = false
  override readonly readOnly: boolean
  private readonly multiple: boolean
  private readonly mayBeEmptyList: boolean
  private readonly accepted: readonly string[]
  private readonly minSize: number
  private readonly maxSize: number

  /** `item` is the shape of each file when `shape` is a list of them. */
  constructor(model: Model, shape: Shape, item?: Shape) {
    super(model, shape)
    const file = item ?? shape
    const inBranches = file.alternatives.flat().map((branch) => file.of(branch).text('contentMediaType') ?? '')
    const types = [file.text('contentMediaType') ?? '', ...inBranches].flatMap((list) => list.toLowerCase().split(','))
    this.readOnly = shape.flag('readOnly') || file.flag('readOnly')
    this.multiple = item !== undefined
    this.mayBeEmptyList = this.multiple && !shape.bound('minItems', Math.max)
    this.accepted = types.map((type) => type.replace(/;.*/s, '').trim()).filter((type) => type !== '')
    this.minSize = file.bound('minLength', Math.max) ?? 0
    this.maxSize = file.bound('maxLength', Math.min) ?? Number.POSITIVE_INFINITY
  }

  override fits(value: unknown): boolean {
    const isFile = (one: unknown): boolean => typeof one === 'string' || isRecord(one)
    return this.multiple ? Array.isArray(value) && value.every(isFile) : isFile(value)
  }

  private currentOf(field: ValueField): unknown[] {
    return field.initialValue === undefined || field.initialValue === null || field.initialValue === ''
      ? []
      : [field.initialValue].flat()
  }

  bind(field: Writable<ValueField>, node: PostNode | undefined): void {
    const current = this.currentOf(field)
    const state = node ? this.readPost(field, node) : UNTOUCHED
    const remaining = current.filter((_, index) => !state.cleared.has(String(index)))
    const files = [...remaining, ...state.uploads]
    for (const file of files) markAsFile(file)
    field.postedFiles = node && state
    field.wasOnPage = node !== undefined && (node.shown || !node.isEmpty)
    field.isChanged = state.uploads.length > 0 || remaining.length < current.length || field.problems.length > 0
    field.isFilled = files.length > 0 || field.problems.length > 0
    if (files.length > 0) field.data = this.multiple ? files : files.at(-1)
    else if (!field.isChanged && field.initialValue !== undefined) field.data = field.initialValue
    else if (this.mayBeEmptyList && (field.descriptor.isDemanded || current.length > 0)) field.data = []
    else field.data = field.emptyValue
  }

  private readPost(field: ValueField, node: PostNode): PostedFiles {
    const cleared = new Set(node.notes?.get(NOTES.clearFile))
    const posted = (node.files ?? []).filter(({ token }) => token === undefined || !cleared.has(token))
    const reasons = new Set<string>()
    const uploads = posted.filter((upload) => {
      const reason = this.refuse(upload)
      if (reason) reasons.add(reason)
      return !reason
    })
    const { action } = field.form.input.post ?? {}
    const tokens = node.notes?.get(NOTES.keptFile) ?? []
    const isNamed = node.texts?.some((text) => text !== '') === true
    // A reason stands until the user chooses another file, or has seen it and submits without one.
    const hasChosen = isNamed || posted.some(({ token }) => token === undefined)
    const isUnseen = tokens.includes(LOST_FILE)
    if (!hasChosen && (action || isUnseen))
      for (const reason of node.notes?.get(NOTES.refusedFile) ?? (isUnseen ? [LOST] : [])) reasons.add(reason)
    const found = new Set(node.files?.map(({ token }) => token))
    const expired = tokens.some((token) => token !== LOST_FILE && !found.has(token) && !cleared.has(token))
    // A form that is not multipart posts the name of the chosen file, and nothing of its content.
    // The check of a single field leaves files out on purpose.
    const onlyNamed = isNamed && !node.files && !isLive(action)
    if (onlyNamed) field.form.settings.warn({ field: field.descriptor.pattern }, NOT_MULTIPART)
    if (onlyNamed || (expired && (this.multiple || uploads.length === 0))) reasons.add(LOST)
    const refusals = [...reasons].slice(0, MAX_REFUSALS).map((reason) => this.problemOf(reason, field).urgently())
    for (const problem of refusals) field.report(problem)
    return { uploads: this.multiple ? uploads : uploads.slice(-1), cleared, refusals }
  }

  /** The reason, as a page would note it. */
  private refuse({ size, overLimit, filename, mimetype, failure }: Upload): string | undefined {
    if (failure === 'disk') return LOST
    if (failure) {
      const maxItems = this.shape.bound('maxItems', Math.min) ?? Number.POSITIVE_INFINITY
      return failure.sent > maxItems ? `maxItems:${maxItems}` : `fileCount:${failure.maxFiles}`
    }
    const limit = Math.min(overLimit ?? Number.POSITIVE_INFINITY, this.maxSize)
    if (overLimit !== undefined || size > limit) return `fileSize:${limit}`
    if (size < this.minSize) return `fileSize.min:${this.minSize}`
    return acceptedType({ filename, mimetype }, this.accepted) === undefined ? 'fileType:' : undefined
  }

  private problemOf(reason: string, { form }: ValueField): Problem {
    const { code, detail } = parseRefusal(reason)
    if (isAppRefusal(code)) return new Problem(code, {}, undefined, detail)
    if (code === 'fileType') return new Problem(code, { types: this.accepted, formats: formatNames(this.accepted) })
    const limit = Number(detail)
    if (!/^\d{1,15}$/.test(detail)) return new Problem('fileLost')
    if (code === 'maxItems' || code === 'fileCount') return new Problem(code, { limit })
    return new Problem(
      'fileSize',
      { limit, size: form.translator.size(limit) },
      code.endsWith('.min') ? 'min' : undefined,
    )
  }

  /** JSON carries no file, and its text must not pass for one that the record has. */
  override offers(_field: ValueField, value: unknown, stored: unknown): boolean {
    const current = [stored].flat()
    return [value ?? []].flat().every((file) => current.some((known) => sameValue(known, file)))
  }

  override filesOf(field: ValueField): readonly FileInfo[] {
    const { uploads, cleared } = field.postedFiles ?? UNTOUCHED
    const { descriptor } = field
    const clearable = !descriptor.readOnly && (this.multiple || !descriptor.isDemanded || descriptor.role === 'row')
    const info = (file: Data, kept: boolean, value: string): FileInfo => ({
      ...(kept ? {} : file),
      filename: String(file.filename ?? file.name ?? lastSegment(file.url) ?? field.label),
      url: kept ? undefined : safeUrl(file.url),
      size: numberOrNothing(file.size),
      width: numberOrNothing(file.width),
      height: numberOrNothing(file.height),
      kept,
      clear: clearable
        ? { htmlName: noteName(field.htmlName, NOTES.clearFile), value, checked: cleared.has(value) }
        : undefined,
    })
    const kept = uploads.flatMap(({ token, filename, size }) => (token ? info({ filename, size }, true, token) : []))
    if (descriptor.secret || (!this.multiple && kept.length > 0)) return kept
    const current = this.currentOf(field).map((file, index) =>
      info(isRecord(file) ? file : { url: file }, false, String(index)),
    )
    return [...current, ...kept]
  }

  override widgetOf(field: ValueField): string {
    return this.askedWidget ?? (field.files.length > 0 ? 'ClearableFileInput' : this.widgetType)
  }

  needsAnswer(field: ValueField): boolean {
    return !this.mayBeEmptyList && field.initialValue === undefined && field.uploads.length === 0
  }

  textOf(): string {
    return ''
  }

  attributesOf(field: ValueField): Attributes {
    return { accept: this.accepted.join() || undefined, multiple: this.multiple, disabled: field.descriptor.readOnly }
  }

  override forStandardSchema(value: unknown, standIn: StandIn): unknown {
    const lend = (file: unknown): unknown => standIn(file, this.withinLimits(isRecord(file) ? file : { url: file }))
    if (Array.isArray(value)) return value.map(lend)
    return value === null || value === undefined ? value : lend(value)
  }

  /** An upload has met the limits already. A current file need not, and its record may say little about it. */
  private withinLimits(file: Data): Parameters<StandIn>[1] {
    const filename = String(file.filename ?? file.name ?? lastSegment(file.url) ?? 'file')
    const named = { filename, mimetype: String(file.mimetype ?? file.type ?? '') }
    const type = acceptedType(named, this.accepted) ?? this.accepted[0]
    return {
      filename,
      mimetype: type || (typesOfFile(named).find(Boolean) ?? ''),
      size: Math.min(Math.max(numberOrNothing(file.size) ?? 1, this.minSize), this.maxSize),
    }
  }

  writeNotes(field: ValueField, page: PageNotes): void {
    for (const { token } of field.uploads) if (token) page.note(field, NOTES.keptFile, token)
    for (const problem of field.postedFiles?.refusals ?? []) page.note(field, NOTES.refusedFile, formatRefusal(problem))
    this.carry(field, page, field.initialValue)
  }
}

function numberOrNothing(value: unknown): number | undefined {
  return typeof value === 'number' ? value : undefined
}

function lastSegment(url: unknown): string | undefined {
  if (typeof url !== 'string' || url.startsWith('data:')) return undefined
  return url.split(/[?#]/, 1)[0]?.split('/').at(-1) || undefined
}

/** A stored address may have come from a user, and must not become a `javascript:` link. */
function safeUrl(url: unknown): string | undefined {
  if (typeof url !== 'string') return undefined
  const protocol = URL.parse(url, 'https://relative.invalid')?.protocol ?? ''
  return /^https?:$/.test(protocol) || /^data:image\/(?:png|jpeg|gif|webp)[;,]/.test(url) ? url : undefined
}
