import { ConstraintError, type Violation } from './constraint-error.js'

export class CheckConstraintError extends ConstraintError {
  /** @internal */
  constructor(violation: Violation) {
    super('E_CHECK_CONSTRAINT', 'a value fails a check constraint', violation)
  }
}
