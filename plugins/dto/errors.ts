import { MyelinError, suggest } from '../../kernel/index.js'
import type { Field } from './field.js'
import { MAX_DEPTH } from './limits.js'

/** Code named a field that the definition does not declare. */
export class PropertyNotFound extends MyelinError {
  /** The dotted path of the missing field. */
  readonly property: string

  /** @internal */
  constructor(owner: Field, path: readonly (string | number)[], name: string) {
    const property = [...path, name].join('.')
    const hint = suggest(name, owner.properties?.keys() ?? [])
    super('E_PROPERTY_NOT_FOUND', `${owner.origin}: there is no property "${property}".${hint}`)
    this.property = property
  }
}

export class NestedTooDeeply extends MyelinError {
  static readonly reason = `is nested more than ${MAX_DEPTH} levels deep`

  /** @internal */
  constructor(readonly path: string) {
    super('E_DTO_DEPTH', `"${path}" ${NestedTooDeeply.reason}. Does the value contain itself?`)
  }
}
