/** The one of `known` that `name` is with a slip of the hand: other case or hyphens, or one letter wrong or moved. */
export function slipOf(name: string, known: Iterable<string>): string | undefined {
  const folded = (text: string): string => text.toLowerCase().replace(/(?!^)[-_]/g, '')
  return [...known].find((other) => other !== name && differsByOne(folded(name), folded(other)))
}

export function isSlipFor(name: string, known: Iterable<string>): boolean {
  return slipOf(name, known) !== undefined
}

function differsByOne(a: string, b: string): boolean {
  if (a === b) return true
  let at = 0
  while (a[at] === b[at]) at++
  const [restA, restB] = [a.slice(at + 1), b.slice(at + 1)]
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at] && restA.slice(1) === restB.slice(1)
  // Short words are all close to each other, but only "nmae" has the very letters of "name".
  const length = Math.max(a.length, b.length)
  if (length < 5) return length === 4 && isSwap
  return isSwap || restA === restB || restA === b.slice(at) || restB === a.slice(at)
}
