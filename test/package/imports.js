// Reads who imports whom. `sources` is the text of each file, by its path with forward slashes.
import { isBuiltin } from 'node:module'
import { posix } from 'node:path'

// With verbatimModuleSyntax only `import type` and `export type` are erased: `import { type A }` still loads its file.
const STATEMENT = /^(?:import|export) (type )?(?:[\w\s{},*$]+ from )?'([^']+)'/gm
const INLINE = /\bimport\('([^']+)'\)/g

/** Every import. `to` is a source's path, or else the name of a package. */
export function importsIn(sources) {
  return Object.entries(sources).flatMap(([from, text]) => {
    const found = [
      ...[...text.matchAll(STATEMENT)].map(([, isType, name]) => ({ name, atRunTime: !isType })),
      ...[...text.matchAll(INLINE)].map(([, name]) => ({ name, atRunTime: false })),
    ]
    return found
      .filter(({ name }) => !isBuiltin(name))
      .map(({ name, atRunTime }) => {
        const isPackage = !name.startsWith('.')
        const path = posix.join(posix.dirname(from), name).replace(/\.js$/, '.ts')
        return { from, to: isPackage ? /^(?:@[^/]+\/)?[^/]+/.exec(name)[0] : path, isPackage, atRunTime }
      })
  })
}

/** The shortest way from `start` back to it, as a list of links. */
function wayBack(links, start) {
  const ways = new Map([[start, []]])
  for (const [node, way] of ways) {
    for (const link of links.filter(({ source }) => source === node)) {
      if (link.target === start) return [...way, link]
      if (!ways.has(link.target)) ways.set(link.target, [...way, link])
    }
  }
  return undefined
}

function circlesThrough(links, nodes) {
  const ways = [...new Set(nodes)].map((node) => wayBack(links, node)).filter(Boolean)
  const describe = (way) => way.map(({ from, to }) => `${from} -> ${to}`).sort()
  return [...new Set(ways.map((way) => describe(way).join(', ')))]
}

export function runTimeCircles(sources) {
  const imports = importsIn(sources).filter(({ atRunTime, isPackage }) => atRunTime && !isPackage)
  const links = imports.map(({ from, to }) => ({ from, to, source: from, target: to }))
  return circlesThrough(links, Object.keys(sources))
}

/**
 * Circles that pass through a folder, types included. An import counts at the level where its two paths part, so a
 * folder stands for all that is below it. A file beside folders, such as an index, stands for itself.
 */
export function folderCircles(sources) {
  const imports = importsIn(sources).filter(({ isPackage }) => !isPackage)
  const links = imports.map(({ from, to }) => {
    const [source, target] = [from.split('/'), to.split('/')]
    const length = source.findIndex((step, index) => step !== target[index]) + 1
    return { from, to, source: source.slice(0, length).join('/'), target: target.slice(0, length).join('/') }
  })
  const folders = links.map(({ source }) => source).filter((node) => !Object.hasOwn(sources, node))
  return circlesThrough(links, folders)
}

/** The same with each folder standing for its own files alone, which finds a circle between a folder and one within it. */
export function nestedFolderCircles(sources) {
  const links = importsIn(sources)
    .filter(({ isPackage }) => !isPackage)
    .map(({ from, to }) => ({ from, to, source: posix.dirname(from), target: posix.dirname(to) }))
    .filter(({ source, target }) => source !== target)
  return circlesThrough(links, Object.keys(sources).map(posix.dirname))
}

export function crowdedFolders(paths, most) {
  const counts = new Map()
  for (const folder of paths.map(posix.dirname)) counts.set(folder, (counts.get(folder) ?? 0) + 1)
  return [...counts].filter(([, count]) => count > most).map(([folder, count]) => `${folder}: ${count} files`)
}
