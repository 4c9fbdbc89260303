/** Small choices from one seed (a Lehmer generator), so that fast-check has only a number to shrink and replay. */
export function makeRandom(seed) {
  let state = (seed % 2_147_483_646) + 1
  const next = () => {
    state = (state * 48_271) % 2_147_483_647
    return state / 2_147_483_647
  }
  // The first numbers of a small seed are small too.
  for (let turn = 0; turn < 3; turn++) next()
  const below = (count) => Math.floor(next() * count)
  return { below, chance: (share) => next() < share, pick: (items) => items[below(items.length)] }
}
