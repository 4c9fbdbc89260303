import { type Data, isRecord, isTextList, memberOf } from '../support/values.js'
import { checkLimit, type Limits, MAX_NAME_LENGTH, overLimit, ValueCount } from './limits.js'
import { splitName } from './names.js'
import {
  type Action,
  DRAWN_AS,
  isAnswerName,
  NOTE_MARK,
  NOTES,
  type Note,
  type PressedButton,
  parseAction,
  SHOWN_FIELD,
} from './protocol.js'
import type { Upload } from './upload.js'

/** Each step of a name costs a node, so deep names that share nothing would cost far more than their bytes. */
const NODES_PER_FIELD = 10
/** A page repeats a form's key in every id. */
const MAX_FORM_KEY_LENGTH = 200

/** `<parser>~<part>`: one control of a widget with several. */
export type PartName = `${string}${typeof NOTE_MARK}${string}`

/** Everything posted under one path. A node has no meaning until a kind of field reads it. */
export class PostNode {
  texts: string[] | undefined = undefined
  children: Map<string, PostNode> | undefined = undefined
  /** What followed `~` in a name: bookkeeping, and the parts of a widget with several controls. */
  notes: Map<string, string[]> | undefined = undefined
  files: Upload[] | undefined = undefined
  parser: string | undefined = undefined
  action: Action | undefined = undefined
  /** What the note `states` says of it. */
  drawnAs: string | undefined = undefined
  /** Its name within its parent as it was posted. A row keeps it when a button or a merge moves the row. */
  postedName: string | undefined = undefined
  /** The control was on the page, so its silence means "unticked". */
  shown: boolean
  /** The post has no bookkeeping, and counts as having shown every field. */
  readonly isHandWritten: boolean

  constructor(isHandWritten: boolean, texts?: string[]) {
    this.isHandWritten = isHandWritten
    this.shown = isHandWritten
    this.texts = texts
  }

  /** Undefined means that the field was not on the page. */
  child(name: string): PostNode | undefined {
    return this.children?.get(name) ?? (this.isHandWritten ? NOTHING_POSTED : undefined)
  }

  note(name: Note | PartName): string | undefined {
    return this.notes?.get(name)?.[0]
  }

  /** A note that a control posted, such as a union's chooser, as a node of its own. */
  control(name: Note): PostNode | undefined {
    const texts = this.notes?.get(name)
    return texts && new PostNode(false, texts)
  }

  get isEmpty(): boolean {
    return !(this.texts || this.children || this.notes || this.files)
  }
}

/** A value of a JSON body. Like a post that is written by hand, it has no notes and speaks of every field. */
export class JsonNode extends PostNode {
  /** Undefined if the body lacks it. */
  readonly value: unknown
  /** The value before the app's validator added its defaults. */
  readonly sent: unknown

  constructor(value: unknown, sent: unknown = undefined) {
    super(true)
    this.value = value
    this.sent = sent
  }

  /** Makes its children. That waits for a field to read them, so that keys which no schema describes cost nothing. */
  open(): void {
    const { value, sent } = this
    if (this.children || typeof value !== 'object' || value === null) return
    const members = Object.entries(value).filter(([, member]) => member !== undefined)
    this.children = new Map(members.map(([key, member]) => [key, new JsonNode(member, memberOf(sent, key))]))
  }

  override child(name: string): PostNode {
    return this.children?.get(name) ?? new JsonNode(undefined)
  }
}

const NOTHING_POSTED = Object.freeze(new PostNode(true))

/** The texts of a post whose bytes were not text in its charset. */
class GarbledTexts {
  private readonly texts: ReadonlySet<string>

  constructor(texts: readonly string[]) {
    this.texts = new Set(texts)
  }

  /** Goes by the text, because lists and maps make nodes of their own for repeated names and for keys. */
  has({ texts, notes, parser }: PostNode): boolean {
    const parts = [...(notes ?? [])].filter(([name]) => name.startsWith(`${parser}${NOTE_MARK}`))
    return [texts ?? [], ...parts.map(([, typed]) => typed)].flat().some((text) => this.texts.has(text))
  }
}

/** A post's names as a tree. Indices stay map keys, so no post can allocate by index or reach a prototype. */
export class Post {
  readonly root: PostNode
  /** The button that asked for another round instead of submitting. */
  readonly action: PressedButton | undefined
  garbled: GarbledTexts | undefined = undefined
  private readonly limits: Limits
  private readonly count: ValueCount
  private nodes = 0
  private lockedNames: Set<string> | undefined = undefined

