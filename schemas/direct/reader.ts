import type { Field, Writable } from '../form/field.js'
import type { BoundForm, FormSettings } from '../form/form.js'
import type { Model } from '../form/model.js'
import type { ControlKind } from '../kinds/value/control.js'
import { splitAt } from '../post/names.js'
import { CSRF_FIELD, NOTE_MARK, SHOWN_FIELD } from '../post/protocol.js'
import { FormsError } from '../support/errors.js'
import { Problem } from '../support/problem.js'
import { copyValue, type Data, isTextList, memberOf, typeOf, writeKey } from '../support/values.js'
import { type Question, type Questions, questionsOf } from './questions.js'

/*
 * Most posts are valid, and most handlers read only the data. If no post can change a form's shape, its data can be had
 * with no tree of names and no fields. The reader has no rules of its own: each text goes to its kind, with a field
 * that was bound beforehand. Whatever is in doubt is left to binding, which gives the same data.
 */

/** A post of nothing but answers to the form's fields, and the list of those that its page showed. */
export interface SimplePost {
  /** By the index of each question. A field that was shown and posted nothing has no texts. */
  readonly answers: readonly (readonly string[] | undefined)[]
  readonly isHandWritten: boolean
}

const NO_TEXTS: readonly string[] = []

export class DirectReader {
  private readonly questions: Questions
  /** Those of the sample form, between requests. */
  private readonly ownSettings: FormSettings

  /** For a form with no record. Undefined if all of its posts need binding. */
  static for(model: Model, settings: FormSettings): DirectReader | undefined {
    try {
      // Invalid data is validated again once it is bound. So schemas whose checks may ask a database get no reader.
      const questions = model.standardSchema ? undefined : questionsOf(model, settings)
      return questions && !model.validator.hasAppRules ? new DirectReader(questions) : undefined
    } catch (error) {
      // The whole form is over a limit, which some of its posts may not be.
      if (error instanceof FormsError && error.code === 'FST_FORMS_LIMIT') return undefined
      throw error
    }
  }

  private constructor(questions: Questions) {
    this.questions = questions
    this.ownSettings = questions.form.settings
  }

  /** Undefined unless the post is simple, and within the limits. */
  asSimplePost(values: Data): SimplePost | undefined {
    const { indexOf, form } = this.questions
    const answers = new Array<readonly string[] | undefined>(form.binder.fieldCount)
    let count = 0
    for (const name in values) {
      const value = values[name]
      const texts = typeof value === 'string' ? [value] : isTextList(value) ? [...value] : NO_TEXTS
      const index = indexOf.get(name)
      if (texts.length === 0) return undefined
      if (index !== undefined) answers[index] = texts
      else if (name === SHOWN_FIELD ? !this.markShown(texts, answers) : name !== CSRF_FIELD) return undefined
      count += texts.length
    }
    return count <= this.ownSettings.limits.fields
      ? { answers, isHandWritten: values[SHOWN_FIELD] === undefined }
      : undefined
  }

  /** False if the lists name anything but the form's fields, or more than it has. */
  private markShown(lists: readonly string[], answers: (readonly string[] | undefined)[]): boolean {
    const { indexOf } = this.questions
    let count = 0
    for (const list of lists) {
      for (const name of splitAt(list, NOTE_MARK)) {
        if (name === '') continue
        const index = indexOf.get(name)
        if (index === undefined || ++count > indexOf.size) return false
        answers[index] ??= NO_TEXTS
      }
    }
    return true
  }

  /** The post as names and texts again, for a form that has to be bound after all. */
  valuesOf({ answers, isHandWritten }: SimplePost): Data {
    const values: Data = Object.create(null)
    const silent: string[] = []
    for (const [name, index] of this.questions.indexOf) {
      if (answers[index] === NO_TEXTS) silent.push(name)
      else if (answers[index]) values[name] = answers[index]
    }
    if (!isHandWritten) values[SHOWN_FIELD] = silent.join(NOTE_MARK)
    return values
  }

  /** Undefined if an answer cannot be read. */
  read(post: SimplePost, settings: FormSettings): Data | undefined {
    const { form, topLevel } = this.questions
    // Kinds find the user's language and zone through a field's form. Reading never yields, so requests cannot meet.
    useSettings(form, settings)
    try {
      return readObject(topLevel, post)
    } finally {
      useSettings(form, this.ownSettings)
    }
  }
}

/** Gives a form that is bound afterwards the very objects that were read, so that it sees a handler's edits to them. */
export function shareData(field: Writable<Field>, data: unknown): void {
  if (typeof data !== 'object' || typeOf(data) !== typeOf(field.data)) return
  field.data = data
  for (const child of field.children) shareData(child, memberOf(data, child.name))
}

function useSettings(form: { -readonly [Key in 'settings' | 'translator']: BoundForm[Key] }, to: FormSettings): void {
  form.settings = to
  form.translator = to.translator
}

function readObject(questions: readonly Question[], post: SimplePost): Data | undefined {
  const data: Data = {}
  for (const question of questions) {
    const value = question.within ? readObject(question.within, post) : copyValue(readAnswer(question, post))
    if (value instanceof Problem || (question.within && !value)) return undefined
    if (value !== undefined) writeKey(data, question.name, value)
  }
  return data
}

function readAnswer(question: Question, { answers, isHandWritten }: SimplePost): unknown {
  const { sample } = question
  const texts = answers[question.index]
  if (!texts || !sample) return isHandWritten ? question.ifHandWritten : question.ifNotShown
  return texts === NO_TEXTS ? question.ifShown : (sample.kind as ControlKind).readTexts(sample, texts, undefined)
}
