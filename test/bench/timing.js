export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1]
}

/**
 * Runs the contenders in turn, round after round, so that a slow moment of the machine hits them alike.
 * Gives each one's median, and `ratio(a, b)`: the median of their ratios within a round.
 */
export async function interleave(contenders, rounds) {
  const names = Object.keys(contenders)
  const samples = Object.fromEntries(names.map((name) => [name, []]))
  for (let round = 0; round < rounds; round++) {
    for (const name of round % 2 ? names.toReversed() : names) samples[name].push(await contenders[name]())
  }
  return {
    medians: Object.fromEntries(names.map((name) => [name, median(samples[name])])),
    ratio: (a, b) => median(samples[a].map((sample, round) => sample / samples[b][round])),
  }
}

/** A contender that gives the microseconds of one call of `work`, which gets a new number each time. */
export function timed(work, milliseconds = 60) {
  let calls = 0
  const sample = (duration) => {
    const [start, before] = [performance.now(), calls]
    do work(calls++)
    while (calls % 8 !== 0 || performance.now() - start < duration)
    return ((performance.now() - start) * 1000) / (calls - before)
  }
  sample(600)
  return () => sample(milliseconds)
}
