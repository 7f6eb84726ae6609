import { MyelinError } from '../../../kernel/index.js'

export const RETRY_AFTER_SECONDS = '1'

/** Work was stopped through no fault of its own. Over HTTP it is a 503. */
export class Interruption extends MyelinError {
  readonly status = 503
  readonly expose = false
  readonly headers = { 'Retry-After': RETRY_AFTER_SECONDS }
}

/** A limit was reached, and the request is turned away. */
export class OverloadedError extends Interruption {
  constructor(fault: string, key: string) {
    super('E_OVERLOADED', `${fault} (${key}), so more are refused.`)
  }
}

/** By its code, since other plugins have limits of their own. */
export function isOverload(error: unknown): boolean {
  return error instanceof MyelinError && error.code === 'E_OVERLOADED'
}

/** Nobody is left to read the answer. Libraries know a cancellation by the name AbortError. */
export class ClientLeftError extends Interruption {
  override readonly name = 'AbortError'

  constructor(awaited?: string) {
    super(
      'E_CLIENT_LEFT',
      `the client left before ${awaited ? `its turn for ${awaited}` : 'its answer'}.`,
    )
  }
}

/** The reason of a request's signal during a shutdown. */
export class DrainingError extends Interruption {
  override readonly name = 'AbortError'

  constructor() {
    super('E_DRAINING', 'the server is shutting down.')
  }
}

/**
 * The interruption that `error` is, or stands for: Node's own functions wrap a signal's reason in
 * an AbortError.
 */
export function interruptionOf(error: unknown): Interruption | undefined {
  const { code, cause } = Object(error)
  const found = code === 'ABORT_ERR' ? cause : error
  return found instanceof Interruption ? found : undefined
}
