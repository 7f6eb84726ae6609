import { ConstraintError, type Violation } from './constraint-error.js'

export class UniqueConstraintError extends ConstraintError {
  /** @internal */
  constructor(violation: Violation) {
    super('E_UNIQUE_CONSTRAINT', 'another row has the same value', violation)
  }
}
