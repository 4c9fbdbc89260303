import { filesOf } from '../../schemas/answers/texts.js'
import type { CheckRunner } from '../../schemas/check/app-checks.js'
import { isList } from '../../schemas/form/container-field.js'
import type { Field } from '../../schemas/form/field.js'
import type { ValueField } from '../../schemas/form/value-field.js'
import { ACTION_FIELD, INTENT_FIELD, NOTES, noteName } from '../../schemas/post/protocol.js'
import { suggest } from '../../schemas/support/nearest.js'
import { copyValue } from '../../schemas/support/values.js'
import { ANSWERED, IN_RESPONSE, type LoadedControl, type LoadedFormElement, type PageForm } from '../../views/index.js'
import type { PageAnnouncement } from '../response/announce-page.js'
import { controlsOf, mistake } from './filling.js'
import { type BrowserRequest, type Edits, entriesOf, requestOf } from './posting.js'

/** One `<form>` of a page. */
export class Form {
  readonly controls: readonly LoadedControl[]
  /** The form that drew it. Undefined for one that the plugin has no part in, such as "Log out". */
  readonly source: PageForm | undefined
  /** How likely a test is to mean it: the one that was sent, then the plugin's before others, and POST before GET. */
  readonly rank: number
  private readonly attributes: ReadonlyMap<string, string>

  constructor({ attributes, controls }: LoadedFormElement, drawn: PageAnnouncement | undefined, source?: PageForm) {
    this.attributes = attributes
    this.controls = controls
    this.source = source ?? this.sourceAmong(drawn?.forms ?? [])
    const isPost = attributes.get('method')?.toLowerCase() === 'post'
    const wasSent = this.source !== undefined && (this.source === drawn?.shown || this.source.errors.length > 0)
    this.rank = (wasSent ? 4 : 0) + (this.source ? 2 : 0) + (isPost ? 1 : 0)
  }

  static withoutElement(drawn: PageAnnouncement | undefined): Form {
    return new Form({ attributes: new Map(), controls: [] }, drawn, drawn?.shown)
  }

  /** A theme may leave out ids, and a page may write its own `<form>`, so either ids or the address will do. */
  private sourceAmong(forms: readonly PageForm[]): PageForm | undefined {
    const ids = new Set(
      [this.attributes, ...this.controls.map(({ attributes }) => attributes)].map((one) => one.get('id')),
    )
    const key = this.controls.find(({ name }) => name === noteName('', NOTES.formKey))?.value
    const hasControls = (form: PageForm): boolean =>
      form.valueFields().some((field) => controlsOf(field, this.controls).length > 0)
    const fitting = forms.filter((form) => form.target.key === key && hasControls(form))
    const action = this.attributes.get('action')
    return (
      forms.find((form) => ids.has(form.id) || form.valueFields().some(({ id }) => ids.has(id))) ??
      fitting.find((form) => form.action === action) ??
      (action ? undefined : fitting[0])
    )
  }

  get names(): string[] {
    const { source, attributes } = this
    const action = attributes.get('action')?.replace(/[?&]$/, '')
    return [source?.name, source?.target.key, action, attributes.get('id'), attributes.get('name')].filter(
      (name): name is string => Boolean(name),
    )
  }

  get errors(): Record<string, string[]> {
    return byPath(this.source?.errors ?? [])
  }

  get warnings(): Record<string, string[]> {
    const { warnings = [] } = (this.source?.input.checks ?? {}) as Partial<CheckRunner>
    return byPath(
      warnings.map(({ field, message }) => ({ path: field.path, message: field.form.translator.translate(message) })),
    )
  }

  get values(): Record<string, unknown> {
    const { source, controls } = this
    if (!source) return Object.fromEntries(entriesOf(controls).filter(([, text]) => typeof text === 'string' && text))
    const isOnPage = (field: Field): boolean =>
      source.page.drawn.is(field, IN_RESPONSE | ANSWERED) ||
      controlsOf(field, controls).length > 0 ||
      // A union's tag has no control.
      field.descriptor.fixed
    const entriesIn = (field: Field): [string, unknown][] => {
      if (field.descriptor.role === 'control' || field.isHidden) return []
      if (!field.isContainer) return isOnPage(field) ? [[field.path, answerOf(field)]] : []
      // A list that is drawn as tags, or as boxes to tick, is one answer.
      const isOneAnswer = isList(field) && controlsOf(field, controls).length > 0
      return isOneAnswer ? [[field.path, copyValue(field.rawValue)]] : field.children.flatMap(entriesIn)
    }
    const entries = entriesIn(source.root)
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
  }

  /** The first intent, or else the first button that is no row's. Undefined if only Enter can submit the form. */
  mainButton(): LoadedControl | undefined {
    const first = this.source?.target.intents?.[0]?.name
    const button = this.buttons.find(({ name, value }) =>
      name === INTENT_FIELD ? value === (first ?? value) : name !== ACTION_FIELD,
    )
    return button && enabled(button, button.text)
  }

  buttonOf(intent: string): LoadedControl {
    const intents = this.buttons.filter(({ name }) => name === INTENT_FIELD)
    const button = intents.find(({ value }) => value === intent)
    if (button) return enabled(button, intent)
    const known = intents.map(({ value }) => value)
    throw mistake(`The page has no button for the intent "${intent}".${suggest(intent, known)}`)
  }

  buttonNamed(name: string): LoadedControl {
    const [button, ...others] = this.buttons.filter((one) => one.value === name || namesOf(one).includes(name))
    if (!button) throw mistake(`The page has no button "${name}".${suggest(name, this.buttons.flatMap(namesOf))}`)
    if (others.every((other) => other.name === button.name && other.value === button.value))
      return enabled(button, name)
    const known = [button, ...others].map((one) => `"${namesOf(one)[0]}"`)
    throw mistake(`The page has several buttons "${name}". Press one of ${known.join(', ')}.`)
  }

  requestFor(page: URL, edits: Edits, button: LoadedControl | undefined): Promise<BrowserRequest> {
    const setting = (name: string): string | undefined =>
      button?.attributes.get(`form${name}`) ?? this.attributes.get(name)
    const destination = { url: setting('action') || page.href, method: setting('method'), enctype: setting('enctype') }
    return requestOf(destination, entriesOf(this.controls, edits, button))
  }

  /** A hidden button is there for the Enter key. */
  private get buttons(): LoadedControl[] {
    return this.controls.filter(
      ({ type, attributes }) => (type === 'submit' || type === 'image') && !attributes.has('hidden'),
    )
  }
}

/** The action `back:` is "back", and `change:~address` is "change:address". */
function namesOf({ name, value, text, attributes }: LoadedControl): string[] {
  const action = name === ACTION_FIELD ? value.replace(/:$/, '').replace(/^change:~/, 'change:') : value
  return [action, text, attributes.get('aria-label') ?? attributes.get('alt') ?? ''].filter((one) => one !== '')
}

function enabled(button: LoadedControl, name: string): LoadedControl {
  if (button.isDisabled) throw mistake(`The button "${name}" is disabled.`)
  return button
}

function answerOf(field: ValueField): unknown {
  if (!field.takesFiles || field.isWithheld) return copyValue(field.rawValue)
  const names = filesOf(field).map(({ filename }) => filename)
  return names.length > 0 && Array.isArray(field.data) ? names : names[0]
}

function byPath(items: readonly { path: string; message: string }[]): Record<string, string[]> {
  const messages = new Map<string, string[]>()
  for (const { path, message } of items) messages.set(path, [...(messages.get(path) ?? []), message])
  return Object.fromEntries(messages)
}
