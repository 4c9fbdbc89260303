import type { Translator } from '../../schemas/messages/translator.js'
import type { Host } from '../../views/index.js'

/** Warns once for each language that an app has begun to supply, and not finished. `logged` outlasts the request. */
export function warnOfMissingMessages(host: Host, translator: Translator, logged: Set<string>): void {
  const [language] = translator.locale.split('-')
  const topic = `messages in ${language}`
  if (logged.has(topic)) return
  const missing = translator.missingKeys()
  if (missing.length === 0) return
  logged.add(topic)
  host.warn(
    { language, missing },
    `The "messages" for the language "${language}" lack these keys, so users get them in "${translator.language}": ` +
      `${missing.join(', ')}. The export "englishMessages" has the texts to translate.`,
  )
}
