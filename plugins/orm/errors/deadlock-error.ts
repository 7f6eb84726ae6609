import { QueryError } from './query-error.js'

/**
 * The database gave way to another transaction, after a deadlock or a serialization failure. Trying
 * again may work.
 */
export class DeadlockError extends QueryError {
  /** @internal */
  constructor(sql: string, cause: unknown) {
    super(
      'this transaction conflicts with another, and must be run again from its start',
      sql,
      cause,
      'E_DEADLOCK',
    )
  }
}
