const IRREGULAR = new Map([
  ['children', 'child'],
  ['people', 'person'],
  ['men', 'man'],
  ['women', 'woman'],
  ['criteria', 'criterion'],
  ['indices', 'index'],
  ['analyses', 'analysis'],
  ['diagnoses', 'diagnosis'],
  ['quizzes', 'quiz'],
  ['leaves', 'leaf'],
  ['shelves', 'shelf'],
  ['lives', 'life'],
])

/** The first that matches applies. */
const ENDINGS: [RegExp, string][] = [
  [/(?:ss|us|sis|\b(?:alias|canvas|axis|series|species|news|lens|\w?ics)|oes)$/i, '$&'],
  [/\b(movie|cookie|tie|pie|calorie|selfie|cache|niche|menu|sku|cpu)s$/i, '$1'],
  [/(ss|sh|ch|x|\b(?:alias|status|bus|bonus|campus|virus|lens))es$/i, '$1'],
  [/ies$/, 'y'],
  [/(?<=\p{L}{2})s$/u, ''],
]

/** A phrase whose last word is not the thing listed: "Terms and conditions", "Links to files", "Add your tags". */
const PHRASE = /[^\p{L} -]|\b(?:and|or|of|for|to|in|on|with|by|from|at|per|as|that|the|your|all|any)\b/iu

/** "Order lines" gives "Order line". A title that is not plainly an English plural stays as it is. */
export function singular(title: string): string {
  if (PHRASE.test(title)) return title
  const last = title.slice(title.lastIndexOf(' ') + 1)
  const irregular = IRREGULAR.get(last.toLowerCase())
  if (irregular) return title.slice(0, 1 - last.length) + irregular.slice(1)
  const rule = ENDINGS.find(([ending]) => ending.test(title))
  return rule ? title.replace(...rule) : title
}
