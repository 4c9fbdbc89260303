/*
 * Finds the template line of an error from its stack, at no cost while nothing fails. Eta's `debug` option is
 * not used: it reports a block's error at the line that called it, and its line counters break tags that
 * start with `[` or `else`.
 */

import { Script } from 'node:vm'
import type { Eta } from 'eta'
import { messageOf } from '../../schemas/support/errors.js'
import type { BlockFunction } from '../runtime/library.js'
import type { Source } from '../runtime/template.js'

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
    // Under `rmWhitespace`, only the first line of a tag is sure to be as it was written.
    const [start = ''] = token.val.split(/\s*\n/, 1)
    const found = source.indexOf(start, source.indexOf(openTag, position))
    if (found < 0) continue
    line += countLines(source.slice(position, found))
    position = found + start.length
    token.val = `/*line ${line}*/${token.val}`
  }
}

function countLines(text: string): number {
  return text.split('\n').length - 1
}

/** For each line of generated code, its line in the template; 0 for Eta's own code before the first tag. */
export function lineTable(code: string): string {
  let line = 0
  return code
    .split('\n')
    .map((text) => {
      line = Number(MARK.exec(text)?.[1] ?? (line && line + 1))
      return line
    })
    .join()
}

/** `new Function` puts two lines of its own before the code, and the helpers are declared on a third. */
const LINES_BEFORE_CODE = 3

/** What Eta makes of the text between tags. */
const PRINTED_TEXT = /^__eta\.res ?\+= ?'.*';?$/gm

export class TemplateSource implements Source {
  readonly keys: ReadonlySet<string>
  readonly diverts: boolean
  /** What stack traces call the compiled template. */
  private readonly name: string
  private readonly lineTable: string

  constructor(name: string, lineTable: string, keys: string, diverts: boolean) {
    this.name = name
    this.lineTable = lineTable
    this.keys = new Set(keys.split(' '))
    this.diverts = diverts
  }

  lineOf(error: unknown): number | undefined {
    const stack = error instanceof Error && this.name !== '' ? (error.stack ?? '') : ''
    const lines = this.lineTable.split(',')
    const places = Array.from(stack.matchAll(new RegExp(`${this.name}:(\\d+)`, 'g')))
    return places.map(([, generated]) => Number(lines[Number(generated) - LINES_BEFORE_CODE - 1])).find(Boolean)
  }

  codeOf(block: BlockFunction): string {
    return String(block).replace(PRINTED_TEXT, '')
  }
}

/** What is wrong with a template that Eta could not compile, without all the generated code that Eta adds. */
export function readSyntaxError(
  eta: Eta,
  text: string,
  isAsync: boolean,
  error: unknown,
): { reason: string; line: number | undefined } {
  const [, reason] = /^Bad template syntax\n\n(.*)/.exec(messageOf(error)) ?? []
  if (reason === undefined) return { reason: messageOf(error), line: undefined }
  return { reason, line: lineOfSyntaxError(eta.compileToString(text, { async: isAsync })) }
}

function lineOfSyntaxError(code: string): number | undefined {
  try {
    new Script(`(function () {${code}\n})`, { filename: 'template' })
  } catch (error) {
    const generated = Number(/^template:(\d+)/.exec((error as Error).stack ?? '')?.[1])
    // What follows the last tag is Eta's own code, where a bracket that was never closed comes to light.
    const before = code.split('\n').slice(0, generated)
    return Number(MARK.exec(before.findLast((text) => MARK.test(text)) ?? '')?.[1]) || undefined
  }
  return undefined
}
