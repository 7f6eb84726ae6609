import { MyelinError } from '../../../kernel/index.js'

/** Over HTTP it is a 404, whose answer does not name the model. */
export class ModelNotFoundError extends MyelinError {
  readonly status = 404
  readonly expose = false

  constructor(
    readonly model: string,
    readonly key?: unknown,
  ) {
    super(
      'E_MODEL_NOT_FOUND',
      `there is no ${key === undefined ? `such ${model}` : `${model} with the key "${key}"`}.`,
    )
  }
}
