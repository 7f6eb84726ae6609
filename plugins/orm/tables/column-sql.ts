import { precisionOf, scaleOf } from '../dialects/codecs/decimal.js'
import type { Dialect, DialectName } from '../dialects/dialect.js'
import { lengthOf } from '../dialects/codecs/values.js'
import type { ColumnDefinition, ColumnType } from '../schema/column.js'
import { constraintName } from './names.js'

// SQLite keeps any declared type, and takes its affinity from words in it: without TEXT, "125.00"
// would be stored as 125. An enum is text with a check by default, as native enums sort by position
// and are hard to change.
const TYPES: Record<ColumnType, Record<DialectName, string>> = {
  string: { sqlite: 'VARCHAR', postgres: 'VARCHAR', mysql: 'VARCHAR' },
  text: { sqlite: 'TEXT', postgres: 'TEXT', mysql: 'LONGTEXT' },
  int: { sqlite: 'INT', postgres: 'INTEGER', mysql: 'INT' },
  bigint: { sqlite: 'BIGINT', postgres: 'BIGINT', mysql: 'BIGINT' },
  float: { sqlite: 'DOUBLE', postgres: 'DOUBLE PRECISION', mysql: 'DOUBLE' },
  decimal: { sqlite: 'DECIMAL_TEXT', postgres: 'NUMERIC', mysql: 'DECIMAL' },
  bool: { sqlite: 'BOOLEAN', postgres: 'BOOLEAN', mysql: 'TINYINT(1)' },
  date: { sqlite: 'DATE', postgres: 'DATE', mysql: 'DATE' },
  datetime: { sqlite: 'DATETIME', postgres: 'TIMESTAMPTZ(3)', mysql: 'DATETIME(3)' },
  json: { sqlite: 'JSON_TEXT', postgres: 'JSONB', mysql: 'JSON' },
  uuid: { sqlite: 'UUID_TEXT', postgres: 'UUID', mysql: 'CHAR(36)' },
  enum: { sqlite: 'ENUM_TEXT', postgres: 'VARCHAR(255)', mysql: 'VARCHAR(255)' },
  binary: { sqlite: 'BINARY_BLOB', postgres: 'BYTEA', mysql: 'LONGBLOB' },
  time: { sqlite: 'TIME_TEXT', postgres: 'TIME(6)', mysql: 'TIME(6)' },
}

const SQLITE_NOW = `strftime('%Y-%m-%dT%H:%M:%fZ', 'now')`
const NOW = /^(current_timestamp(\(\d?\))?|now\(\d?\))$/i

/** On PostgreSQL, a native enum must have the name of its type: see `withEnumType`. */
export function typeSql(dialect: Dialect, column: ColumnDefinition): string {
  if (!column.array) return scalarSql(dialect, column)
  return dialect.name === 'postgres' ? `${scalarSql(dialect, column)}[]` : TYPES.json[dialect.name]
}

function scalarSql(dialect: Dialect, column: ColumnDefinition): string {
  const { type, length, nativeEnum } = column
  const database = dialect.name
  if (nativeEnum && database === 'postgres') return dialect.quoteTable(String(nativeEnum))
  if (nativeEnum && database === 'mysql') return `ENUM(${enumValuesSql(dialect, column)})`
  const name = TYPES[type][database]
  if (type === 'string') return `${name}(${lengthOf(column)})`
  if (type === 'binary' && length && database !== 'postgres')
    return `${database === 'mysql' ? 'VARBINARY' : name}(${length})`
  const size = type === 'decimal' ? `(${precisionOf(column)},${scaleOf(column)})` : ''
  if (!column.unsigned || database === 'postgres') return name + size
  return database === 'mysql' ? `${name}${size} UNSIGNED` : `${name} UNSIGNED${size}`
}

/** A value written into DDL, which cannot bind any. */
export function literalSql(dialect: Dialect, column: ColumnDefinition, value: unknown): string {
  const encoded = dialect.encode(column, value)
  if (typeof encoded === 'string') return textSql(dialect, encoded)
  if (!Buffer.isBuffer(encoded)) return String(encoded).toUpperCase()
  const hex = encoded.toString('hex')
  if (dialect.name === 'postgres') return textSql(dialect, `\\x${hex}`)
  // MySQL respells X'' as 0x, which it cannot read.
  return dialect.name === 'mysql' && !hex ? "''" : `X'${hex}'`
}

