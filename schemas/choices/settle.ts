import type { Field } from '../form/field.js'
import type { BoundForm } from '../form/form.js'
import { refuseChoice } from '../kinds/value/dynamic-choice.js'
import type { DynamicChoices } from '../offers/dynamic-choices.js'
import { latestNote, NOTES } from '../post/protocol.js'
import { ChoiceCalls, ChoiceQuery } from './calls.js'
import { DependencyReader, type RecordReader } from './dependencies.js'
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

/** Gives the form as it was last bound. `bind` must bind the same input each time. */
export async function settleChoices<Bound extends BoundForm>(plan: ChoicePlan, bind: () => Bound): Promise<Bound> {
  let form = bind()
  const settler = new Settler(plan, form, (field) => field.recordValue)
  while (!(await settler.settle(form))) form = bind()
  await runSearches(dynamicFieldsOf(form), settler.calls)
  return form
}

/** For a form that is bound to a JSON body: the paths of the values that are not on offer. */
export async function refusedChoices(plan: ChoicePlan, form: BoundForm, recordAt: RecordReader): Promise<string[]> {
  await new Settler(plan, form, recordAt).settle(form)
  return dynamicFieldsOf(form).flatMap(({ field }) => (field.problems.length > 0 ? field.path : []))
}

class Settler {
  readonly calls: ChoiceCalls
  private readonly plan: ChoicePlan
  private readonly choices: DynamicChoices
  private readonly recordAt: RecordReader
  private readonly isJson: boolean
  private readonly isSent: boolean

  constructor(plan: ChoicePlan, { input, settings }: BoundForm, recordAt: RecordReader) {
    this.plan = plan
    this.choices = input.dynamicChoices as DynamicChoices
    this.calls = new ChoiceCalls(this.choices.provider, settings.limits.choiceCalls)
    this.recordAt = recordAt
    this.isJson = input.purpose === 'json'
    this.isSent = this.isJson || input.post !== undefined
  }

  /** False if it cleared a value, and so has to start again. */
  async settle(form: BoundForm): Promise<boolean> {
    const fields = dynamicFieldsOf(form)
    const reader = new DependencyReader(this.recordAt)
    for (let level = 0; level < this.plan.size; level++) {
      const due = fields.filter(({ kind }) => this.plan.get(kind.rule)?.level === level)
      const queries = due.map((dynamic) => this.prepare(dynamic, reader))
      await Promise.all(due.map((dynamic, index) => this.load(dynamic, queries[index])))
      if (due.filter((dynamic) => this.clearOrRefuse(dynamic)).length === 0) continue
      // What they have loaded was for answers that have just changed.
      for (const { kind, offer } of fields) offer.isLoaded &&= (this.plan.get(kind.rule)?.level ?? 0) <= level
      return false
    }
    return true
  }

  /** Notes what the field's answers come to, and gives the query for the app, if there is one. */
  private prepare({ field, kind, offer }: DynamicField, reader: DependencyReader): ChoiceQuery | undefined {
    const answers = reader.read(field, this.plan.get(kind.rule)?.dependencies ?? [])
    const noted = latestNote(offer.node?.notes?.get(NOTES.answers))
    offer.answers = answers.values
    offer.isBlocked = answers.hasError
    offer.note = field.readOnly ? undefined : answers.note
    // A merge with someone else's changes leaves the record's value under the record's answers, with nothing to check.
    const isAsStored = answers.areStored && !field.wasOnPage
    offer.isStale = noted !== undefined && offer.note !== undefined && noted !== offer.note && !isAsStored
    offer.dependencies = field.readOnly ? [] : answers.editable.map(({ htmlName }) => htmlName)
    for (const name of offer.dependencies) this.choices.dependencies.add(name)
    const retained = field.readOnly ? field.data : answers.areStored ? this.storedValue(field) : undefined
    offer.retained = new Set(kind.byToken(retained, field.isMultipleChoice).keys())
    const needsList = kind.rule.searchLimit === undefined && !this.isJson
    if (!answers.values || field.isHidden || (!needsList && kind.heldBy(field).size === 0)) return undefined
    const query = new ChoiceQuery(kind, answers.values)
    // The app makes the calls for the record's own answers on any GET.
    if (this.isSent && !answers.areStored) this.calls.charge(query)
    return query
  }

  private storedValue(field: Field): unknown {
    const value = this.recordAt(field)
    return value === undefined ? value : field.kind.fromRecord(value)
  }

  private async load({ field, kind, offer }: DynamicField, query: ChoiceQuery | undefined): Promise<void> {
    if (!query) offer.options = new Map()
    else if (kind.rule.searchLimit === undefined) offer.options = await this.calls.list(query)
    else offer.options = await this.calls.find(query, kind.heldBy(field))
    offer.isLoaded = true
  }

  /** True if it cleared something. */
  private clearOrRefuse({ field, kind, offer }: DynamicField): boolean {
    const missing = [...kind.heldBy(field).keys()].filter((token) => !offer.allows(token))
    if (missing.length === 0) return false
    if (this.isJson) {
      if (field.isStored) refuseChoice(field)
      return false
    }
    const wasPicked = Boolean(field.postedParts ?? field.postedTexts?.some(Boolean)) && !offer.isStale
    if (wasPicked || missing.every((token) => offer.cleared.has(token))) {
      if (this.isSent) refuseChoice(field)
      return false
    }
    for (const token of missing) offer.cleared.add(token)
    return true
  }
}
