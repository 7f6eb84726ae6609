import { MyelinError } from '../../../kernel/index.js'
import { keyName } from '../schema/key.js'
import type { ModelSchema } from '../schema/model-schema.js'

/**
 * A write that finds its rows by the model's key would reach other rows too. Nothing was changed.
 */
export class SharedKeyError extends MyelinError {
  /** @internal */
  constructor({ name, table, key }: ModelSchema) {
    super(
      'E_MODEL_WRITE',
      `several rows of ${table} have this value of ${name}.${keyName(key)}, so nothing was changed. Make a unique ` +
        `column the model's key, or name the row by all of its columns: ${name}.where({ … }).update() or .delete().`,
    )
  }
}
