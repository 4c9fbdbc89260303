/** A sentence to append to an error about an unknown name: the nearest known one, and the rest. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...new Set(known)]
  if (names.length === 0) return ''
  const wanted = name.slice(0, 100).toLowerCase()
  const ranked = names
    .map((candidate) => ({ candidate, distance: editDistance(wanted, candidate.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance)
  const listed = ranked.slice(0, 12).map(({ candidate }) => candidate)
  const list = ` Known: ${listed.join(', ')}${names.length > listed.length ? ', …' : '.'}`
  const [best] = ranked
  return best && best.distance <= Math.max(2, wanted.length / 2) ? ` Did you mean "${best.candidate}"?${list}` : list
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column)
  for (let row = 1; row <= a.length; row++) {
    const current = [row]
    for (let column = 1; column <= b.length; column++) {
      const replace = (previous[column - 1] ?? 0) + (a[row - 1] === b[column - 1] ? 0 : 1)
      current.push(Math.min(replace, (previous[column] ?? 0) + 1, (current[column - 1] ?? 0) + 1))
    }
    previous = current
  }
  return previous[b.length] ?? 0
}
