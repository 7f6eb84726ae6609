import { MyelinError } from '../../../kernel/index.js'

/** A query that the builder refuses. Nothing was changed in the database. */
export class QueryUsageError extends MyelinError {
  /** @internal */
  constructor(message: string) {
    super('E_QUERY_USAGE', message)
  }
}
