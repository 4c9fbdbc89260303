import { isWithinDefault } from '../form/binder.js'
import type { Field } from '../form/field.js'
import type { BoundForm, FormInput, Reviser } from '../form/form.js'
import { refuseChoice } from '../form/json-values.js'
import type { ChoiceProvider } from '../offers/dynamic-choices.js'
import { DynamicChoices } from '../offers/dynamic-choices.js'
import type { Limits } from '../post/limits.js'
import { JsonNode } from '../post/post.js'
import { latestNote, NOTES } from '../post/protocol.js'
import { ChoiceCalls, ChoiceQuery } from './calls.js'
import { DependencyReader } from './dependencies.js'
import { type DynamicField, dynamicFieldsOf } from './dynamic-fields.js'
import type { ChoicePlan } from './plan.js'
import { runSearches } from './search.js'

/*
 * Loads a bound form's dynamic choices and holds its values to them, one level of a chain at a time, so that a city
 * is looked up only for a region that its country has. A value that is not on offer meets one of three ends:
 *
 *   retained   it is the record's, and so are the answers that it depends on
 *   refused    the client picked it, knowing those answers
 *   cleared    the answers changed under it, or it is only a default
 *
 * Clearing changes the data around the field, and perhaps which fields there are, so the form is then bound again.
 */

export class ChoiceSettler implements Reviser {
  private readonly plan: ChoicePlan
  private readonly calls: ChoiceCalls

  constructor(plan: ChoicePlan, provider: ChoiceProvider, limits: Limits) {
    this.plan = plan
    this.calls = new ChoiceCalls(provider, limits.choiceCalls)
  }

  restart(input: FormInput): void {
    input.dynamicChoices = new DynamicChoices()
  }

  /** True if it cleared a value. */
  async revise(form: BoundForm): Promise<boolean> {
    const fields = dynamicFieldsOf(form)
    const reader = new DependencyReader()
    for (let level = 0; level < this.plan.size; level++) {
      const due = fields.filter(({ kind }) => this.plan.get(kind.rule)?.level === level)
      const queries = due.map((dynamic) => this.prepare(dynamic, reader))
      await Promise.all(due.map((dynamic, index) => this.load(dynamic, queries[index])))
      if (due.filter((dynamic) => this.clearOrRefuse(dynamic)).length > 0) return true
    }
    return false
  }

  finish(form: BoundForm): Promise<void> {
    return runSearches(dynamicFieldsOf(form), this.calls)
  }

  /** Notes what the field's answers come to, and gives the query for the app, if there is one. */
  private prepare({ field, kind, offer }: DynamicField, reader: DependencyReader): ChoiceQuery | undefined {
    const { post, purpose, dynamicChoices } = field.form.input
    const answers = reader.read(field, this.plan.get(kind.rule)?.dependencies ?? [])
    const noted = latestNote(offer.node?.notes?.get(NOTES.answers))
    offer.answers = answers.values
    offer.isBlocked = answers.hasError
    offer.note = field.readOnly ? undefined : answers.note
    // A merge with someone else's changes leaves the record's value under the record's answers, with nothing to check.
    const isAsStored = answers.areStored && !field.wasOnPage
    // A field that was drawn read-only has no note. It showed its stored value, which goes with the stored answers.
    const showedOthers = noted === undefined ? post?.wasDrawnLocked(field.htmlName) === true : noted !== offer.note
    offer.isStale = showedOthers && offer.note !== undefined && !isAsStored
    offer.dependencies = field.readOnly ? [] : answers.editable.map(({ htmlName }) => htmlName)
    for (const name of offer.dependencies) dynamicChoices?.dependencies.add(name)
    const retained = field.readOnly ? field.data : answers.areStored ? storedValue(field) : undefined
    offer.retained = new Set(kind.byToken(retained, field.isMultipleChoice).keys())
    const needsList = kind.rule.searchLimit === undefined && purpose !== 'json'
    if (!answers.values || field.isHidden || (!needsList && kind.heldBy(field).size === 0)) return undefined
    const query = new ChoiceQuery(kind, answers.values)
    // The app makes the calls for the record's own answers on any GET.
    if (post && !answers.areStored) this.calls.charge(query)
    return query
  }

  private async load({ field, kind, offer }: DynamicField, query: ChoiceQuery | undefined): Promise<void> {
    if (!query) offer.options = new Map()
    else if (kind.rule.searchLimit === undefined) offer.options = await this.calls.list(query)
    else offer.options = await this.calls.find(query, kind.heldBy(field))
  }

  /** True if it cleared something. */
  private clearOrRefuse({ field, kind, offer }: DynamicField): boolean {
    const missing = [...kind.heldBy(field).keys()].filter((token) => !offer.allows(token))
    if (missing.length === 0) return false
    const { posted, postedParts, postedTexts } = field
    const wasSent = posted instanceof JsonNode ? posted.sent !== undefined : (postedParts ?? postedTexts?.some(Boolean))
    const wasPicked = wasSent && !offer.isStale
    if (wasPicked || missing.every((token) => offer.cleared.has(token))) {
      if (wasPicked || field.form.input.post) refuseChoice(field)
      return false
    }
    for (const token of missing) offer.cleared.add(token)
    return true
  }
}

function storedValue(field: Field): unknown {
  return field.recordValue === undefined || isWithinDefault(field)
    ? undefined
    : field.kind.fromRecord(field.recordValue)
}
