import { compile } from '../../catalog/compile.js'
import { isUnique } from '../../catalog/keys.js'
import { nowMs } from '../../connection/applications.js'
import { databaseFor } from '../../connection/binding.js'
import type { Database } from '../../connection/database.js'
import type { Dialect } from '../../dialects/dialect.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { SharedKeyError } from '../../errors/shared-key-error.js'
import { distinctValues, runsOf } from '../../schema/key.js'
import { type Assignment, raiseOf } from '../assignments.js'
import { type QueryData, changed, isGrouped, isSliced, narrowed, ownColumn } from '../query-data.js'
import { ConditionCompiler } from '../sql/compile-conditions.js'
import { SelectCompiler } from '../sql/compile-select.js'
import { keyIn, tableAs } from '../sql/keys.js'
import { Sources } from '../sql/sources.js'
import { Statement } from '../sql/statement.js'
import { countRows, keyReader } from './statements.js'

/** Writes a statement for one table, up to its WHERE clause. */
type Head = (statement: Statement) => string

export function updateRows(query: QueryData, assignments: readonly Assignment[]): Promise<number> {
  const { schema } = query.shape
  const stamp = schema.timestamps ? schema.findColumn('updatedAt') : undefined
  const stamped = stamp && !assignments.some(({ column }) => column === stamp)
  const all = stamped
    ? [...assignments, { column: stamp, value: new Date(nowMs(databaseFor(schema))) }]
    : [...assignments]
  if (schema.version) all.push(raiseOf(schema.version))
  const heads = [...new Set(all.map(({ column }) => column.table))].map((table): Head => {
    const own = all.filter(({ column }) => column.table === table)
    return (statement) =>
      `UPDATE ${tableAs(statement.dialect, table)} SET ${own.map((one) => assign(statement, one)).join(', ')}`
  })
  return write(query, heads)
}

/** Marks the rows as deleted if their model has soft deletes, and otherwise removes them. */
export function deleteRows(query: QueryData): Promise<number> {
  const { schema } = query.shape
  if (!schema.deletedAt) return removeRows(query)
  return markRows(query, new Date(nowMs(databaseFor(schema))))
}

/** Marks the query's rows as deleted, or with null restores them. Those that are so already stay. */
export function markRows(query: QueryData, deletedAt: Date | null): Promise<number> {
  const { shape } = query
  const column = shape.schema.deletedAt!
  const subject = ownColumn(shape, column)
  const operator = deletedAt ? '=' : '<>'
  const due = narrowed(query, () => ({ kind: 'compare', subject, operator }))
  return updateRows(due, [{ column, value: deletedAt }])
}

export function removeRows(query: QueryData): Promise<number> {
  const { family, lineage } = query.shape.schema
  const tables = new Set([...lineage, ...family].map(({ table }) => table))
  const heads = [...tables].reverse().map((table): Head => {
    return ({ dialect }) => `DELETE FROM ${tableAs(dialect, table)}`
  })
  return write(query, heads)
}

function assign(statement: Statement, { column, value, adds, sql }: Assignment): string {
  const { dialect, bind } = statement
  const name = dialect.quote(column.name)
  if (sql) return `${name} = ${sql(statement, name)}`
  return `${name} = ${adds ? dialect.plus(column, name, value, bind) : bind(dialect.encode(column, value))}`
}

async function write(query: QueryData, heads: Head[]): Promise<number> {
  const { shape } = query
  const { schema } = shape
  if (schema.cases)
    throw new QueryUsageError(
      `The rows of ${schema.name} are its cases, so a query cannot change them.`,
    )
  if (schema.options.view)
    throw new QueryUsageError(`${schema.name} is a view, so a query cannot change it.`)
  if (isGrouped(shape) || shape.distinct) {
    throw new QueryUsageError(
      `A grouped or distinct query cannot change ${schema.name}: its results are not rows.`,
    )
  }
  const db = databaseFor(schema)
  const compiled =
    heads.length === 1 && compile(db, 'write', (dialect) => compileDirect(dialect, query, heads[0]))
  const direct = compiled instanceof Promise ? await compiled : compiled
  try {
    if (direct) return (await db.execute(direct.sql, direct.values)).count
    return await db.transaction(() => writeByKeys(db, query, heads))
  } finally {
    db.identityMap?.clear()
  }
}

/** The write as one statement, if every database reads that as exactly the rows of the query. */
function compileDirect(dialect: Dialect, { shape, values }: QueryData, head: Head) {
  const { schema, alias, joins, lock, owners, having } = shape
  const isJoined = schema.parts.length > 1 || joins.length > 0 || owners?.relation.pivot?.schema
  if (isJoined || alias || lock || having.length > 0 || isSliced(shape)) return undefined
  const statement = new Statement(dialect)
  const conditions = new ConditionCompiler(statement, Sources.of(dialect, shape), values)
  const sql = head(statement) + conditions.where(shape)
  // MySQL cannot read the table that it changes, and SQLite's subqueries may see rows that have
  // changed already. A table with no key has no other way.
  const isUnsafe = statement.hasSubquery && dialect.name !== 'postgres' && schema.key.length > 0
  return isUnsafe ? undefined : { sql, values: statement.values }
}

async function writeByKeys(db: Database, query: QueryData, heads: Head[]): Promise<number> {
  const { schema, lock, joins } = query.shape
  const key = schema.requireKey('a write with a join, an alias, a lock or a limit')
  const locking = changed(query, { lock: { ...lock, shared: false } })
  const select = await compile(db, 'write', (dialect) => {
    const statement = new Statement(dialect)
    return { sql: new SelectCompiler(statement, locking).keys(), values: statement.values }
  })
  const { rows } = await db.execute(select.sql, select.values)
  const found = rows.map(keyReader(db.dialect, key))
  if (found.includes(null)) throw new SharedKeyError(schema)
  const keys = distinctValues(key, found)
  let count = keys.length
  if (count > 0 && !(await isUnique(db, key))) {
    // A join may give one row several times, so there the result cannot tell how many rows were
    // meant.
    const meant = joins.length > 0 ? keys.length : rows.length
    count = await countRows(db, key, keys)
    if (count > meant) throw new SharedKeyError(schema)
  }
  for (const head of heads) {
    // The values are checked even if no row matches.
    if (keys.length === 0) head(new Statement(db.dialect))
    for (const some of runsOf(key, keys)) {
      const { sql, values } = await compile(db, 'write', (dialect) => {
        const statement = new Statement(dialect)
        const sql = `${head(statement)} WHERE ${keyIn(statement, key, some)}`
        return { sql, values: statement.values }
      })
      await db.execute(sql, values)
    }
  }
  return count
}
