// A test file that imports this module is also part of `npm run test:long`, which runs it with LONG=1.
export const IS_LONG = process.env.LONG === '1'

/** Options for fast-check: a fixed seed, and a number of cases for each suite. SEED and RUNS override them. */
export function seeded({ quick, long, seed = 1 }) {
  return { seed: Number(process.env.SEED ?? seed), numRuns: Number(process.env.RUNS ?? (IS_LONG ? long : quick)) }
}

/** Every item in the long suite, and every `step`th in the quick one. */
export function sample(items, step) {
  return IS_LONG ? items : items.filter((_item, index) => index % step === 0)
}
