import { MyelinError } from '../../../kernel/index.js'

/** The database cannot be reached, or the connection to it was lost. */
export class ConnectionError extends MyelinError {
  /** @internal */
  constructor(message: string, cause?: unknown) {
    super('E_DATABASE_CONNECTION', message, { cause })
  }
}
