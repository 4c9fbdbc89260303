import type { Eta } from 'eta'

const MAX_PATHS = 1_000

/** Eta works out a template's path anew for each render, which takes as long as drawing several fields. */
export function rememberPaths(eta: Eta): void {
  const { resolvePath } = eta
  const paths = new Map<string, { views: unknown; path: string }>()
  eta.resolvePath = function (template, options) {
    // It does remember those of includes.
    if (options?.filepath) return resolvePath.call(this, template, options)
    const { views } = this.config
    let known = paths.get(template)
    if (!known || known.views !== views) {
      known = { views, path: resolvePath.call(this, template, options) }
      if (paths.size < MAX_PATHS) paths.set(template, known)
    }
    return known.path
  }
}
