import { MyelinError } from '../../../kernel/index.js'
import type { Dialect } from '../dialects/dialect.js'
import { EXACT_TEXT } from '../dialects/mysql.js'
import { lengthOf } from '../dialects/codecs/values.js'
import { checkNewNames } from './check-table.js'
import { columnSql, enumCheckSql, literalSql, needsEnumCheck } from './column-sql.js'
import { createEnumTypeSql, enumTypesOf, withEnumType } from './enum-types.js'
import { columnsOf } from './foreign-keys.js'
import { createSchemaSql } from './schemas.js'
import type {
  CheckDefinition,
  ForeignKeyDefinition,
  IndexDefinition,
  TableDefinition,
} from './table-definition.js'

/** InnoDB indexes at most 3,072 bytes, at four to a character. */
const MYSQL_INDEX_CHARACTERS = 768
const MYSQL_PREFIX = 191

const nameList = (dialect: Dialect, names: string[]) =>
  names.map((name) => dialect.quote(name)).join(', ')

/** A comment at its end must not swallow what follows. */
const conditionSql = (sql: string) => (/--|#/.test(sql) ? `(${sql}\n)` : `(${sql})`)

export function checkSql(dialect: Dialect, { name, sql }: CheckDefinition): string {
  return `CONSTRAINT ${dialect.quote(name)} CHECK ${conditionSql(sql)}`
}

export function foreignKeySql(dialect: Dialect, key: ForeignKeyDefinition): string {
  const { name, references, onDelete, onUpdate } = key
  return [
    `CONSTRAINT ${dialect.quote(name)} FOREIGN KEY (${nameList(dialect, columnsOf(key))})`,
    `REFERENCES ${dialect.quoteTable(references.table)} (${nameList(dialect, columnsOf(references))})`,
    ...(onDelete ? [`ON DELETE ${onDelete.toUpperCase()}`] : []),
    ...(onUpdate ? [`ON UPDATE ${onUpdate.toUpperCase()}`] : []),
  ].join(' ')
}

export function addForeignKeySql(
  dialect: Dialect,
  table: string,
  key: ForeignKeyDefinition,
): string {
  return `ALTER TABLE ${dialect.quoteTable(table)} ADD ${foreignKeySql(dialect, key)}`
}

function indexedColumns(dialect: Dialect, table: TableDefinition, index: IndexDefinition): string {
  // A prefix would make a unique index refuse values that differ.
  if (dialect.name !== 'mysql' || index.unique) return nameList(dialect, index.columns)
  const widths = index.columns.map((name) => {
    const column = table.columns.find((candidate) => candidate.name === name)
    if (column?.type === 'text' || column?.type === 'json' || column?.array) return Infinity
    if (column?.type === 'binary') return column.length ?? Infinity
    if (column?.nativeEnum) return 1
    return column?.type === 'string' || column?.type === 'enum' ? lengthOf(column) : 36
  })
  const tooWide = widths.reduce((sum, width) => sum + width) > MYSQL_INDEX_CHARACTERS
  const prefix = (at: number) => (tooWide && widths[at] > MYSQL_PREFIX ? `(${MYSQL_PREFIX})` : '')
  return index.columns.map((name, at) => dialect.quote(name) + prefix(at)).join(', ')
}

/** MySQL has no partial index. One over all rows finds the same, unless it is unique. */
function indexBody(dialect: Dialect, table: TableDefinition, index: IndexDefinition): string {
  const columns = `(${indexedColumns(dialect, table, index)})`
  if (!index.where) return columns
  if (dialect.name !== 'mysql') return `${columns} WHERE ${conditionSql(index.where)}`
  if (!index.unique) return columns
  throw new MyelinError(
    'E_TABLE',
    `Table "${table.name}": the unique index on (${index.columns.join(', ')}) has a "where", which MySQL and MariaDB lack. ` +
      'Put the unique index on a generated column that is NULL for the other rows.',
  )
}

const indexHead = (dialect: Dialect, index: IndexDefinition) =>
  `${index.unique ? 'UNIQUE ' : ''}INDEX ${dialect.quote(index.name)}`

export function createIndexSql(
  dialect: Dialect,
  table: TableDefinition,
  index: IndexDefinition,
): string {
  const head = `CREATE ${indexHead(dialect, index)} ON ${dialect.quoteTable(table.name)}`
  return `${head} ${indexBody(dialect, table, index)}`
}

/** The statements that create one table, with its indexes, foreign keys and rows, but no enum type. */
export function createTableSql(dialect: Dialect, table: TableDefinition): string[] {
  checkNewNames(table)
  const { name, columns, primaryKey, indexes, foreignKeys, checks = [], rows } = table
  if (table.view) return []
  const mysql = dialect.name === 'mysql'
  const keyDeclared = dialect.name === 'sqlite' && columns.some((column) => column.autoIncrement)
  const parts = columns.map((column) => columnSql(dialect, withEnumType(name, column)))
  if (primaryKey.length && !keyDeclared)
    parts.push(`PRIMARY KEY (${nameList(dialect, primaryKey)})`)
  // MySQL cannot roll DDL back, so there one statement makes the whole table.
  if (mysql)
    parts.push(
      ...indexes.map((each) => `${indexHead(dialect, each)} ${indexBody(dialect, table, each)}`),
    )
  parts.push(
    ...columns
      .filter((column) => needsEnumCheck(dialect, column))
      .map((column) => enumCheckSql(dialect, name, column)),
  )
  parts.push(...checks.map((check) => checkSql(dialect, check)))
  parts.push(...foreignKeys.map((key) => foreignKeySql(dialect, key)))

  const options = mysql ? ` ENGINE=InnoDB DEFAULT ${EXACT_TEXT}` : ''
  return [
    ...createSchemaSql(dialect, name),
    `CREATE TABLE ${dialect.quoteTable(name)} (\n  ${parts.join(',\n  ')}\n)${options}`,
    ...(mysql ? [] : indexes.map((index) => createIndexSql(dialect, table, index))),
    ...(rows?.length ? [insertRowsSql(dialect, table, rows)] : []),
  ]
}

export function insertRowsSql(
  dialect: Dialect,
  table: TableDefinition,
  rows: Record<string, unknown>[],
): string {
  const tuples = rows.map((row) => {
    const values = table.columns.map((column) =>
      row[column.name] === undefined ? column.default : row[column.name],
    )
    return `(${values.map((value, at) => literalSql(dialect, table.columns[at], value ?? null)).join(', ')})`
  })
  const names = table.columns.map((column) => column.name)
  return `INSERT INTO ${dialect.quoteTable(table.name)} (${nameList(dialect, names)}) VALUES\n  ${tuples.join(',\n  ')}`
}

/**
 * The statements that create tables, each after those it refers to. A foreign key that closes a
 * cycle comes last.
 */
export function createTablesSql(dialect: Dialect, tables: readonly TableDefinition[]): string[] {
  const waiting = new Map(tables.map((table) => [table.name, table]))
  const begun = new Set<string>()
  const types = enumTypesOf(
    dialect,
    tables.filter(({ view }) => !view),
  )
  const statements = [...types.values()].flatMap((column) => createEnumTypeSql(dialect, column))
  const last: string[] = []

  function create(table: TableDefinition | undefined): void {
    if (!table || begun.has(table.name)) return
    begun.add(table.name)
    for (const key of table.foreignKeys) create(waiting.get(key.references.table))
    // SQLite cannot add a foreign key later, and does not mind one to a table that is yet to come.
    const late = table.foreignKeys.filter(
      (key) => dialect.name !== 'sqlite' && waiting.has(key.references.table),
    )
    const foreignKeys = table.foreignKeys.filter((key) => !late.includes(key))
    statements.push(...createTableSql(dialect, { ...table, foreignKeys }))
    last.push(...late.map((key) => addForeignKeySql(dialect, table.name, key)))
    waiting.delete(table.name)
  }

  tables.forEach(create)
  // Tables may share a schema.
  return [...new Set(statements), ...last]
}
