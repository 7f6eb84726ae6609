import { MyelinError } from '../../../kernel/index.js'

const SHOWN_LENGTH = 300

/** The database refused a statement. `cause` is the driver's own error. */
export class QueryError extends MyelinError {
  /** @internal */
  constructor(
    message: string,
    readonly sql: string,
    cause?: unknown,
    code: `E_${string}` = 'E_QUERY',
  ) {
    const shown = sql.length > SHOWN_LENGTH ? `${sql.slice(0, SHOWN_LENGTH)}…` : sql
    super(code, sql ? `${message}, in: ${shown}` : message, { cause })
  }
}
