import { MyelinError } from '../../../kernel/index.js'
import { declarationsOf } from '../schema/declarations.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { collect } from './query/filter.js'
import { callScope } from './query/narrowing.js'

/**
 * Marks a static method whose conditions every query of the model gets. It is called each time a
 * query runs, so it can read the current scope.
 */
export function DefaultScope() {
  return <Name extends string>(
    type: Record<Name, (filter: never) => unknown>,
    name: Name,
  ): void => {
    if (typeof type !== 'function' || typeof type[name] !== 'function') {
      const place = `${(typeof type === 'function' ? type : type.constructor).name}.${name}`
      throw new MyelinError(
        'E_MODEL',
        `${place} has @DefaultScope(), so it must be a static method.`,
      )
    }
    const conditionsFor = (schema: ModelSchema) =>
      collect(
        schema,
        Reflect.get(schema.type, name).bind(schema.type),
        `${schema.name}.${name}`,
        callScope,
      )
    declarationsOf(type).scopes.push({ name, conditionsFor })
  }
}
