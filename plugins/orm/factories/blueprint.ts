import { MyelinError, suggest } from '../../../kernel/index.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { isParent } from '../schema/relation.js'
import type { FactoryContext } from './factory-types.js'

/** What a factory holds. Factories that were derived from one another share the counter. */
export interface Blueprint {
  schema: ModelSchema
  /** Each is an object of values, or a function that gives one. A later one wins. */
  layers: readonly unknown[]
  counter: { last: number }
}

export function withLayers(blueprint: Blueprint, ...layers: unknown[]): Blueprint {
  return { ...blueprint, layers: [...blueprint.layers, ...layers] }
}

export function factoryError({ name }: ModelSchema, problem: string): MyelinError {
  return new MyelinError('E_FACTORY', `the factory of ${name} ${problem}`)
}

/** The values of the next model by property, in the order that they were given. */
export async function nextValues(
  blueprint: Blueprint,
  index: number,
): Promise<Map<string, unknown>> {
  const { schema, layers, counter } = blueprint
  const context: FactoryContext = { sequence: ++counter.last, index }
  const values = new Map<string, unknown>()
  for (const layer of layers) {
    const given = byProperty(schema, typeof layer === 'function' ? await layer(context) : layer)
    // No parent is made for a foreign key that is given.
    for (const relation of schema.relations.values()) {
      if (isParent(relation) && relation.ownerKey.every(({ property }) => given.has(property)))
        values.delete(relation.name)
    }
    for (const [property, value] of given) {
      values.delete(property)
      values.set(property, value)
    }
  }
  return values
}

function byProperty(schema: ModelSchema, given: unknown): Map<string, unknown> {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw factoryError(schema, 'takes an object of values, or a function that returns one.')
  const values = new Map<string, unknown>()
  for (const [name, value] of Object.entries(given)) {
    const property = schema.findColumn(name)?.property ?? schema.relations.get(name)?.name
    if (property === undefined) {
      const known = [...schema.columns.map(({ property }) => property), ...schema.relations.keys()]
      const problem = `was given "${name}", which is no column or relation.`
      throw factoryError(schema, problem + suggest(name, known))
    }
    if (value !== undefined) values.set(property, value)
  }
  return values
}
