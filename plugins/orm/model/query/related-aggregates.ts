import { QueryUsageError } from '../../errors/query-usage-error.js'
import { parseSelection, readSelection, shown } from '../../query/grammar.js'
import type { Change, Expression, RelatedAggregate } from '../../query/query-data.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import type { AnyModel, RelationName } from '../model-types.js'
import { type ModelAt, relatedRowsOf } from './filter.js'
import type { Total, ValueOf } from './query-types.js'

/** A relation, perhaps with `as` and a name for its aggregate. */
export type Aggregated<M extends AnyModel> =
  (RelationName<M> & string) | `${RelationName<M> & string} as ${string}`
export type RelationIn<Text> = Text extends `${infer Name} as ${string}` ? Name : Text
/** The property that an aggregate of a relation adds to each model. */
export type AggregateOf<Text extends string, Suffix extends string, Value> = {
  [Name in Text extends `${string} as ${infer Alias}` ? Alias : `${Text}${Suffix}`]: Value
}
export type SumOf<M extends AnyModel, Text extends string, Name> = AggregateOf<
  Text,
  `Sum${Capitalize<Name & string>}`,
  Total<ValueOf<ModelAt<M, RelationIn<Text>>, Name>>
>

const EVERYTHING = [parseSelection('*')]

/** Adds a count, a sum or a test of existence of a relation to the selection. */
export function withAggregate(
  kind: 'Count' | 'Sum' | 'Exists',
  text: unknown,
  group: unknown,
  summed?: unknown,
): Change {
  return (keep, { schema, selection = EVERYTHING }) => {
    const given = readSelection(text)
    if (!given || given.table || given.aggregate)
      throw new QueryUsageError(
        `with${kind}() takes a relation of ${schema.name}, not ${shown(text)}.`,
      )
    const relation = schema.relation(given.name)
    if (relation.branches)
      throw new QueryUsageError(
        `with${kind}() cannot follow ${schema.name}.${relation.name}, which leads to several tables.`,
      )
    const column = kind === 'Sum' ? String(summed) : ''
    const item: RelatedAggregate = {
      ...relatedRowsOf(relation, group, keep),
      kind: 'related',
      name:
        given.alias ??
        `${relation.name}${kind}${column.slice(0, 1).toUpperCase()}${column.slice(1)}`,
      of: kind === 'Exists' ? undefined : aggregateOf(relation.target, kind, column),
    }
    return { selection: [...selection, item] }
  }
}

function aggregateOf(schema: ModelSchema, kind: 'Count' | 'Sum', column: string): Expression {
  if (kind === 'Count') return parseSelection('COUNT(*)')
  const { property } = schema.column(column)
  return {
    kind: 'expression',
    text: `SUM(${schema.name}.${property})`,
    name: property,
    aggregate: 'sum',
  }
}
