export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1]
}

/** Runs the contenders in turn, round after round, so that a slow moment of the machine hits them alike. */
export async function takeTurns(contenders, count) {
  const names = Object.keys(contenders)
  const rounds = Array.from({ length: count }, () => ({}))
  for (const [index, round] of rounds.entries()) {
    for (const name of index % 2 ? names.toReversed() : names) round[name] = await contenders[name]()
  }
  return rounds
}

/** Each contender's median, and `ratio(a, b)`: the median of their ratios within a round. */
export function summarise(rounds) {
  return {
    medians: Object.fromEntries(
      Object.keys(rounds[0]).map((name) => [name, median(rounds.map((round) => round[name]))]),
    ),
    ratio: (a, b) => median(rounds.map((round) => round[a] / round[b])),
  }
}

export async function interleave(contenders, count) {
  return summarise(await takeTurns(contenders, count))
}

function microsecondsUsed() {
  const { user, system } = process.cpuUsage()
  return user + system
}

/** A contender that gives the microseconds of processor time for one call of `work`, which gets a new number each time. */
export function timed(work, milliseconds = 60) {
  let calls = 0
  const sample = (duration) => {
    const [start, used, before] = [performance.now(), microsecondsUsed(), calls]
    do work(calls++)
    while (calls % 8 !== 0 || performance.now() - start < duration)
    return (microsecondsUsed() - used) / (calls - before)
  }
  // By processor time, since on a busy machine V8 would not have compiled the work yet.
  const warm = microsecondsUsed() + 600_000
  while (microsecondsUsed() < warm) sample(milliseconds)
  return () => sample(milliseconds)
}

const REQUESTS_PER_ROUND = 200

/** A contender that gives the microseconds of processor time for one request. */
export function processorTime(request) {
  return async () => {
    const before = microsecondsUsed()
    for (let count = 0; count < REQUESTS_PER_ROUND; count++) await request()
    return (microsecondsUsed() - before) / REQUESTS_PER_ROUND
  }
}
