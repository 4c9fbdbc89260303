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

/** A browser cannot clean a text before it matches, so it has to let through any that `cleanings` could change. */
export function allowingForCleaning(pattern: string): string {
  return String.raw`${pattern}|\s.*|.*\s|.*[^ -~].*`
}

/** The pattern for Unicode mode, which refuses what other languages allow: `\_`, `[\w-.]`, `\Z`, `(?P<name>`, `{,3}`. */
export function unicodePattern(pattern: string): string {
  if (compiles(pattern, 'u')) return pattern
  const escaped = pattern
    .replaceAll('(?P<', '(?<')
    .replace(/(?<!\\)\{(?=,\d+\})/g, '{0')
    .replace(/\\(.)(-?)/gs, (_, character: string, hyphen: string) => {
      if (/[AZz]/.test(character)) return (character === 'A' ? '^' : '$') + hyphen
      const isNeedless = /[ !"#%&',:;<=>@_`~-]/.test(character)
      const first = isNeedless ? `\\x${character.charCodeAt(0).toString(16)}` : `\\${character}`
      return first + (hyphen && /[dws]/i.test(character) ? '\\x2d' : hyphen)
    })
  return compiles(escaped, 'u') ? escaped : pattern
}

/** Whether the source of a RegExp means something else without its flags. */
export function needsFlags({ flags }: RegExp): boolean {
  return /[imsv]/.test(flags)
}
