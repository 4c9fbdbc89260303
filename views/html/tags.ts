/*
 * Splits markup into tags as a browser does, in one pass. Only this folder uses it.
 * It is not htmlparser2 because it runs for many pages, and that took four times as long.
 */

const [SPACE, BANG, QUOTE, APOSTROPHE, SLASH, EQUALS, CLOSE, A, Z] = [32, 33, 34, 39, 47, 61, 62, 97, 122]
const LOWER_CASE_BIT = 32

/** Elements that have no end tag. */
export const VOID: ReadonlySet<string> = new Set(
  'area base br col embed hr img input link meta source track wbr'.split(' '),
)

/** Elements whose content is text, however much it looks like tags. */
const END_OF_TEXT: ReadonlyMap<string, RegExp> = new Map(
  ['textarea', 'script', 'style', 'title', 'xmp', 'iframe', 'noembed', 'noframes'].map((name) => [
    name,
    new RegExp(`</${name}(?=[\\s/>])`, 'gi'),
  ]),
)
const END_OF_COMMENT = /(?<=<!---?)>|(?<=--!?)>/g
const ENTITY = /&(?:#(\d{1,6})|#x([\da-f]{1,5})|(amp|lt|gt|quot|apos));/gi
const CHARACTERS: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }

/**
 * For `Tags.skip`: matches a run of text and well-formed tags, and stops before any that `wanted` matches, which must
 * be given from after its `<`. A regular expression passes over them several times as fast as `next` does.
 */
export function allTagsBut(wanted: string): RegExp {
  const stops = `(?:${[...END_OF_TEXT.keys()].join('|')})\\b|${wanted}`
  return new RegExp(`(?:[^<]*<(?!${stops})/?[a-z][^>"']*(?:(?<==)(?:"[^"]*"|'[^']*')[^>"']*)*>){0,100}`, 'iy')
}

/** A cursor: its members describe the tag that `next` moved to. */
export class Tags {
  /** In lower case. A comment is `!`. */
  name = ''
  isEnd = false
  start = 0
  end: number
  /** What a comment, a script or the like holds. */
  text = ''
  private readonly html: string
  /** For each attribute, where its name and its value start and end. */
  private readonly bounds: number[] = []
  private boundsUsed = 0

  constructor(html: string, from = 0) {
    this.html = html
    this.end = from
  }

  skip(tags: RegExp): void {
    tags.lastIndex = this.end
    if (tags.test(this.html)) this.end = tags.lastIndex
  }

  /** Likewise, for what the pattern captures. */
  match(tags: RegExp): RegExpExecArray | null {
    tags.lastIndex = this.end
    const match = tags.exec(this.html)
    if (match) this.end = tags.lastIndex
    return match
  }

  next(): boolean {
    const { html } = this
    for (let start = html.indexOf('<', this.end); start >= 0; start = html.indexOf('<', start + 1)) {
      const first = html.charCodeAt(start + 1)
      this.start = start
      this.text = ''
      this.isEnd = first === SLASH
      if (first === BANG && html.startsWith('--', start + 2)) {
        this.name = '!'
        this.end = start + 4
        return this.readText(END_OF_COMMENT)
      }
      const nameStart = start + (this.isEnd ? 2 : 1)
      const letter = html.charCodeAt(nameStart) | LOWER_CASE_BIT
      if (letter >= A && letter <= Z) return this.readTag(nameStart)
    }
    return false
  }

  /** Undefined when the tag lacks it. */
  attribute(name: string): string | undefined {
    const index = this.indexOf(name)
    return index < 0 ? undefined : decode(this.html.slice(this.bounds[index + 2], this.bounds[index + 3]))
  }

  /** Where an attribute's value starts and ends in the markup. */
  rangeOf(name: string): number[] | undefined {
    const index = this.indexOf(name)
    return index < 0 ? undefined : this.bounds.slice(index + 2, index + 4)
  }

  private indexOf(name: string): number {
    const { html, bounds } = this
    for (let index = 0; index < this.boundsUsed; index += 4) {
      const start = bounds[index] as number
      if (bounds[index + 1] === start + name.length && spells(html, start, name)) return index
    }
    return -1
  }

