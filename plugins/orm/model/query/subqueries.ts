import { QueryUsageError } from '../../errors/query-usage-error.js'
import { shown } from '../../query/grammar.js'
import {
  type Expression,
  type Keep,
  type QueryData,
  type Test,
  changed,
  ownColumn,
  sliceOf,
} from '../../query/query-data.js'
import { QueryBase } from './query-base.js'

/** The test that a query has any row. */
export function existsTest(given: unknown, keep: Keep): Test {
  if (!(given instanceof QueryBase))
    throw new QueryUsageError(`whereExists() takes a query, not ${shown(given)}.`)
  return { kind: 'exists', shape: given.data.shape, slot: keep(given.data.values) }
}

/** The test of a column against what a query gives: with `in` a list, and otherwise one value. */
export function subqueryTest(
  subject: Expression,
  operator: string,
  given: QueryData,
  keep: Keep,
): Test {
  const query = withOneValue(subject, given)
  const { shape, values } = query
  const isAggregate = (shape.selection![0] as Expression).aggregate && shape.groups.length === 0
  // SQLite would take the first of several rows, where the others fail.
  if (operator !== 'in' && !isAggregate && sliceOf(query).limit !== 1) {
    throw new QueryUsageError(
      `"${subject.text}" is compared with a query that may give several rows. Select an aggregate, add limit(1), or use whereIn().`,
    )
  }
  if (operator.endsWith('like'))
    throw new QueryUsageError(
      `"${subject.text}" cannot be matched against a query with ${operator}.`,
    )
  return { kind: 'subquery', subject, operator, shape, slot: keep(values) }
}

/** A query that selects nothing by name stands for its keys. */
function withOneValue(subject: Expression, query: QueryData): QueryData {
  const { shape } = query
  const selection = shape.selection ?? shape.schema.key.map((column) => ownColumn(shape, column))
  const [first] = selection
  if (
    selection.length === 1 &&
    first.kind === 'expression' &&
    (first.aggregate || first.name !== '*')
  )
    return changed(query, { selection })
  throw new QueryUsageError(
    `The query on ${shape.schema.name} that "${subject.text}" is compared with must select() one column or aggregate.`,
  )
}
