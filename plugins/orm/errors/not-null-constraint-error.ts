import { ConstraintError, type Violation } from './constraint-error.js'

export class NotNullConstraintError extends ConstraintError {
  /** @internal */
  constructor(violation: Violation) {
    super('E_NOT_NULL_CONSTRAINT', 'a value is required', violation)
  }
}