  attributes(): Map<string, string> {
    const attributes = new Map<string, string>()
    for (let index = 0; index < this.boundsUsed; index += 4) {
      const [start, end, valueStart, valueEnd] = this.bounds.slice(index, index + 4)
      const name = this.html.slice(start, end).toLowerCase()
      if (!attributes.has(name)) attributes.set(name, decode(this.html.slice(valueStart, valueEnd)))
    }
    return attributes
  }

  /** Each attribute's name, and all of it as it is written. */
  attributeTexts(): [name: string, text: string][] {
    const { html } = this
    const texts: [string, string][] = []
    for (let index = 0; index < this.boundsUsed; index += 4) {
      const [start, end, valueStart = 0, valueEnd = 0] = this.bounds.slice(index, index + 4)
      const isQuoted = /["']/.test(html.charAt(valueStart - 1))
      texts.push([
        html.slice(start, end).toLowerCase(),
        html.slice(start, isQuoted ? valueEnd + 1 : valueEnd).trimEnd(),
      ])
    }
    return texts
  }

  private readTag(nameStart: number): boolean {
    const { html } = this
    let at = endOfWord(html, nameStart, true)
    this.name = html.slice(nameStart, at).toLowerCase()
    this.boundsUsed = 0
    while (at < html.length && html.charCodeAt(at) !== CLOSE) {
      const code = html.charCodeAt(at)
      at = code <= SPACE || code === SLASH ? at + 1 : this.readAttribute(at)
    }
    this.end = at + 1
    if (at >= html.length) return false
    const endOfText = this.isEnd ? undefined : END_OF_TEXT.get(this.name)
    return endOfText ? this.readText(endOfText) : true
  }

  private readAttribute(start: number): number {
    const { html, bounds } = this
    const end = endOfWord(html, start + 1, true)
    let valueStart = endOfSpace(html, end)
    let valueEnd = valueStart
    let isQuoted = false
    if (html.charCodeAt(valueStart) === EQUALS) {
      valueStart = endOfSpace(html, valueStart + 1)
      const quote = html.charCodeAt(valueStart)
      isQuoted = quote === QUOTE || quote === APOSTROPHE
      valueEnd = isQuoted ? html.indexOf(quote === QUOTE ? '"' : "'", ++valueStart) : endOfWord(html, valueStart, false)
      if (valueEnd < 0) return html.length
    }
    bounds[this.boundsUsed++] = start
    bounds[this.boundsUsed++] = end
    bounds[this.boundsUsed++] = valueStart
    bounds[this.boundsUsed++] = valueEnd
    return isQuoted ? valueEnd + 1 : valueEnd
  }

  private readText(ending: RegExp): true {
    ending.lastIndex = this.end
    const end = ending.exec(this.html)?.index ?? this.html.length
    this.text = this.html.slice(this.end, end)
    this.end = end
    return true
  }
}

function spells(html: string, start: number, word: string): boolean {
  for (let index = 0; index < word.length; index++) {
    if ((html.charCodeAt(start + index) | LOWER_CASE_BIT) !== word.charCodeAt(index)) return false
  }
  return true
}

function endOfSpace(html: string, start: number): number {
  let at = start
  while (html.charCodeAt(at) <= SPACE) at++
  return at
}

function endOfWord(html: string, start: number, isName: boolean): number {
  for (let at = start; at < html.length; at++) {
    const code = html.charCodeAt(at)
    if (code <= SPACE || code === CLOSE || (isName && (code === EQUALS || code === SLASH))) return at
  }
  return html.length
}

/** The words of some markup, without its tags. */
export function textOfMarkup(html: string): string {
  return decode(
    html
      .replace(/<[^>]*>/g, '')
      .replace(/\s+/g, ' ')
      .trim(),
  )
}

/** Knows the entities that escaping makes, which is all that a control's name or value needs. */
export function decode(value: string): string {
  if (!value.includes('&')) return value
  return value.replace(ENTITY, (_, decimal?: string, hex?: string, name?: string) =>
    name ? (CHARACTERS[name.toLowerCase()] ?? '') : String.fromCodePoint(Number(decimal ?? `0x${hex}`)),
  )
}
