import type { SqlValue } from '../dialects/dialect.js'

/**
 * Emitted after each statement, whether it worked or not. The statement does not wait for the
 * listeners.
 */
export class QueryExecuted {
  constructor(
    readonly sql: string,
    /** They may hold personal data and secrets. */
    readonly values: readonly SqlValue[],
    readonly milliseconds: number,
    readonly error?: unknown,
  ) {}
}
