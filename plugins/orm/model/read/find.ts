import { databaseFor } from '../../connection/binding.js'
import type { Database } from '../../connection/database.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { shown } from '../../query/grammar.js'
import {
  type QueryData,
  type QueryShape,
  type Test,
  allOf,
  emptyQuery,
  narrowed,
  ownColumn,
} from '../../query/query-data.js'
import type { ColumnSchema } from '../../schema/column.js'
import { keyName, partAt } from '../../schema/key.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { identityOf } from '../instance/identity-map.js'
import type { Stateful } from '../instance/state.js'
import type { EagerLoad } from '../relations.js'
import { readModels } from './models.js'

const SCALARS = ['string', 'number', 'bigint']
/** The slots of each are the parts of the key, in order. */
const findShapes = new WeakMap<ModelSchema, QueryShape>()

/** The model that the scope has of this row already, or else the one that is read. */
export async function findModel(schema: ModelSchema, value: unknown): Promise<Stateful | null> {
  const db = databaseFor(schema)
  if (!canBeKey(db, schema, value)) return null
  // Only a query can tell whether a row is hidden by now.
  const known = !schema.hidesRows && db.identityMap?.get(identityOf(schema, value))
  if (known instanceof schema.type) return known as Stateful
  let shape = findShapes.get(schema)
  if (!shape) findShapes.set(schema, (shape = withKey(emptyQuery(schema), value).shape))
  const values = schema.key.length === 1 ? [value] : [...(value as unknown[])]
  return (await readModels({ shape, values }))[0] ?? null
}

/** The row with this key, if it is among the query's. */
export async function findIn(
  query: QueryData,
  loads: readonly EagerLoad[],
  value: unknown,
): Promise<Stateful | null> {
  const { schema } = query.shape
  if (!canBeKey(databaseFor(schema), schema, value)) return null
  return (await readModels(withKey(query, value), loads))[0] ?? null
}

function withKey(query: QueryData, value: unknown): QueryData {
  const { shape } = query
  const { key } = shape.schema
  return narrowed(query, (keep) => {
    const tests = key.map((column, at): Test => {
      const slot = keep(partAt(key, value, at))
      return { kind: 'compare', subject: ownColumn(shape, column), operator: '=', slot }
    })
    return tests.length === 1 ? tests[0] : allOf(tests)
  })
}

/** Throws unless `value` has one part for each column of the model's key. */
export function checkKey(schema: ModelSchema, value: unknown, method: string): void {
  const key = schema.requireKey(method)
  const isPart = (part: unknown) => SCALARS.includes(typeof part) || ArrayBuffer.isView(part)
  const isRight =
    key.length === 1
      ? isPart(value)
      : Array.isArray(value) &&
        value.length === key.length &&
        value.every((part) => isPart(part) || typeof part === 'boolean' || part instanceof Date)
  if (isRight) return
  const form = key.length === 1 ? 'as text or a number' : `as a list of ${keyName(key)}`
  throw new QueryUsageError(
    `${schema.name}.${method} takes a key ${form}, but got ${shown(value)}.`,
  )
}

/** A key from a URL may be anything. One that the columns cannot hold is in no row. */
function canBeKey({ dialect }: Database, schema: ModelSchema, value: unknown): boolean {
  checkKey(schema, value, 'find()')
  const check = (column: ColumnSchema, at: number) => {
    const part = partAt(schema.key, value, at)
    // A column that someone else made may be wider than the model says. PostgreSQL's own enums
    // refuse other values.
    if (column.type === 'enum') dialect.encode(column, part)
    else dialect.encodeOperand(column, part)
  }
  try {
    schema.key.forEach(check)
    return true
  } catch {
    return false
  }
}
