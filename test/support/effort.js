// A test file that imports this module is also part of `npm run test:long`, which runs it with LONG=1.
export const IS_LONG = process.env.LONG === '1'

/** Options for `t.test`, for a test that only the long suite runs. */
export const LONG_ONLY = { skip: !IS_LONG && 'in the long suite' }

/** Options for fast-check: a fixed seed, and a number of cases for each suite. SEED and RUNS override them. */
export function seeded({ quick, long, seed = 1 }) {
  return { seed: Number(process.env.SEED ?? seed), numRuns: Number(process.env.RUNS ?? (IS_LONG ? long : quick)) }
}

/** Every item in the long suite, and every `step`th in the quick one. */
export function sample(items, step) {
  return IS_LONG ? items : items.filter((_item, index) => index % step === 0)
}

/** All `variants` in the long suite, and only those that are named in the quick one. */
export function allOr(variants, ...quick) {
  const unknown = quick.find((variant) => !variants.includes(variant))
  if (unknown) throw new Error(`"${unknown}" is not one of ${variants.join(', ')}`)
  return IS_LONG ? variants : quick
}

let isByTurns = !IS_LONG

/** Makes `byTurns` take turns in the long suite too, in the test files imported after this. */
export function alwaysTakeTurns() {
  isByTurns = true
}

/**
 * For tests that are repeated for each of several `variants`, such as themes. Gives a stand-in for `t.test`. The long
 * suite runs every test in every variant, and the quick one runs each test once, in the variants by turns.
 */
export function byTurns(t, variants, variant) {
  let turn = 0
  return (title, body) => {
    if (!isByTurns || variants[turn++ % variants.length] === variant) t.test(title, body)
  }
}
