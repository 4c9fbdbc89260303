/*
 * What the browser script (views/browser/) and the server say to each other, beside the notes of protocol.ts. The
 * script posts the form as a browser would, and gets the whole page back.
 */

/** A request with this header never reaches the handler. If nothing else is left to do, its answer is a 204. */
export const ROUND_HEADER = 'forms-round'

/** On a `<template>` within each form that the script is to serve. Its value is the `ScriptSettings`, as JSON. */
export const SETTINGS_ATTRIBUTE = 'data-forms-settings'

/**
 * On the same template, in a page that is no round's answer: the tags, `.classes`, `#ids` and attribute names of the
 * form's markup. By these the script tells what a widget has built before it started.
 */
export const WORDS_ATTRIBUTE = 'data-forms-words'

/** On the parts of that template, and on the button that sends a failed round again. */
export const PART_ATTRIBUTE = 'data-forms-part'
export type ScriptPart = 'status' | 'busy' | 'failure' | 'retry'

/**
 * When a field's controls send a round.
 * - `change`: the rest of the form follows its answer.
 * - `leave`, `input`: it is checked when the user leaves it, or as they type too.
 * - `search`: it is a lookup's search box.
 */
export type Trigger = 'change' | 'leave' | 'input' | 'search'

/** A list's control name and id, and for each of its rows the index at which it was posted. A new row has -1. */
export type RowOrder = [name: string, id: string, postedAt: number[]]

/** Fields go by their control names, and each stands for the controls within it too. */
export interface ScriptSettings {
  /** The prefix of the form's ids. */
  id: string
  watched: [name: string, trigger: Trigger][]
  /** Rules for the script to apply. They place its parts, and hide the buttons that it makes needless. */
  css: string
  /** The server never sends their answers back, and the browser must not store them. */
  secrets: string[]
  /** The fields that show errors. A round sends each text back, as that field's note `checked`. */
  errors: [name: string, note: string][]
  /** Outer lists come first. */
  rows: RowOrder[]
  /** The names of the steps that apply, and of the present one. */
  steps: string[]
  step?: string | undefined
  /** This request posted the form. */
  isPosted?: true | undefined
  /** It shows answers that the handler has not accepted. */
  isUnsaved?: true | undefined
  warnsOnLeave?: true | undefined
  /** The field that a button acted on. */
  focus?: string | undefined
  /** What to tell a screen reader of this round, if it changed the form's controls. */
  news?: string | undefined
}
