import { MyelinError } from '../../../kernel/index.js'

/** The database cannot be reached, or the connection to it was lost. Over HTTP it is a 503. */
export class ConnectionError extends MyelinError {
  readonly status = 503
  readonly expose = false

  /** @internal */
  constructor(message: string, cause?: unknown) {
    super('E_DATABASE_CONNECTION', message, { cause })
  }
}
