/*
 * Makes a part of the page match the server's new markup, with idiomorph. Left alone, idiomorph would undo whatever
 * happened in the browser: a widget's elements, an opened <details>, a class that a script added. So each node
 * remembers how the server drew it, and changes only where the server has changed its mind. A node that remembers
 * nothing was built in the browser, and stays.
 */

// @ts-expect-error Its types come with version 0.8, which is 400 bytes more than the script has room for.
import { Idiomorph } from 'idiomorph'
import { select } from './controls.js'

const drawnAs = new WeakMap<Node, Node>()

/** idiomorph pairs elements by id. Ids with this prefix pair some, and keep others apart, until the morph is over. */
const TEMPORARY = 'forms-morph-'
let temporaryIds = 0

export function temporaryId(): string {
  return TEMPORARY + ++temporaryIds
}

export function isDrawn(node: Node): boolean {
  return drawnAs.has(node)
}

/**
 * Takes an element as it stands for the server's markup, and gives a copy in which no custom element comes to life. A
 * widget may have been quicker than the script, so what is not made of the server's `words` is left out.
 */
export function rememberAsDrawn<Root extends Element>(root: Root, words?: string): Root {
  const copy = document.implementation.createHTMLDocument().importNode(root, true)
  remember(root, copy)
  const known = new Set(words?.split(' '))
  for (const element of words ? select(root, '*') : []) {
    const drawn = drawnAs.get(element) as Element
    let isOwn = known.has(`#${element.id}`) || element.matches('[name],[for]')
    let isStrange =
      !known.has(element.nodeName.toLowerCase()) || !isDrawn(element.parentNode as Node) || element.id !== ''
    for (const name of element.classList) {
      if (known.has(`.${name}`)) isOwn = true
      else drawn.classList.remove(name)
      isStrange = true
    }
    for (const name of element.getAttributeNames()) {
      if (known.has(name)) continue
      drawn.removeAttribute(name)
      isStrange ||= name.startsWith('data-')
    }
    if (isStrange && !isOwn) drawnAs.delete(element)
  }
  return copy
}

/** A custom element may have built children already, so those that the server's node lacks are passed over. */
function remember(node: Node, drawn: Node): void {
  drawnAs.set(node, drawn)
  const signOf = (one: Node): string => one.nodeName + (one as Element).getAttribute?.('class')
  let next = drawn.firstChild
  for (const child of node.childNodes) {
    if (!next || signOf(child) !== signOf(next)) continue
    remember(child, next)
    next = next.nextSibling
  }
}

/** Gives each attribute the server's new value if that differs from its old one. Classes are taken one by one. */
function mergeAttributes(element: Element, before: Element, after: Element): void {
  // Chromium would move the caret, or drop the point of "1.". The caller writes a text where it has to.
  const isKept = after.nodeName === 'INPUT' && after.matches('[name]:enabled:not([type=hidden],[type=submit])')
  const { getAttributeNames } = Element.prototype
  for (const name of new Set([...getAttributeNames.call(before), ...getAttributeNames.call(after)])) {
    const [old, value] = [before.getAttribute(name), after.getAttribute(name)]
    if (old === value || element.getAttribute(name) === value || (isKept && name === 'value')) continue
    if (name === 'class') {
      element.classList.remove(...before.classList)
      element.classList.add(...after.classList)
    } else if (value === null) element.removeAttribute(name)
    else element.setAttribute(name, value)
  }
}

/** A date picker wraps its input. The new markup gets the same wrapper, or the input would be moved out of it. */
function mirrorWrappers(root: Element, fresh: Element): void {
  const byId = new Map(select(fresh, '[id]').map((element) => [element.getAttribute('id'), element]))
  const mirrors = new Map<Element, Element>()
  for (const element of select(root, '*')) {
    if (!isDrawn(element)) element.id ||= temporaryId()
    let inner: Element | undefined = isDrawn(element) ? byId.get(element.getAttribute('id')) : undefined
    for (let outer = element.parentElement; inner && outer && !isDrawn(outer); outer = outer.parentElement) {
      const known = mirrors.get(outer)
      const mirror = known ?? fresh.ownerDocument.importNode(outer)
      if (!known) inner.before(mirror)
      mirror.append(inner)
      mirrors.set(outer, mirror)
      inner = known ? undefined : mirror
    }
  }
}

/**
 * idiomorph pairs a new text, or a new `<p>`, with the next old one of its sort, and rebuilds all that lies between. So
 * where children come or go, texts are left for it to add again, and plain elements pair only with their equals.
 */
function preventChanceMatches(element: Element, fresh: Element): void {
  const [children, next] = [[...element.childNodes], [...fresh.childNodes]] as [Element[], Element[]]
  const shapeOf = (nodes: Element[]): string => nodes.map(({ nodeName, id }) => nodeName + id).join()
  if (shapeOf(children) === shapeOf(next)) return
  for (const child of children) {
    if (child.nodeType !== 1) child.remove()
    else if (!child.id && !child.querySelector('[id]')) {
      child.id = temporaryId()
      const equal = next.find((one) => drawnAs.get(child)?.isEqualNode(one))
      if (equal) equal.id = child.id
    }
  }
}

/** An element of the page, and the server's new one. */
export type Region = [root: Element, fresh: Element]

/** `changed` must be gone through even if the server drew it as before. Gives the elements that are new. */
export function morph(regions: readonly Region[], changed: ReadonlySet<Node>): Element[] {
  const added: Element[] = []
  for (const [root, fresh] of regions) {
    mirrorWrappers(root, fresh)
    mergeAttributes(root, drawnAs.get(root) as Element, fresh)
    drawnAs.set(root, fresh)
    const freshElements = select(fresh, '*')
    preventChanceMatches(root, fresh)
    morphChildren(root, fresh, changed, added)
    for (const element of [...freshElements, ...select(root, '[id]')])
      if (element.getAttribute('id')?.startsWith(TEMPORARY)) element.removeAttribute('id')
  }
  return added
}

function morphChildren(root: Element, fresh: Element, changed: ReadonlySet<Node>, added: Element[]): void {
  let source: Node
  let isNew = false
  Idiomorph.morph(root, [...fresh.childNodes], {
    morphStyle: 'innerHTML',
    restoreFocus: false,
    callbacks: {
      beforeNodeMorphed(node: Node, next: Node) {
        const before = drawnAs.get(node)
        if (before?.isEqualNode(next) && !changed.has(node)) return false
        const isElement = node instanceof Element
        // idiomorph builds a new element from an empty one if it is to hold old ones.
        isNew = isElement && !before && !node.hasChildNodes()
        if (before || isNew || !isElement) drawnAs.set(node, next)
        if (!isElement || !before) return true
        const after = next as Element
        mergeAttributes(node, before as Element, after)
        // Most elements of a row that has moved differ only in their attributes.
        if (!after.querySelector('[id]') && (before as Element).innerHTML === after.innerHTML) return false
        preventChanceMatches(node, after)
        return true
      },
      beforeAttributeUpdated: () => isNew,
      beforeNodeAdded(node: Node) {
        source = node
        return true
      },
      afterNodeAdded(node: Node) {
        if (isDrawn(node)) return
        remember(node, source)
        if (node instanceof Element) added.push(node)
      },
      beforeNodeRemoved: isDrawn,
    },
  })
}
