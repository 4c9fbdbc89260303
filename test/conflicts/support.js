import { makeFormApp, object } from '../support/app.js'

export const text = { type: 'string' }
export const integer = { type: 'integer' }
export const list = (items) => ({ type: 'array', items })
export const rowsWithIds = (properties) => list(object({ id: { ...integer, readOnly: true }, ...properties }))

/** An app whose handler saves to `app.record`. `app.edit(change)` is someone else's save. */
export async function makeEditor(t, schema, record, { mode = 'merge', form, make = makeFormApp, ...options } = {}) {
  const app = await make(t, schema, {
    form: { conflicts: mode, initial: () => structuredClone(app.record), ...form },
    handler(request) {
      app.record = request.body
      return 'Saved'
    },
    ...options,
  })
  app.record = structuredClone(record)
  app.edit = (change) => (typeof change === 'function' ? change(app.record) : Object.assign(app.record, change))
  return app
}
