import { randomBytes } from 'node:crypto'
import type { Feature } from '../page/page.js'

/**
 * When Turbo morphs a page, a file input keeps its files. The server has kept them too, so they would arrive twice, or
 * in another row. An input with a new id is replaced, and so emptied.
 */
export const NEW_FILE_INPUTS: Feature = {
  props({ field }, props) {
    if (field.isContainer || !field.takesFiles) return props
    return { ...props, id: `${props?.id ?? field.id}--${randomBytes(4).toString('hex')}` }
  },
}
