import { compile } from '../catalog/compile.js'
import { isUnique } from '../catalog/keys.js'
import { nowMs } from '../connection/applications.js'
import type { Database } from '../connection/database.js'
import type { Dialect } from '../dialects/dialect.js'
import { QueryUsageError } from '../errors/query-usage-error.js'
import { SharedKeyError } from '../errors/shared-key-error.js'
import { database } from '../model/binding.js'
import { countRows } from '../model/statements.js'
import type { ColumnSchema } from '../schema/column.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { ConditionCompiler } from './compile-conditions.js'
import { SelectCompiler } from './compile-select.js'
import { shown } from './grammar.js'
import { isGrouped, isSliced, type QueryState } from './query-state.js'
import { decoded } from './read.js'
import { Sources } from './sources.js'
import { Statement } from './statement.js'
import { isNumeric } from './terms.js'

/** A column's new value, or with `adds`, the amount by which it changes. */
export interface Assignment {
  column: ColumnSchema
  value: unknown
  adds?: boolean
}

/** Writes a statement for one table, up to its WHERE clause. */
type Head = (statement: Statement) => string

/** Reads the argument of `update()`. */
export function assignmentsOf(schema: ModelSchema, changes: unknown): Assignment[] {
  const entries = typeof changes === 'object' && changes !== null ? Object.entries(changes) : []
  if (entries.length === 0)
    throw new QueryUsageError(`update() needs at least one column, and got ${shown(changes)}.`)
  const seen = new Set<ColumnSchema>()
  return entries.map(([name, value]) => {
    const column = changeable(schema, name)
    const place = `${schema.name}.${column.property}`
    if (column.readOnly)
      throw new QueryUsageError(`update() cannot set ${place}, which is read-only.`)
    if (value === undefined)
      throw new QueryUsageError(`update() got undefined for ${place}. Pass null, or leave it out.`)
    if (seen.has(column))
      throw new QueryUsageError(`update() got ${place} twice, by property and by column name.`)
    seen.add(column)
    return { column, value }
  })
}

export function additionOf(
  schema: ModelSchema,
  name: string,
  amount: unknown,
  negate = false,
): Assignment {
  const column = changeable(schema, name)
  if (!isNumeric(column))
    throw new QueryUsageError(
      `${schema.name}.${column.property} is not a number, but ${column.type}.`,
    )
  if (typeof amount === 'number' || typeof amount === 'bigint') {
    return { column, value: negate ? -amount : amount, adds: true }
  }
  if (typeof amount !== 'string' || !/^-?\d+(\.\d+)?$/.test(amount)) {
    throw new QueryUsageError(
      `${schema.name}.${column.property} can change by a number, not by ${shown(amount)}.`,
    )
  }
  const opposite = amount.startsWith('-') ? amount.slice(1) : `-${amount}`
  return { column, value: negate ? opposite : amount, adds: true }
}

export function updateRows(state: QueryState, assignments: readonly Assignment[]): Promise<number> {
  const stamp = state.schema.timestamps ? state.schema.findColumn('updatedAt') : undefined
  const stamped = stamp && !assignments.some(({ column }) => column === stamp)
  const all = stamped
    ? [...assignments, { column: stamp, value: new Date(nowMs(database())) }]
    : assignments
  const heads = [...new Set(all.map(({ column }) => column.table))].map((table): Head => {
    const own = all.filter(({ column }) => column.table === table)
    return (statement) =>
      `UPDATE ${statement.dialect.quote(table)} SET ${own.map((one) => assign(statement, one)).join(', ')}`
  })
  return write(state, heads)
}

export function deleteRows(state: QueryState): Promise<number> {
  const below = (schema: ModelSchema): ModelSchema[] =>
    schema.subtypes.flatMap((type) => [...below(type), type])
  const tables = [...below(state.schema), ...state.schema.lineage.toReversed()].map(
    ({ table }) => table,
  )
  const heads = tables.map(
    (table): Head =>
      (statement) =>
        `DELETE FROM ${statement.dialect.quote(table)}`,
  )
  return write(state, heads)
}

function changeable(schema: ModelSchema, name: string): ColumnSchema {
  const column = schema.column(name)
  if (
    column.name === schema.key.name ||
    schema.lineage.some((type) => type.discriminator?.name === column.name)
  ) {
    throw new QueryUsageError(
      `${schema.name}.${column.property} tells what a row is, so a query cannot change it.`,
    )
  }
  return column
}

function assign({ dialect, bind }: Statement, { column, value, adds }: Assignment): string {
  const name = dialect.quote(column.name)
  return `${name} = ${adds ? dialect.plus(column, name, value, bind) : bind(dialect.encode(column, value))}`
}

async function write(state: QueryState, heads: Head[]): Promise<number> {
  const { schema } = state
  if (schema.cases)
    throw new QueryUsageError(
      `The rows of ${schema.name} are its cases, so a query cannot change them.`,
    )
  if (isGrouped(state) || state.distinct) {
    throw new QueryUsageError(
      `A grouped or distinct query cannot change ${schema.name}: its results are not rows.`,
    )
  }
  const db = database()
  const compiled =
    heads.length === 1 && compile(db, 'write', (dialect) => compileDirect(dialect, state, heads[0]))
  const direct = compiled instanceof Promise ? await compiled : compiled
  try {
    if (direct) return (await db.execute(direct.sql, direct.values)).count
    return await db.transaction(() => writeByKeys(db, state, heads))
  } finally {
    db.identityMap?.clear()
  }
}

/** The write as one statement, if every database reads that as exactly the rows of the query. */
function compileDirect(dialect: Dialect, state: QueryState, head: Head) {
  if (state.schema.parent || state.alias || state.joins.length > 0 || state.lock || isSliced(state))
    return undefined
  const statement = new Statement(dialect)
  const conditions = new ConditionCompiler(statement, new Sources(dialect, state.schema))
  const sql = head(statement) + conditions.where(state)
  // MySQL cannot read the table that it changes, and SQLite's subqueries may see rows that have
  // changed already.
  return conditions.hasSubquery && dialect.name !== 'postgres'
    ? undefined
    : { sql, values: statement.values }
}

async function writeByKeys(db: Database, state: QueryState, heads: Head[]): Promise<number> {
  const { key } = state.schema
  const select = await compile(db, 'write', (dialect) => {
    const compiler = new SelectCompiler(dialect, {
      ...state,
      lock: { ...state.lock, shared: false },
    })
    return { sql: compiler.keys(), values: compiler.values }
  })
  const { rows } = await db.execute(select.sql, select.values)
  const decode = db.dialect.decoder(key)
  const keys = [...new Set(rows.map(([raw]) => raw))].map((raw) => decoded(decode, raw))
  let count = keys.length
  if (count > 0 && !(await isUnique(db, key))) {
    // A join may give one row several times, so there the result cannot tell how many rows were
    // meant.
    const meant = state.joins.length > 0 ? keys.length : rows.length
    count = await countRows(db, key, keys)
    if (count > meant) throw new SharedKeyError(state.schema)
  }
  for (const head of heads) {
    const { sql, values } = await compile(db, 'write', (dialect) => {
      const statement = new Statement(dialect)
      // The values are checked even if no row matches.
      const start = head(statement)
      const matching =
        keys.length > 0 && dialect.inList(key, dialect.quote(key.name), keys, statement.bind)
      return { sql: matching && `${start} WHERE ${matching}`, values: statement.values }
    })
    if (sql) await db.execute(sql, values)
  }
  return count
}