function textSql(dialect: Dialect, text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`
  if (dialect.name === 'sqlite' || !quoted.includes('\\')) return quoted
  return (dialect.name === 'postgres' ? 'E' : '') + quoted.replaceAll('\\', '\\\\')
}

export function enumValuesSql(dialect: Dialect, column: ColumnDefinition): string {
  const item = { ...column, array: false }
  return (column.values ?? []).map((value) => literalSql(dialect, item, value)).join(', ')
}

/** Whether the SQL of a default is one of the usual ways to say "now". */
export function isNow(sql: string): boolean {
  const bare = sql.trim().replace(/^\((.*)\)$/, '$1')
  return NOW.test(bare) || bare === SQLITE_NOW
}

export function defaultSql(dialect: Dialect, column: ColumnDefinition): string | undefined {
  if (column.defaultSql) return defaultExpressionSql(dialect, column, column.defaultSql)
  if (column.default == null) return undefined
  const literal = literalSql(dialect, column, column.default)
  const isLong = column.array || ['text', 'json', 'binary'].includes(column.type)
  // MySQL takes only an expression as the default of these.
  return dialect.name === 'mysql' && isLong ? `(${literal})` : literal
}

function defaultExpressionSql({ name }: Dialect, { type }: ColumnDefinition, sql: string): string {
  if (type !== 'datetime' || !isNow(sql)) return `(${sql})`
  // To the millisecond, as Myelin writes it. MySQL wants as many digits as the column has.
  if (name === 'sqlite') return `(${SQLITE_NOW})`
  return name === 'mysql' ? 'CURRENT_TIMESTAMP(3)' : 'CURRENT_TIMESTAMP'
}

/** What a generated column is computed by. SQLite would not round a decimal to its scale. */
export function expressionSql(dialect: Dialect, column: ColumnDefinition): string {
  const rounds = dialect.name === 'sqlite' && column.type === 'decimal' && !column.array
  return rounds ? `round(${column.generatedAs}, ${scaleOf(column)})` : column.generatedAs!
}

export function generatedSql(dialect: Dialect, column: ColumnDefinition): string {
  const isVirtual = column.virtual && dialect.name !== 'postgres'
  return `GENERATED ALWAYS AS (${expressionSql(dialect, column)}) ${isVirtual ? 'VIRTUAL' : 'STORED'}`
}

/**
 * A column as CREATE TABLE and ADD COLUMN take it. On SQLite, an auto-increment column declares the
 * primary key too.
 */
export function columnSql(dialect: Dialect, column: ColumnDefinition): string {
  const name = dialect.quote(column.name)
  if (column.autoIncrement && dialect.name === 'sqlite') {
    // The type must be INTEGER, so the constraint's name is what tells a bigint. AUTOINCREMENT
    // keeps ids from being reused.
    return `${name} INTEGER NOT NULL ${column.type === 'bigint' ? 'CONSTRAINT "bigint" ' : ''}PRIMARY KEY AUTOINCREMENT`
  }
  const parts = [name, typeSql(dialect, column)]
  // MariaDB takes no NOT NULL on a generated column.
  if (column.generatedAs) return [...parts, generatedSql(dialect, column)].join(' ')
  if (!column.nullable) parts.push('NOT NULL')
  const fallback = defaultSql(dialect, column)
  if (fallback) parts.push(`DEFAULT ${fallback}`)
  if (column.autoIncrement)
    parts.push(dialect.name === 'mysql' ? 'AUTO_INCREMENT' : 'GENERATED BY DEFAULT AS IDENTITY')
  return parts.join(' ')
}

/** Whether it is an enum whose type does not hold it to its values, and a check can. */
export function needsEnumCheck(dialect: Dialect, column: ColumnDefinition): boolean {
  return (
    column.type === 'enum' && !column.array && (!column.nativeEnum || dialect.name === 'sqlite')
  )
}

/** The constraint that holds an enum column to its values. */
export function enumCheckSql(dialect: Dialect, table: string, column: ColumnDefinition): string {
  const name = dialect.quote(constraintName(table, [column.name], 'check'))
  return `CONSTRAINT ${name} CHECK (${dialect.quote(column.name)} IN (${enumValuesSql(dialect, column)}))`
}
