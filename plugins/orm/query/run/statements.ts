import { compile } from '../../catalog/compile.js'
import type { Database, Result } from '../../connection/database.js'
import type { Bind, Dialect, SqlValue } from '../../dialects/dialect.js'
import { type Key, keyValue, runsOf } from '../../schema/key.js'
import { keyIn, tableAs } from '../sql/keys.js'

export type WriteSql = (bind: Bind, dialect: Dialect) => string

/**
 * Runs the SQL that `write` gives, with the values that it binds. `write` may be called more than
 * once.
 */
export function run(
  db: Database,
  write: WriteSql,
  mode: 'read' | 'write' = 'write',
): Promise<Result> {
  const compiled = compile(db, mode, (dialect) => {
    const values: SqlValue[] = []
    return { sql: write((value) => dialect.placeholder(values.push(value)), dialect), values }
  })
  const execute = ({ sql, values }: Awaited<typeof compiled>) => db.execute(sql, values, mode)
  return compiled instanceof Promise ? compiled.then(execute) : execute(compiled)
}

/**
 * Runs a statement for the rows that have one of these values of `key`, in as many runs as that
 * takes. `write` is given the table with its WHERE clause, to call once.
 */
export async function runByKey(
  db: Database,
  key: Key,
  values: readonly unknown[],
  write: (rows: () => string, dialect: Dialect, bind: Bind) => string,
  mode: 'read' | 'write' = 'write',
): Promise<unknown[][]> {
  const results = []
  for (const some of runsOf(key, values)) {
    const sql: WriteSql = (bind, dialect) =>
      write(() => rowsWith(key, some, bind, dialect), dialect, bind)
    results.push((await run(db, sql, mode)).rows)
  }
  return results.length === 1 ? results[0] : results.flat()
}

function rowsWith(key: Key, values: readonly unknown[], bind: Bind, dialect: Dialect): string {
  const [{ table }] = key
  const sqlOf = ({ name }: Key[number]) => `${dialect.quote(table)}.${dialect.quote(name)}`
  return `${tableAs(dialect, table)} WHERE ${keyIn({ dialect, bind }, key, values, sqlOf)}`
}

/** How many rows of the primary have one of these values. */
export async function countRows(db: Database, key: Key, values: readonly unknown[]) {
  const counts = await runByKey(db, key, values, (rows) => `SELECT COUNT(*) FROM ${rows()}`)
  return counts.reduce((sum, [count]) => sum + Number(count), 0)
}

/** The columns of one table, as a SELECT lists them. */
export function readableList(dialect: Dialect, columns: Key): string {
  return columns
    .map((column, at) => `${dialect.readable(column, dialect.quote(column.name))} AS myelin_${at}`)
    .join(', ')
}

export function decoded(decode: ((raw: never) => unknown) | undefined, raw: unknown): unknown {
  return decode && raw !== null ? decode(raw as never) : raw
}

/** Reads a key from the cells of a row at `places`, or else from its first cells. */
export function keyReader(dialect: Dialect, key: Key, places = key.map((_, at) => at)) {
  const decoders = key.map((column) => dialect.decoder(column))
  if (key.length === 1) return (row: unknown[]) => decoded(decoders[0], row.at(places[0]))
  return (row: unknown[]) => keyValue(key, (_, at) => decoded(decoders[at], row.at(places[at])))
}
