/*
 * What a block may do with values while it is recorded. A text of the request, such as the field's value, is then a
 * token. A token may be passed around, joined to other text, tested for truth and printed, which is all true of any text
 * that it will stand for. Whatever would look into it is a doubt, as is any object that is not plain data.
 */

import { type Data, isPlainRecord } from '../../schemas/support/values.js'
import { formatAttributes } from '../html/attributes.js'
import { isMarkup, Markup } from '../html/markup.js'
import { FieldProps } from '../props/field-props.js'
import { controlText } from '../props/values.js'
import type { Template } from '../runtime/template.js'
import { isPrimitive } from './snapshot.js'

export type Run = (...args: unknown[]) => unknown

/** What the interpreter needs of the recording. */
export interface Tokens {
  /** Whether it is data with no token anywhere in it, and so the same in each use of the kept markup. */
  isSettled(value: unknown): boolean
  doubt(reason: string): never
}

/** Stands for what is another with each request: the page's data, an error's `params`, a choice's `data`. */
export const UNKNOWN: Data = Object.freeze(Object.create(class Unknown {}.prototype))

/** These pass a token on untouched, or check for themselves what they are given. */
const HELPERS: ReadonlySet<string> = new Set([
  'reuse',
  'formText',
  'classesOf',
  'formRest',
  'formButtons',
  'rowButtons',
])
const OF_PROPS: ReadonlySet<string> = new Set(['control', 'groupsFor', 'errorBlocks'])
const OF_TEXTS: ReadonlySet<string> = new Set([
  ...['includes', 'startsWith', 'endsWith', 'slice', 'split', 'replace', 'replaceAll'],
  ...['toLowerCase', 'toUpperCase', 'trim'],
])
const WITH_CALLBACK: ReadonlySet<string> = new Set(['forEach', 'map', 'filter', 'find', 'some', 'every'])

/** The types are only for the compiler: each works as in JavaScript, on any primitives. */
const OPERATORS: Record<string, (left: number, right: number) => unknown> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '===': (left, right) => left === right,
  '!==': (left, right) => left !== right,
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
}

const LOOKS_INTO = 'does more than print a text or some content of the request'
const MAX_QUOTE = 60

/** The functions that a block may call, which are those that were made here. */
const runs = new WeakMap<object, Run>()

export class Operations {
  private readonly template: Template
  private readonly tokens: Tokens
  private readonly quote: () => string

  constructor(template: Template, tokens: Tokens, quote: () => string) {
    this.template = template
    this.tokens = tokens
    this.quote = quote
  }

