import { Problem } from '../support/problem.js'
import { isPoisonKey, isRecord } from '../support/values.js'
import { trim } from '../text/text.js'
import { checkJsonLimits, type Limits } from './limits.js'

export function readJson(text: string, limits: Limits): unknown {
  let value: unknown
  try {
    value = JSON.parse(trim(text))
  } catch {
    return new Problem('json')
  }
  checkJsonLimits(value, limits)
  return findProblem(value, undefined) ?? value
}

function findProblem(value: unknown, parentKey: string | undefined): Problem | undefined {
  if (typeof value === 'number' && !Number.isFinite(value)) return new Problem('precision')
  if (!isRecord(value) && !Array.isArray(value)) return undefined
  for (const [key, member] of Object.entries(value)) {
    const problem = isPoisonKey(key, parentKey) ? new Problem('reservedKey', { key }) : findProblem(member, key)
    if (problem) return problem
  }
  return undefined
}
