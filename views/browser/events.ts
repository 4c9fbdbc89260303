/** What the script tells an app about a round. */
export interface RoundDetail {
  /** The value of the button that was pressed, such as `add:lines`. It is empty if a field or Continue sent the round. */
  action: string
}

export interface RoundEndDetail extends RoundDetail {
  /** `dropped` means that a newer round has taken its place. */
  outcome: 'done' | 'failed' | 'dropped'
  /** The outermost elements that are new. */
  added: Element[]
}

/** Each is fired on the form, and bubbles. */
export interface FormsEventMap {
  'forms:ready': CustomEvent<null>
  'forms:round-start': CustomEvent<RoundDetail>
  'forms:round-end': CustomEvent<RoundEndDetail>
}

declare global {
  interface GlobalEventHandlersEventMap extends FormsEventMap {}
}

/** @internal */
export function fire<Type extends keyof FormsEventMap>(
  form: HTMLFormElement,
  type: Type,
  detail: FormsEventMap[Type]['detail'],
): void {
  form.dispatchEvent(new CustomEvent(type, { bubbles: true, detail }))
}
