import { MyelinError } from '../../../kernel/index.js'

/** A statement, or the wait for a connection or a lock, took too long. */
export class DatabaseTimeoutError extends MyelinError {
  constructor(message: string, cause?: unknown) {
    super('E_DATABASE_TIMEOUT', message, { cause })
  }
}
