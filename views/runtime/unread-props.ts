import type { Data } from '../../schemas/support/values.js'
import type { Frame } from './frame.js'
import type { Block } from './library.js'

interface Watch {
  target: Data
  /** Each holds the keys of one call that no block has read yet. */
  unread: readonly Set<string>[]
}

const WORD = /[\w$]+(?:-[\w$]+)*/g

const watches = new WeakMap<object, Watch>()

/** The props behind a watch, so that passing them on to another block does not count as reading them. */
export function unwatched<Props extends object | undefined>(props: Props): Props {
  return (props && (watches.get(props)?.target as Props)) ?? props
}

/** In development: runs a block with `props`, made from `sources`, and warns of those that it has no use for. */
export function reportingUnread(
  caller: Frame,
  callee: Block,
  sources: readonly (Data | undefined)[],
  props: Data,
  run: (props: Data) => string,
): string {
  const own = new Set(sources.flatMap((source) => chosenKeys(caller, unwatched(source))))
  const inherited = sources.flatMap((source) => (source && watches.get(source)?.unread) ?? [])
  const html = run(
    watch(
      props,
      [...inherited, own].filter(({ size }) => size > 0),
    ),
  )
  if (own.size > 0) warn(caller, callee, own)
  return html
}

function watch(target: Data, unread: readonly Set<string>[]): Data {
  if (unread.length === 0) return target
  const proxy = new Proxy(target, {
    get(props, key, receiver) {
      if (typeof key === 'string') for (const keys of unread) keys.delete(key)
      return Reflect.get(props, key, receiver)
    },
  })
  watches.set(proxy, { target, unread })
  return proxy
}

/** The props that the calling template spelled out. A record passed whole may well hold more than a block needs. */
function chosenKeys({ template, props }: Frame, source: Data | undefined): string[] {
  if (template.isBundled || !source) return []
  const received = unwatched(props) ?? {}
  return Object.keys(source).filter((key) => {
    const isPassedOn = Object.hasOwn(received, key) && received[key] === source[key]
    return source[key] !== undefined && !isPassedOn && (key === 'content' || template.source.keys.has(key))
  })
}

/** The words in the code of a block, and of the blocks that it names. A branch that did not run may read them. */
function wordsOf(callee: Block): Set<string> {
  const words = new Set<string>()
  const blocks = new Set([callee])
  for (const { draw, template, parent } of blocks) {
    if (parent) blocks.add(parent)
    for (const word of template.source.codeOf(draw).match(WORD) ?? []) {
      words.add(word)
      const named = callee.library.blocks.get(word)
      if (named) blocks.add(named)
    }
  }
  return words
}

function warn({ template, render }: Frame, callee: Block, unread: ReadonlySet<string>): void {
  const words = wordsOf(callee)
  const props = [...unread].filter((key) => !words.has(key))
  if (props.length === 0) return
  const details = { block: callee.name, library: callee.library.name, props, template: template.describe(render) }
  render.warnOnce(
    details,
    `The block "${details.block}" of ${details.library} never read ${props.join(', ')}, given in ${details.template}`,
  )
}
