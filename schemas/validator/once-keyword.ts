import type { FuncKeywordDefinition, ValidateFunction } from 'ajv'
import type { DataValidationCxt } from 'ajv/dist/types/index.js'
import type { SchemaObject } from '../json-schema/subschemas.js'

export const ONCE = 'forms:once'

/**
 * Tests each object against a schema once in a validation. When it reports every error, Ajv follows a `$ref` into
 * the children of a branch that has failed already, so a recursive union would take twice as long for each level.
 */
export class OnceKeyword {
  private verdicts: Map<SchemaObject, Map<object, boolean>> | undefined = undefined

  readonly definition: FuncKeywordDefinition = {
    keyword: ONCE,
    errors: false,
    compile: (test: SchemaObject, _parent, { self: ajv }) => {
      // Compiled on first use, since the schema may refer to the one being compiled now.
      let validate: ValidateFunction | undefined
      return (data: unknown, context?: DataValidationCxt) => {
        const known = typeof data === 'object' && data !== null ? this.verdictsOn(test) : undefined
        validate ??= ajv.compile({ if: test, else: false })
        const verdict = known?.get(data as object) ?? validate(data, context)
        validate.errors = null
        known?.set(data as object, verdict)
        return verdict
      }
    },
  }

  forget(): void {
    this.verdicts = undefined
  }

  private verdictsOn(test: SchemaObject): Map<object, boolean> {
    this.verdicts ??= new Map()
    const known = this.verdicts.get(test) ?? new Map<object, boolean>()
    this.verdicts.set(test, known)
    return known
  }
}
