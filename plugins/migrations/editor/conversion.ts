import {
  type ColumnDefinition,
  type Database,
  Ddl,
  type Dialect,
  InvalidValueError,
} from '../../orm/index.js'
import { sameName } from '../inspect/definitions.js'
import type { ColumnChange } from './alterer.js'
import { typeSql } from './native.js'
import { refusal } from './options.js'

const TEXTS = ['string', 'text', 'enum']
const NUMBERS = ['int', 'bigint', 'float', 'decimal']
const QUOTED_IN_JSON = ['enum', 'date', 'datetime', 'time', 'uuid']
const STAGE = 'myelin_conversion'
/** It keeps an array as JSON. */
const sqlite = Ddl.dialectOf('sqlite')

export const isNumeric = ({ type, array }: ColumnDefinition): boolean =>
  !array && (NUMBERS.includes(type) || type === 'bool')

export function changesType(
  dialect: Dialect,
  { before, after }: Pick<ColumnChange, 'before' | 'after'>,
): boolean {
  const [from, to] = [before, after].map((column) => typeSql(dialect, column))
  if (dialect.name === 'postgres' && before.nativeEnum && after.type === 'enum')
    return from.replaceAll('"', '') !== to.replaceAll('"', '')
  return !sameName(from, to) || before.type !== after.type
}

/** A value that is not null, as text in the one spelling that it has on every database. */
function spelling(dialect: Dialect, column: ColumnDefinition, stored: unknown): string {
  if (Buffer.isBuffer(stored)) throw new InvalidValueError(column, 'takes no binary data')
  if (column.array) return String(stored)
  // Parsing would round long numbers.
  if (column.type === 'json') return String(stored).replace(/("(?:[^"\\]|\\.)*")|\s+/g, '$1')
  const decode = dialect.decoder(column)
  const value = decode ? decode(stored as never) : stored
  return column.type === 'datetime' ? ((value as Date).toJSON() ?? String(stored)) : String(value)
}

/** What the new column stores for a value of the old one. Throws unless it holds all of it. */
export function convert(
  dialect: Dialect,
  from: ColumnDefinition,
  to: ColumnDefinition,
  stored: unknown,
): string {
  let text = spelling(dialect, from, stored)
  if (to.array) {
    const source = text[0] === '[' && !from.array ? sqlite : dialect
    return String(dialect.encode(to, source.decoder(to)!(text as never)))
  }
  if (from.array && to.type === 'json')
    return String(sqlite.encode(from, dialect.decoder(from)!(text as never)))
  if (to.type === 'json') {
    if (QUOTED_IN_JSON.includes(from.type)) return JSON.stringify(text)
    try {
      dialect.encode(to, JSON.parse(text))
    } catch {
      throw new InvalidValueError(to, 'takes text that is valid JSON')
    }
    return text
  }
  if (from.type === 'json' && text[0] === '"' && to.type !== 'string' && to.type !== 'text')
    text = JSON.parse(text)
  if (from.type === 'bool' && NUMBERS.includes(to.type)) text = text === 'true' ? '1' : '0'
  if (isNumeric(to)) text = text.replace(/^([+-]?\d+)\.0+$/, '$1')
  if (to.type === 'date') text = text.replace(/T00:00:00\.000Z$/, '')
  const encoded = String(dialect.encode(to, text))
  if (to.type === 'float' && from.type !== 'float' && digitsOf(text) !== digitsOf(encoded)) {
    throw new InvalidValueError(to, 'is a float, which would round the number')
  }
  return encoded
}

const digitsOf = (number: string) => number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '')

/** SQL for a value as text, and for the key under which its conversion is staged. */
function sourceSql({ name }: Dialect, sql: string): { text: string; key: string } {
  if (name === 'sqlite') return { text: `CAST(${sql} AS TEXT)`, key: `quote(${sql})` }
  if (name === 'mysql')
    return { text: `CAST(${sql} AS CHAR)`, key: `SHA2(CAST(${sql} AS CHAR), 256)` }
  return { text: `${sql}::text`, key: `encode(sha256(convert_to(${sql}::text, 'UTF8')), 'hex')` }
}

