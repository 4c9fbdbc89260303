/*
 * Finds the template line of an error from its stack, at no cost while nothing fails. Eta's `debug` option is
 * not used: it reports a block's error at the line that called it, and its line counters break tags that
 * start with `[` or `else`.
 */

const MARK = /\/\*line (\d+)\*\//

export interface Token {
  t: string
  val: string
  lineNo?: number
}

/** Puts a comment with its line in the template before the code of each tag. */
export function markLines(tokens: readonly (string | Token)[], source: string, openTag: string): void {
  let position = 0
  let line = 1
  for (const token of tokens) {
    if (typeof token === 'string' || !['e', 'i', 'r'].includes(token.t)) continue
    const found = source.indexOf(token.val, source.indexOf(openTag, position))
    if (found < 0) continue
    line += countLines(source.slice(position, found))
    const inside = countLines(token.val)
    position = found + token.val.length
    token.val = `/*line ${line}*/${token.val}`
    line += inside
  }
}

function countLines(text: string): number {
  return text.split('\n').length - 1
}

/** For each line of generated code, its line in the template. */
export function lineTable(code: string): string {
  let line = 0
  return code
    .split('\n')
    .map((text) => {
      line = Number(MARK.exec(text)?.[1] ?? line + 1)
      return line
    })
    .join()
}

/** `new Function` puts two lines of its own before the code, and the helpers are declared on a third. */
const LINES_BEFORE_CODE = 3

export function lineOfError(error: unknown, sourceName: string, table: string): number | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : ''
  const generated = new RegExp(`${sourceName}:(\\d+)`).exec(stack)?.[1]
  return Number(table.split(',')[Number(generated) - LINES_BEFORE_CODE - 1]) || undefined
}
