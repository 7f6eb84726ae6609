import { ConstraintError, type Violation } from './constraint-error.js'

export class ForeignKeyConstraintError extends ConstraintError {
  /** @internal */
  constructor(violation: Violation) {
    super('E_FOREIGN_KEY_CONSTRAINT', 'a row would refer to one that does not exist', violation)
  }
}
