import { MyelinError } from '../../../kernel/index.js'

/**
 * The row has another version than the model, so nothing was changed. Over HTTP it is a 409, whose
 * answer does not name the model.
 */
export class StaleModelError extends MyelinError {
  readonly status = 409
  readonly expose = false

  constructor(
    readonly model: string,
    readonly key?: unknown,
  ) {
    super(
      'E_STALE_MODEL',
      `the ${model} with the key "${key}" has changed since it was read. Call refresh(), and make the change again.`,
    )
  }
}
