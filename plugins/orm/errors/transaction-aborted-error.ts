import { MyelinError } from '../../../kernel/index.js'

/** The transaction went on after an error that had already ended it. Nothing of it is stored. */
export class TransactionAbortedError extends MyelinError {
  /** @internal */
  constructor(cause?: unknown) {
    super(
      'E_TRANSACTION_ABORTED',
      'an earlier error ended this transaction, and nothing of it is stored. ' +
        'To go on after a statement that may fail, run that statement in a nested transaction.',
      { cause },
    )
    // Of the statements that wait for a connection when it is lost, any may be the first to reach
    // the caller.
    if (Object(cause).status === 503) Object.assign(this, { status: 503, expose: false })
  }
}
