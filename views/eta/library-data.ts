import type { Data } from '../../schemas/support/values.js'
import { HELPERS } from '../draw/helpers.js'
import { currentFrame } from '../runtime/frame.js'

/** A library runs once and serves every request, so its `it` stands for the data of whichever page is drawing. */
export const LIBRARY_DATA: Data = new Proxy(
  {},
  {
    get: (_, key) => Reflect.get(pageData(), key),
    // Under Eta's `useWith`, a page's data would otherwise hide a helper from the library.
    has: (_, key) => key in pageData() && !Object.hasOwn(HELPERS, key),
    ownKeys: () => Reflect.ownKeys(pageData()),
    getOwnPropertyDescriptor(_, key) {
      const property = Reflect.getOwnPropertyDescriptor(pageData(), key)
      return property && { ...property, configurable: true }
    },
    set(_, key) {
      throw new TypeError(`A library cannot set "${String(key)}" in the page's data.`)
    },
  },
)

function pageData(): Data {
  return currentFrame()?.context ?? {}
}