  /** `values` are texts by control name, or a JSON body. */
  constructor(values: Data | JsonNode, limits: Limits) {
    this.limits = limits
    this.count = new ValueCount(limits)
    this.root = values instanceof JsonNode ? values : new PostNode(values[SHOWN_FIELD] === undefined)
    if (!(values instanceof JsonNode)) for (const name in values) this.add(name, values[name], 1)
    for (const list of this.root.notes?.get(NOTES.shown) ?? []) this.markShown(list)
    for (const list of this.root.notes?.get(NOTES.states) ?? []) this.markStates(list)
    const keyLength = this.root.note(NOTES.formKey)?.length ?? 0
    if (keyLength > MAX_FORM_KEY_LENGTH) throw overLimit("on the length of a form's key", MAX_FORM_KEY_LENGTH)
    const pressed = this.root.note(NOTES.action)
    this.action = pressed === undefined ? undefined : parseAction(pressed)
    if (this.action) this.nodeAt(this.action.htmlName).action = this.action.name
  }

  /** How many values it has. JSON leaves out blank ones, so it counts as the largest post. */
  get size(): number {
    return this.root instanceof JsonNode ? this.limits.fields : this.count.total
  }

  addFile(name: string, upload: Upload): void {
    const node = this.nodeAt(name)
    node.files ??= []
    node.files.push(upload)
  }

  markGarbled(texts: readonly string[]): void {
    if (texts.length > 0) this.garbled = new GarbledTexts(texts)
  }

  private markShown(list: string): void {
    for (const name of list.split(NOTE_MARK)) {
      if (name === '') continue
      this.count.addNote()
      this.nodeAt(name).shown = true
    }
  }

  /** Whether the page drew this control read-only. A disabled one, such as a select, has no node to ask. */
  wasDrawnLocked(htmlName: string): boolean {
    return this.lockedNames?.has(htmlName) === true
  }

  /** It makes no node, since a field that posted nothing has no answer to judge. */
  private markStates(list: string): void {
    for (const entry of list.split(NOTE_MARK)) {
      const cut = entry.lastIndexOf('=')
      let node: PostNode | undefined = this.root
      for (const segment of splitName(entry.slice(0, cut))) node = node?.children?.get(segment)
      const state = cut >= 0 ? entry.slice(cut + 1) : undefined
      if (node && state !== undefined) node.drawnAs = state
      if (state === DRAWN_AS.locked) this.lockedNames = (this.lockedNames ?? new Set()).add(entry.slice(0, cut))
    }
  }

  private add(name: string, value: unknown, depth: number): void {
    if (typeof value === 'string') {
      this.addText(name, value)
    } else if (isTextList(value)) {
      for (const text of value) this.addText(name, text)
    } else if (Array.isArray(value) || isRecord(value)) {
      // An app's own parser, such as qs, may have nested the names already.
      checkLimit(this.limits, 'depth', depth)
      for (const [key, item] of Object.entries(value)) this.add(`${name}.${key}`, item, depth + 1)
    } else if (value !== undefined && value !== null) {
      this.addText(name, String(value))
    }
  }

  private addText(name: string, text: string): void {
    if (isAnswerName(name)) this.count.addAnswer()
    else this.count.addNote()
    const node = this.nodeAt(name)
    const cut = name.indexOf(NOTE_MARK)
    if (cut < 0) {
      if (node.texts) node.texts.push(text)
      else node.texts = [text]
      return
    }
    const note = name.slice(cut + 1)
    node.notes ??= new Map()
    const texts = node.notes.get(note)
    if (texts) texts.push(text)
    else node.notes.set(note, [text])
    if (note.includes(NOTE_MARK)) node.parser = note.slice(0, note.indexOf(NOTE_MARK))
    else if (note === NOTES.parser) node.parser ??= text
  }

  /** The node of a name's path, which is what stands before any note. */
  private nodeAt(name: string): PostNode {
    const cut = name.indexOf(NOTE_MARK)
    const path = cut < 0 ? name : name.slice(0, cut)
    if (path.length > MAX_NAME_LENGTH) throw overLimit('on the length of a name', MAX_NAME_LENGTH)
    const segments = splitName(path)
    checkLimit(this.limits, 'depth', segments.length)
    let node = this.root
    for (const segment of segments) node = this.descend(node, segment)
    return node
  }

  private descend(node: PostNode, segment: string): PostNode {
    node.children ??= new Map()
    let child = node.children.get(segment)
    if (!child) {
      checkLimit(this.limits, 'fields', ++this.nodes / NODES_PER_FIELD)
      child = new PostNode(node.isHandWritten)
      child.postedName = segment
      node.children.set(segment, child)
    }
    return child
  }
}
