/** Whether `name` is one of `known` with a slip of the hand: other case or hyphens, or one letter wrong or moved. */
export function isSlipFor(name: string, known: Iterable<string>): boolean {
  const folded = (text: string): string => text.toLowerCase().replace(/[-_]/g, '')
  return [...known].some((other) => other !== name && differsByOne(folded(name), folded(other)))
}

function differsByOne(a: string, b: string): boolean {
  if (a === b) return true
  // Short words are all close to each other.
  if (Math.max(a.length, b.length) < 5) return false
  let at = 0
  while (a[at] === b[at]) at++
  const [restA, restB] = [a.slice(at + 1), b.slice(at + 1)]
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at] && restA.slice(1) === restB.slice(1)
  return isSwap || restA === restB || restA === b.slice(at) || restB === a.slice(at)
}