/** SQL for the staged conversion of a value, which is null if it keeps its spelling. */
export const stagedSql = (dialect: Dialect, staged: number, sql: string): string =>
  `(SELECT myelin_value FROM ${STAGE}_${staged} WHERE myelin_key = ${sourceSql(dialect, sql).key})`

export async function unstage(db: Database, staged: number): Promise<void> {
  await db.execute(
    `DROP ${db.dialect.name === 'mysql' ? 'TEMPORARY ' : ''}TABLE IF EXISTS ${STAGE}_${staged}`,
  )
}

/**
 * Converts each value here, as the databases' own casts differ, round and truncate. Those whose
 * spelling changes go to a temporary table. Throws before the table itself is touched.
 */
export async function stage(db: Database, change: ColumnChange, number: number): Promise<void> {
  const { dialect } = db
  const { table, before, after } = change
  if (losesNothing(change) || (!changesType(dialect, change) && after.type !== 'enum')) return
  const column = dialect.quote(before.name)
  const { text, key } = sourceSql(dialect, column)
  const sql = `SELECT ${dialect.readable(before, column)} AS myelin_stored, ${text} AS myelin_text, ${key} AS myelin_key
    FROM ${dialect.quoteTable(table.name)} WHERE ${column} IS NOT NULL`
  for await (const { rows } of db.stream(sql)) {
    const pairs = rows.flatMap(([stored, text, key]) => {
      const value = convertOrRefuse(dialect, change, stored)
      if (value === undefined) return []
      // SQLite prints a float with fewer digits than it has.
      const isExact = dialect.name !== 'sqlite' || before.type !== 'float'
      return value === text && isExact ? [] : [[String(key), value]]
    })
    if (!pairs.length) continue
    if (change.staged === undefined) await createStage(db, number)
    change.staged = number
    await insertPairs(db, number, pairs)
  }
}

function losesNothing({ before, after }: ColumnChange): boolean {
  if (before.array || after.array || (after.unsigned && !before.unsigned)) return false
  if (before.nativeEnum && after.nativeEnum)
    return before.values!.every((value) => after.values!.includes(value))
  if (before.nativeType && !/^(small|medium)?int(eger)?$/i.test(before.nativeType)) return false
  return (
    (before.type === 'int' && after.type === 'bigint') ||
    (TEXTS.includes(before.type) && after.type === 'text')
  )
}

/** Undefined for bytes, which are only checked. */
function convertOrRefuse(
  dialect: Dialect,
  { table, before, after }: ColumnChange,
  stored: unknown,
): string | undefined {
  try {
    if (after.type !== 'binary' || after.array) return convert(dialect, before, after, stored)
    dialect.encode(after, stored)
    return undefined
  } catch (error) {
    if (!(error instanceof InvalidValueError)) throw error
    const reason = error.message.replace(/^E_\w+ /, '').replace(/, not this String/, '')
    throw refusal(
      table.name,
      `a row does not fit the new type of "${after.name}". ${reason} Correct the row first.`,
    )
  }
}

async function createStage(db: Database, number: number): Promise<void> {
  const columns =
    db.dialect.name === 'mysql'
      ? '(myelin_key CHAR(64) PRIMARY KEY, myelin_value LONGTEXT) CHARACTER SET utf8mb4'
      : '(myelin_key TEXT PRIMARY KEY, myelin_value TEXT)'
  await unstage(db, number)
  await db.execute(`CREATE TEMPORARY TABLE ${STAGE}_${number} ${columns}`)
}

async function insertPairs(db: Database, number: number, pairs: string[][]): Promise<void> {
  const conflict =
    db.dialect.name === 'mysql'
      ? 'ON DUPLICATE KEY UPDATE myelin_key = myelin_key'
      : 'ON CONFLICT DO NOTHING'
  await db.raw(
    `INSERT INTO ${STAGE}_${number} VALUES ${pairs.map(() => '(?, ?)').join()} ${conflict}`,
    pairs.flat(),
  )
}
