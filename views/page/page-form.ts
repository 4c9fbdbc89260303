import type { Field } from '../../schemas/form/field.js'
import { Form, type FormInput, type FormSettings } from '../../schemas/form/form.js'
import type { FormModel } from '../../schemas/model/model.js'
import { boundedCache } from '../../schemas/support/values.js'
import type { Aliases, Host } from '../runtime/render.js'
import { Bookkeeping } from './bookkeeping.js'

/** Where a form goes, and what its route says about drawing it. */
export interface Target {
  name: string | undefined
  action: string
  method: 'get' | 'post'
  /** Tells this form from others that have the same action. */
  key: string | undefined
  widgets: Aliases | undefined
}

const settingNamed = boundedCache(1_000, (): object => ({}))

/** A form as one response draws it. */
export class PageForm extends Form {
  readonly host: Host
  readonly target: Target
  /** This request submitted it. */
  submitted = false
  /** A helper has drawn or skipped some of it. */
  used = false
  /** Its summary of errors is on the page. */
  summarised = false
  /** The summary that `formErrors()` drew, perhaps before the fields whose order it is to follow. */
  placedSummary: { html: string; redraw(fieldsHtml: string): string } | undefined = undefined
  /** The markup of the fields so far, once the form is submitted. */
  fieldsHtml = ''
  /** `renderForm` has drawn it. */
  rendered = false
  /** The markup of the form, for a response that is to hold nothing else. */
  html: string | undefined = undefined
  elementId: unknown = undefined
  /** Likewise for one field; its markup is filled in when the page draws it. */
  alone: { field: Field | undefined; html?: string } | undefined = undefined
  /** The id of the first visible control of each drawn field that has an error. */
  anchors: Map<Field, string | undefined> | undefined = undefined
  private sharedSetting: object | undefined = undefined
  private claimedId: string | undefined = undefined
  /** Its markup depends on no more of the request than its locale, zone and values. */
  readonly takesStencils: boolean
  readonly bookkeeping = new Bookkeeping(this)

  constructor(model: FormModel, setting: FormSettings, input: FormInput, host: Host, target: Target) {
    super(model, setting, input)
    this.host = host
    this.target = target
    this.takesStencils = setting.translator.isStock && target.key === undefined
  }

  /** Claimed on first use, so that forms are numbered in the order of the page on both GET and POST. */
  override get id(): string {
    this.claimedId ??= this.host.claimId(this.target)
    return this.claimedId
  }

  /** One object for all forms whose id, locale, language and zone are the same. */
  get stencilSetting(): object {
    const { translator: wording, timeZone } = this.settings
    this.sharedSetting ??= settingNamed(`${this.id} ${wording.locale} ${wording.language} ${timeZone}`)
    return this.sharedSetting
  }

  get name(): string | undefined {
    return this.target.name
  }

  get action(): string {
    return this.target.action
  }

  get method(): string {
    return this.target.method
  }

  get enctype(): string | undefined {
    return this.model.document.hasFiles ? 'multipart/form-data' : undefined
  }

  get csrfToken(): string | undefined {
    return this.target.method === 'post' ? this.host.csrfToken() : undefined
  }

  /** Keeps the request, and any secret in the data, out of logs. */
  toJSON(): object {
    return { name: this.name, action: this.action, errors: this.errors }
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return this.toJSON()
  }
}
