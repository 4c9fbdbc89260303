import type { CheckRunner } from '../../schemas/check/app-checks.js'
import type { Field } from '../../schemas/form/field.js'
import { isLive, NOTES } from '../../schemas/post/protocol.js'
import type { Drawing, Feature } from '../page/page.js'
import type { PageForm } from '../page/page-form.js'

/** Shows the warnings of a route's `checks`, at the top and below their fields, and notes that the user has seen them. */
export class Warnings implements Feature {
  private readonly messages = new Map<Field, string>()

  constructor(form: PageForm, { warnings, accepted }: CheckRunner) {
    const { notices, hiddenInputs } = form.page
    // A live check may be followed at once by a submit, before anyone could read what it said.
    const action = form.input.post?.action
    const isRead = !isLive(action) && !(action && form.host.script?.isRound)
    const marks = new Set(isRead ? warnings.map(({ mark }) => mark) : [])
    for (const { field, message } of warnings) {
      const text = form.translator.translate(message)
      this.messages.set(field.subject, text)
      if (isRead) notices.push({ field, message: text })
    }
    for (const mark of accepted) if (marks.size < form.settings.limits.checkCalls) marks.add(mark)
    if (marks.size > 0) hiddenInputs.note(form.root, NOTES.warned, [...marks].join('.'))
  }

  markup({ field, part }: Drawing, html: string): string {
    const message = this.messages.get(field)
    return message === undefined ? html : html + part('_warning', { id: `${field.id}--warning`, message })
  }
}
