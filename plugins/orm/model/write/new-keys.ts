import { MyelinError } from '../../../../kernel/index.js'
import type { StoredTable } from '../../catalog/stored-table.js'
import type { Database, Result } from '../../connection/database.js'
import type { ColumnSchema } from '../../schema/column.js'
import type { Key } from '../../schema/key.js'

/**
 * Where the key of a new row comes from. Unlike a counter, a default may give what the model cannot
 * hold.
 */
export type KeySource = 'model' | 'counter' | 'default'

/** For the columns of a key that the model leaves out. Throws if the database will not give them. */
export function sourceOfMissingKey(db: Database, table: StoredTable, missing: Key): KeySource {
  const isCounted = ({ name, autoIncrement }: ColumnSchema) =>
    autoIncrement && table.column(name)?.isCounter !== false
  if (missing.length === 1 && isCounted(missing[0])) return 'counter'
  // MySQL has no RETURNING.
  const isFilled = ({ name }: ColumnSchema) =>
    table.column(name) && table.mayFill(name) && db.dialect.name !== 'mysql'
  const lacking = missing.filter((column) => !isFilled(column))
  if (lacking.length === 0) return 'default'
  throw unusableKey(lacking.find((column) => !isCounted(column)) ?? lacking[0])
}

/**
 * What an INSERT of `count` rows has put into a column of the key, in the order of the rows. `at` is
 * the column's place among those that it returned.
 */
export async function newKeys(
  db: Database,
  key: ColumnSchema,
  at: number,
  source: KeySource,
  result: Result,
  count: number,
): Promise<unknown[]> {
  if (source === 'default') return result.rows.map((row) => decodeKey(db, key, row[at]))
  const given = db.dialect.name === 'mysql' ? [result.insertId] : result.rows.map(([id]) => id)
  if (given.some((id) => id == null)) throw unusableKey(key)
  const numbers = given.map((id) => BigInt(id as string))
  // SQLite promises no order of the returned rows, but it numbers them upwards.
  if (db.dialect.name === 'sqlite') numbers.sort((a, b) => (a < b ? -1 : 1))
  const keys = db.dialect.name === 'mysql' ? await countOn(db, numbers[0], count) : numbers
  return keys.map((id) => (key.type === 'bigint' ? String(id) : Number(id)))
}

function decodeKey(db: Database, key: ColumnSchema, raw: unknown): unknown {
  if (raw === null) throw unusableKey(key)
  try {
    return db.dialect.decoder(key)!(raw as never)
  } catch (cause) {
    throw key.autoIncrement ? unusableKey(key, { cause }) : cause
  }
}

/**
 * MySQL gives the first key only. It numbers the rows of one INSERT … VALUES without gaps, by the
 * server's step.
 */
async function countOn(db: Database, first: bigint, count: number): Promise<bigint[]> {
  const step =
    count > 1 ? (await db.execute('SELECT @@auto_increment_increment', [])).rows[0][0] : 1
  return Array.from({ length: count }, (_, at) => first + BigInt(at) * BigInt(step as string))
}

function unusableKey(key: ColumnSchema, options?: ErrorOptions): Error {
  const advice = key.autoIncrement
    ? ` The model expects the table to number its rows, but "${key.name}" is not an auto-increment column. ` +
      "Make it one, pass a key, or declare the key's real type, as in @Column({ type: 'uuid', primary: true })."
    : ''
  return new MyelinError(
    'E_MODEL_WRITE',
    `a new row of ${key.table} needs a value for its key "${key.property}".${advice}`,
    options,
  )
}
