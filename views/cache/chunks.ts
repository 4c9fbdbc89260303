import type { Pieces } from './kept-markup.js'

/** In characters. */
const LONG_TEXT = 2_000
const SIZE_OF_A_REFERENCE = 8
/** Cut by lines and not by length, so that a word more in one chunk leaves the later ones as they were. */
const CHUNK = /(?:[^\n]*\n){1,16}|[^\n]+/g

/** The long texts of one block's markup, which mostly differ in one line: that of the selected option. */
export class Chunks {
  private known: Map<string, string> | undefined = undefined

  /** Cuts long texts into chunks that its other markup shares, with the hole `gap` between. `saved` is in characters. */
  share({ texts, holes }: Pieces, gap: number): { pieces: Pieces; saved: number } {
    const pieces = { texts: [] as string[], holes: [] as number[] }
    let saved = 0
    for (const [index, text] of texts.entries()) {
      const isLong = text.length > LONG_TEXT
      for (const chunk of isLong ? (text.match(CHUNK) ?? []) : [text]) {
        const known = isLong ? this.known?.get(chunk) : undefined
        // A slice of a string would hold on to all of it.
        const kept = known ?? structuredClone(chunk)
        if (known) saved += chunk.length - SIZE_OF_A_REFERENCE
        else if (isLong) this.known = (this.known ?? new Map()).set(kept, kept)
        pieces.texts.push(kept)
        pieces.holes.push(gap)
      }
      pieces.holes.pop()
      if (index < holes.length) pieces.holes.push(holes[index] as number)
    }
    return { pieces, saved }
  }

  clear(): void {
    this.known = undefined
  }
}
