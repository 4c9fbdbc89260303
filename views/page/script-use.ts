import { shownErrors } from '../../schemas/check/shown-errors.js'
import { isList } from '../../schemas/form/container-field.js'
import type { Field } from '../../schemas/form/field.js'
import { ObjectField } from '../../schemas/kinds/object/object-field.js'
import { ACTION_FIELD, type Action, formatAction } from '../../schemas/post/protocol.js'
import {
  PART_ATTRIBUTE,
  type RowOrder,
  type ScriptPart,
  type ScriptSettings,
  SETTINGS_ATTRIBUTE,
  type Trigger,
} from '../../schemas/post/rounds.js'
import { replaceMarkup } from '../html/edits.js'
import { cssEscaped } from '../html/htmx-attributes.js'
import { escapeText } from '../html/markup.js'
import { IN_RESPONSE, MASKED, PARTLY_IN_RESPONSE } from './drawn-fields.js'
import type { PageForm } from './page-form.js'

/** So that the parts find their places in a theme with no style sheet. */
const PLACES: Partial<Record<ScriptPart, string>> = {
  status: 'position:absolute;width:1px;height:1px;overflow:hidden;clip-path:inset(50%);white-space:nowrap',
  busy: 'position:fixed;top:.5rem;inset-inline-end:.5rem;z-index:2000;pointer-events:none',
  failure: 'position:sticky;top:0;z-index:1100',
}
const PLACING = Object.entries(PLACES)
  .map(([name, place]) => `:where([${PART_ATTRIBUTE}=${name}]){${place}}`)
  .join('')

const NEWS: Partial<Record<Action, string>> = {
  add: 'ui.added',
  remove: 'ui.removed',
  up: 'ui.moved',
  down: 'ui.moved',
}

/**
 * What a page tells the browser script about one form. It is all in one `<template>`, and none of it is on the fields'
 * markup, so that it works with any theme: the settings, and the theme's notices for the script to show.
 */
export class ScriptUse {
  warnsOnLeave = false
  /** The template as it stands in the page. */
  html: string | undefined = undefined
  /** Fields may have been drawn since it was written. */
  isOutdated = false
  private readonly form: PageForm
  private readonly focus: Field | undefined
  private readonly watched: [string, Trigger][] = []
  /** Those with `live: false`, which keep their button. */
  private readonly unwatched = new Set<string>()
  private parts = ''

  constructor(form: PageForm) {
    this.form = form
    this.focus = form.page.focus.field
  }

  get leavesSecretsInPlace(): boolean {
    const { host, progress } = this.form
    return host.script?.isRound === true && progress?.present === progress?.posted
  }

  watch(name: string, trigger: Trigger): void {
    this.watched.push([name, trigger])
  }

  /** Takes a field's prop `live`. A union follows its chooser in any case. */
  setLive(field: Field, live: unknown): void {
    if (live === false) this.unwatched.add(field.htmlName)
    else if (live === 'input') this.watch(field.htmlName, 'input')
    else if (live && !field.isUnion) this.watch(field.htmlName, 'leave')
  }

  /** `part` draws a block of the theme. */
  write(part: (name: string, props: Record<string, unknown>) => string): string {
    const { translator } = this.form
    const wrap = (name: ScriptPart, attributes: string, html = ''): string =>
      `<div ${PART_ATTRIBUTE}="${name}" ${attributes}>${html}</div>`
    const retry = { label: translator.text('ui.retry'), attrs: { type: 'button', [PART_ATTRIBUTE]: 'retry' } }
    this.parts =
      wrap('status', `id="${this.form.id}--news" aria-live="polite"`) +
      wrap('busy', 'aria-hidden="true"', part('_busy', { label: translator.text('ui.busy') })) +
      wrap('failure', 'role="alert"', part('_failure', { message: translator.text('ui.failed'), retry }))
    return this.template()
  }

  /** Once the page is whole. */
  settleIn(page: string): string {
    return this.isOutdated && this.html ? replaceMarkup(page, this.html, () => this.template()) : page
  }

  private template(): string {
    this.html = `<template ${SETTINGS_ATTRIBUTE}="${escapeText(JSON.stringify(this.settings()))}">${this.parts}</template>`
    return this.html
  }

  private settings(): ScriptSettings {
    const { form } = this
    const { page, progress, submitted, host } = form
    const drawn = form.fieldsWhere((field) => page.drawn.is(field, IN_RESPONSE | PARTLY_IN_RESPONSE))
    const isSecret = (field: Field): boolean =>
      field.isSecret || page.drawn.is(field, MASKED) || (!field.isContainer && field.isWithheld)
    const followed = drawn.flatMap((field) => this.followedIn(field))
    return {
      id: form.id,
      watched: [...this.watched, ...followed.map((name): [string, Trigger] => [name, 'change'])],
      css: PLACING + this.rulesFor(drawn),
      secrets: drawn.filter((field) => !field.isContainer && isSecret(field)).map(({ htmlName }) => htmlName),
      errors: submitted ? shownErrors(form) : [],
      rows: host.script?.isRound ? drawn.filter(isList).flatMap(orderOf) : [],
      steps: progress?.infos.map(({ name }) => name) ?? [],
      step: progress?.present.name,
      isPosted: submitted || undefined,
      isUnsaved: (submitted && host.script?.isInPlaceOfHandler(form)) || undefined,
      warnsOnLeave: this.warnsOnLeave || undefined,
      focus: this.focus?.htmlName,
      news: host.script?.isRound ? this.news() : undefined,
    }
  }

  /** Change and "Update choices" have nothing left to do. A theme may give a form no id, so it is found by its part. */
  private rulesFor(drawn: readonly Field[]): string {
    const form = `form:has(>#${cssEscaped(this.form.id)}--news)`
    const updated = this.watched
      .filter(([, trigger]) => trigger === 'change')
      .map(([name]) => formatAction('update', name))
    const switched = drawn.filter((field) => field.isUnion && this.followedIn(field).length > 0)
    const values = [...updated, ...switched.map(({ htmlName }) => formatAction('refresh', htmlName))]
    const button = `[name="${ACTION_FIELD}"]:is(${values.map((value) => `[value="${cssEscaped(value)}"]`)})`
    const hiding = `${form} :is(${button},div:has(>${button}:only-child)){display:none!important}`
    // On the form itself, a cursor would be inherited, and all within it styled again twice in each round.
    return `${form}[aria-busy] button{cursor:progress}${values.length > 0 ? hiding : ''}`
  }

  /** The controls that say which fields this one has: a union's chooser, or the answers that conditions test. */
  private followedIn(field: Field): string[] {
    if (this.unwatched.has(field.htmlName)) return []
    const tested = field instanceof ObjectField ? field.layout?.testedNames : undefined
    const deciding = field.isUnion ? field.children.slice(0, 1) : field.children.filter(({ name }) => tested?.has(name))
    const isFollowed = ({ readOnly, htmlName }: Field): boolean => !readOnly && !this.unwatched.has(htmlName)
    return deciding.filter(isFollowed).map(({ htmlName }) => htmlName)
  }

  /** A new step is announced by its heading, which takes the focus, and errors by their summary. */
  private news(): string | undefined {
    const { translator, input, progress } = this.form
    const action = input.post?.action?.name
    if (!action || action === 'search' || progress?.present !== progress?.posted) return undefined
    return translator.text(NEWS[action] ?? 'ui.updated')
  }
}

function orderOf({ htmlName, id, children, posted }: Field): RowOrder[] {
  return posted ? [[htmlName, id, children.map((row) => Number(row.posted?.postedName ?? -1))]] : []
}
