import { catalogOf } from '../../../catalog/catalog.js'
import { isUnique, isUniqueWhereNull } from '../../../catalog/keys.js'
import type { Database } from '../../../connection/database.js'
import type { Dialect } from '../../../dialects/dialect.js'
import { QueryUsageError } from '../../../errors/query-usage-error.js'
import { withoutCast } from '../../../schema/cast.js'
import type { ColumnSchema } from '../../../schema/column.js'
import { type Key, keyName, keyValue } from '../../../schema/key.js'
import type { ModelSchema } from '../../../schema/model-schema.js'
import { defaultOf } from '../../instance/values.js'

/** One call of `upsert()` or `insertOrIgnore()`. */
export interface Upsert {
  db: Database
  schema: ModelSchema
  /** The unique key that tells whether a row is there. */
  by: Key
  /** The same columns without their casts, as `Row.key` has their values. */
  plainBy: Key
  /** The column of soft deletes, if `by` is unique only among the rows that are not deleted. */
  deletedAt: ColumnSchema | undefined
  /** The columns that a row which is there may take. */
  updatable: ReadonlySet<ColumnSchema>
}

export interface Row {
  key: unknown
  values: Map<ColumnSchema, unknown>
}

export type Method = 'upsert' | 'insertOrIgnore'
type Reach = 'all rows' | 'undeleted rows'
type Refuse = (problem: string) => Error

/** Checks all that a call was given, before anything is written. */
export async function readArguments(
  db: Database,
  schema: ModelSchema,
  method: Method,
  rows: unknown,
  options: unknown,
): Promise<{ upsert: Upsert; rows: Row[] }> {
  const refuse: Refuse = (problem) => new QueryUsageError(`${schema.name}.${method}() ${problem}.`)
  const { by: byNames, update, ...others } = Object(options) as Record<string, unknown>
  const by = columnsOf(schema, 'by', byNames, refuse)
  const stray = method === 'upsert' || update === undefined ? Object.keys(others)[0] : 'update'
  if (stray) throw refuse(`has no option "${stray}"`)
  const updatable = method === 'upsert' ? updatableOf(schema, by, update, refuse) : []
  if (!Array.isArray(rows)) throw refuse('takes a list of rows')
  const isPartial = (await checkUniqueKey(db, schema, by, refuse)) === 'undeleted rows'
  const upsert = {
    db,
    schema,
    by,
    plainBy: by.map(withoutCast),
    deletedAt: isPartial ? schema.deletedAt : undefined,
    updatable: new Set(updatable),
  }
  return { upsert, rows: Array.from(rows, (row, at) => readRow(upsert, row, at, refuse)) }
}

/** A property's value as reading it from its column would give it, but for a cast. */
export function plainValue(dialect: Dialect, column: ColumnSchema, value: unknown): unknown {
  const encoded = dialect.encode(column, value)
  return encoded === null ? null : dialect.decoder(withoutCast(column))!(encoded as never)
}

function columnsOf(schema: ModelSchema, option: string, names: unknown, refuse: Refuse) {
  if (!Array.isArray(names) || (option === 'by' && names.length === 0))
    throw refuse(`needs a list of columns as "${option}"`)
  return [...new Set(names.map((name: string) => schema.column(name)))]
}

function updatableOf(schema: ModelSchema, by: Key, names: unknown, refuse: Refuse): Key {
  const isFixed = (column: ColumnSchema) => column.primary || column.readOnly || by.includes(column)
  if (names === undefined) return schema.columns.filter((column) => !isFixed(column))
  const columns = columnsOf(schema, 'update', names, refuse)
  const fixed = columns.find(isFixed)
  if (fixed) throw refuse(`cannot update ${fixed.property}, which is read-only, a key or in "by"`)
  return columns
}

/** Gives the rows among which `by` is unique. */
async function checkUniqueKey(
  db: Database,
  schema: ModelSchema,
  by: Key,
  refuse: Refuse,
): Promise<Reach> {
  const unfit = by.find(({ type, array, generatedAs }) => type === 'json' || array || generatedAs)
  if (unfit) throw refuse(`cannot go by ${unfit.property}, which is JSON, an array or generated`)
  const [{ table }] = by
  if (by.every((column) => column.table === table)) {
    const known = await reachOf(db, schema, by)
    if (known) return known
    // Another process may have just added the key.
    catalogOf(db).forget()
    const reach = await reachOf(db, schema, by)
    if (reach) return reach
  }
  const partial =
    schema.deletedAt && db.dialect.name !== 'mysql'
      ? `, or has the condition "${schema.deletedAt.name} IS NULL"`
      : ''
  throw refuse(
    `goes by ${keyName(by)}, but ${table} has no unique key on that. Add one that covers all its rows${partial}`,
  )
}

async function reachOf(
  db: Database,
  { deletedAt }: ModelSchema,
  by: Key,
): Promise<Reach | undefined> {
  if (await isUnique(db, by)) return 'all rows'
  if (deletedAt?.table !== by[0].table) return undefined
  return (await isUniqueWhereNull(db, by, deletedAt)) ? 'undeleted rows' : undefined
}

function readRow(upsert: Upsert, given: unknown, index: number, refuse: Refuse): Row {
  const { db, schema, by } = upsert
  const place = `the row at index ${index}`
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw refuse(`takes objects of values by column, unlike ${place}`)
  const values = new Map<ColumnSchema, unknown>()
  for (const [name, value] of Object.entries(given)) {
    const column = schema.column(name)
    if (value === undefined) continue
    // One that is generated may be a tenant's id, which no row may choose.
    const isOpen = by.includes(column) && !column.generate && column !== schema.discriminator
    if (column.readOnly && !isOpen)
      throw refuse(`cannot set ${column.property}, which is read-only`)
    if (values.has(column)) throw refuse(`got ${column.property} twice in ${place}`)
    db.dialect.encode(column, value)
    values.set(column, value)
  }
  const key = keyValue(by, (column) => {
    if (!values.has(column)) values.set(column, valueOfNewRow(upsert, column))
    const value = values.get(column)
    if (value == null) throw refuse(`goes by ${column.property}, which has no value in ${place}`)
    return plainValue(db.dialect, column, value)
  })
  return { key, values }
}

function valueOfNewRow({ db, schema }: Upsert, column: ColumnSchema): unknown {
  if (column === schema.discriminator) return schema.discriminatorValue
  if (column.generate) return column.generate()
  return column.default === undefined ? undefined : defaultOf(db.dialect, column)
}
