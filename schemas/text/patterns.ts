/** Under the `v` flag these are operations on sets, so a pattern could compile and mean something else. */
const SET_OPERATION = /&&|--|\[[^\]]*\[/
const ANCHORED = /^\^[^|]*(?<!\\)\$$/

function compiles(pattern: string, flag: string): boolean {
  try {
    new RegExp(pattern, flag)
    return true
  } catch {
    return false
  }
}

/** HTML anchors a pattern at both ends and compiles it with the `v` flag; JSON Schema does neither. */
export function htmlPattern(pattern: string | undefined): string | undefined {
  if (!pattern || SET_OPERATION.test(pattern) || !compiles(pattern, 'u') || !compiles(pattern, 'v')) return undefined
  return ANCHORED.test(pattern) ? pattern : `[\\s\\S]*(?:${pattern})[\\s\\S]*`
}