  doubt(reason: string): never {
    const code = this.quote().replace(/\/\*line \d+\*\//g, '')
    const [line = ''] = code.split('\n')
    return this.tokens.doubt(
      `${reason}: ${line.slice(0, MAX_QUOTE)}${code.length > MAX_QUOTE || line !== code ? '…' : ''}`,
    )
  }

  private settled<Value>(value: Value): Value {
    return this.tokens.isSettled(value) ? value : this.doubt(LOOKS_INTO)
  }

  private primitive<Value>(value: Value): Value {
    return isPrimitive(value) ? value : this.doubt(LOOKS_INTO)
  }

  /** A block, a slot or a plain function. A frame prints the result of the first two, if they wrote nothing. */
  functionOf(run: Run): Run {
    const write: Run = (...args) => {
      const result = run(...args)
      if (result === undefined) return result
      // Whether it wrote nothing could depend on what goes into a hole.
      if (this.template.buffer.res !== '') this.doubt('both prints and returns')
      return this.printable(result)
    }
    runs.set(write, run)
    return write
  }

  parentOf(parent: Run): Run {
    return this.functionOf((props) => parent(isPlainRecord(props) ? props : this.spreadable(props)))
  }

  /** A name that the library's file does not declare. */
  global(name: string): unknown {
    if (name === 'undefined') return undefined
    if (name === 'Boolean') return this.functionOf(Boolean)
    if (name === 'String') return this.functionOf((...args) => (args.length > 0 ? String(this.primitive(args[0])) : ''))
    if (name === 'attrs') return this.functionOf((...sources) => this.attributes(sources))
    const helper = HELPERS.has(name) ? this.template.code?.helpers[name] : undefined
    if (!helper) return this.doubt('uses something from outside the block')
    return this.functionOf((...args) => {
      // `reuse` hands on its props and content, which the recording checks. The others take a field, or settled values.
      this.settled(name === 'reuse' ? args[0] : args.filter((one) => !(one instanceof FieldProps)))
      if (name === 'classesOf' && !this.template.frame.library.classes)
        this.doubt('reads the classes of another library')
      return Reflect.apply(helper, this.template, args)
    })
  }

  /** An attribute's value is escaped as text, so a token will do. Markup would lose its tags there. */
  private attributes(sources: readonly unknown[]): Markup {
    for (const source of sources) {
      const values = isPlainRecord(source) ? Object.values(source).flat(2) : [this.settled(source)]
      for (const value of values) this.primitive(value)
    }
    return new Markup(formatAttributes(sources as Data[]))
  }

  call(called: unknown, args: unknown[]): unknown {
    const run = typeof called === 'function' && runs.get(called)
    return run ? run(...args) : this.doubt('calls a function that is not its own')
  }

  callMethod(object: unknown, key: string, args: unknown[]): unknown {
    const callWith = (checked: unknown[]): unknown => ((object as Data)[key] as Run)(...checked)
    const [first] = args
    if (object instanceof FieldProps && OF_PROPS.has(key) && !Object.hasOwn(object, key)) {
      // A choice or an error is a record, whose texts these methods only pass on.
      for (const one of args) if (!isPlainRecord(one)) this.settled(one)
      if (key === 'errorBlocks') this.settled(this.member(first, 'code'))
      else this.primitive(first)
      return callWith(args)
    }
    if (typeof object === 'string' && OF_TEXTS.has(key)) return this.settled([object, args]) && callWith(args)
    if (Array.isArray(object)) {
      if (WITH_CALLBACK.has(key)) return callWith([(...given: unknown[]) => this.call(first, given)])
      if (key === 'includes') return this.settled([object, args]) && callWith(args.map((one) => this.primitive(one)))
      if (key === 'join' && object.every(isPrimitive)) return callWith([this.primitive(first)])
    }
    return this.doubt(
      typeof object === 'string' && !this.tokens.isSettled(object)
        ? LOOKS_INTO
        : 'calls a method that the cache does not follow',
    )
  }

  key(value: unknown): string {
    const key = String(this.settled(this.primitive(value)))
    return key in Object.prototype ? this.doubt('reads a prototype') : key
  }

  member(object: unknown, key: string): unknown {
    let value: unknown
    // Only here is `value` a token. The other getters of the props may look into it, so for them it is a doubt.
    if (object instanceof FieldProps)
      value = key === 'value' && !Object.hasOwn(object, key) ? controlText(object) : object[key]
    else if (isPlainRecord(object) || Array.isArray(object)) value = (object as Data)[key]
    else if (key === 'length' && typeof object === 'string') value = this.settled(object).length
    else this.doubt(LOOKS_INTO)
    if (typeof value === 'function' && !isMarkup(value) && !runs.has(value)) this.doubt('passes a method on')
    return value === UNKNOWN ? this.doubt('reads the request') : value
  }

  items(list: unknown): unknown[] {
    return Array.isArray(list) ? list : this.doubt('goes through something that is not a list')
  }

  spreadable(source: unknown): unknown {
    const isKnown = !source || isPlainRecord(source) || source instanceof FieldProps
    return isKnown ? source : this.doubt(LOOKS_INTO)
  }

  binary(operator: string, left: unknown, right: unknown): unknown {
    const operate = OPERATORS[operator] ?? this.doubt('has an operator that the cache does not follow')
    for (const side of [left, right]) this.primitive(operator === '+' ? side : this.settled(side))
    return operate(left as number, right as number)
  }

  /** The recording refuses a token that was printed without escaping, when it looks for the holes. */
  printable(value: unknown): string {
    return (isMarkup(value) ? value : this.primitive(value)) as string
  }

  escape(value: unknown): string {
    return this.template.buffer.e?.(this.printable(value)) ?? ''
  }
}
