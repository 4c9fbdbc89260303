import type { AppValidator, Faults } from './app-compiler.js'

interface Inquiry {
  known: Map<AppValidator, Map<string, Faults>> | undefined
  pending: Promise<unknown>[] | undefined
}

/**
 * Lets a synchronous validation use async checks. A check that has not answered passes for now, and the
 * validation is run again with its answer, so it counts rightly under `anyOf`, `not` and `if`.
 */
export class LateAnswers {
  /** Set only while `find` runs, which never yields, so requests cannot meet here. */
  private inquiry: Inquiry | undefined = undefined

  settle<Result>(
    find: () => Result,
    inquiry: Inquiry = { known: undefined, pending: undefined },
  ): Result | Promise<Result> {
    this.inquiry = inquiry
    try {
      const result = find()
      const pending = inquiry.pending?.splice(0)
      return pending?.length ? Promise.all(pending).then(() => this.settle(find, inquiry)) : result
    } finally {
      this.inquiry = undefined
    }
  }

  /** What `validate` says to a question. Outside `settle`, as when a union's branch is picked, it is not asked. */
  of(validate: AppValidator, question: string, ask: () => Faults | Promise<Faults>): Faults {
    const { inquiry } = this
    if (!inquiry) return []
    inquiry.known ??= new Map()
    const answers = inquiry.known.get(validate) ?? new Map<string, Faults>()
    inquiry.known.set(validate, answers)
    if (!answers.has(question)) {
      const answer = ask()
      answers.set(question, answer instanceof Promise ? [] : answer)
      if (answer instanceof Promise) {
        const noted = answer.then((faults) => answers.set(question, faults))
        // If `find` throws, nothing awaits this, and a rejection would end the process.
        noted.catch(() => {})
        inquiry.pending ??= []
        inquiry.pending.push(noted)
      }
    }
    return answers.get(question) ?? []
  }
}
