import { MyelinError } from '../../../kernel/index.js'

/** A statement, or the wait for a connection or a lock, took too long. Over HTTP it is a 503. */
export class DatabaseTimeoutError extends MyelinError {
  readonly status = 503
  readonly expose = false

  constructor(message: string, cause?: unknown) {
    super('E_DATABASE_TIMEOUT', message, { cause })
  }
}
