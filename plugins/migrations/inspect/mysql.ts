import type { Database } from '../../orm/index.js'
import { mysqlConstraints } from './constraints/mysql.js'
import {
  type Definition,
  defaultIn,
  definitionsOf,
  generationIn,
  isJsonCheck,
  listOf,
} from './definitions.js'
import { type Inspector, type NativeColumn, select, selectReferences } from './inspector.js'
import { definitionOf } from './mysql-definition.js'
import { literalOf, stringsOf, tokensOf } from './tokens.js'

const HERE = 'table_schema = DATABASE() AND table_name = ?'
const TABLES = `SELECT table_name, VERSION() FROM information_schema.tables
  WHERE table_schema = DATABASE() AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')`
const COLUMNS = `SELECT column_name, column_type, is_nullable, column_default, extra FROM information_schema.columns
  WHERE ${HERE} ORDER BY ordinal_position`
const VIEWS = `SELECT table_name, VERSION() FROM information_schema.tables
  WHERE table_schema = DATABASE() AND table_type = 'VIEW'`
const NAME = `SELECT table_name FROM information_schema.tables WHERE ${HERE}`
const REFERENCES = `SELECT table_name, column_name, referenced_column_name, constraint_name
  FROM information_schema.key_column_usage
  WHERE table_schema = DATABASE() AND referenced_table_schema = DATABASE() AND referenced_table_name = ?`
const BYTES = /^(\w*blob|(var)?binary)\b/
const BACKSLASHES = { backslashes: true }

type ColumnRow = [
  name: string,
  type: string,
  nullable: string,
  fallback: string | null,
  extra: string,
]

export const mysql: Inspector = {
  async listTables(db) {
    return (await select<[string]>(db, TABLES)).map(([name]) => name)
  },

  async listViews(db) {
    return (await select<[string]>(db, VIEWS)).map(([name]) => name)
  },

  listedName: async (db, name) => (await select<[string]>(db, NAME, name))[0]?.[0],

  async readView(db, view) {
    const [found] = await select<[string, string]>(db, `${VIEWS} AND table_name = ?`, view)
    if (!found) return undefined
    const rows = await select<ColumnRow>(db, COLUMNS, view)
    const definitions = rows.map(([column]) => ({ column, clauses: [] }))
    return { columns: rows.map((row) => nativeColumn(row, definitions, /mariadb/i.test(found[1]))) }
  },

  async readTable(db, table) {
    const [found] = await select<[string, string]>(db, `${TABLES} AND table_name = ?`, table)
    if (!found) return undefined
    const isMaria = /mariadb/i.test(found[1])
    const lines = await definitionOf(db, table)
    const { definitions } = definitionsOf(`(${lines.join()})`, true)
    const columns = (await select<ColumnRow>(db, COLUMNS, table)).map((row) =>
      nativeColumn(row, definitions, isMaria),
    )
    for (const { name, type, default: fallback } of columns) {
      if (fallback?.literal === undefined) continue
      if (fallback.literal.includes('?') || BYTES.test(type))
        fallback.literal = await storedDefault(db, table, name)
    }
    return { columns, ...(await mysqlConstraints(db, table, lines, definitions)) }
  },

  referencesTo: (db, table) => selectReferences(db, REFERENCES, table),
}

function nativeColumn(row: ColumnRow, definitions: Definition[], isMaria: boolean): NativeColumn {
  const [name, type, nullable, , extra] = row
  const definition = definitions.find(({ column }) => column === name)!
  const isJson = definition.clauses.some(isJsonCheck)
  const sql = defaultIn(definition, true)
  return {
    name,
    type: isJson && type === 'longtext' ? 'json' : type.replace(/^(int|bigint)\(\d+\)/, '$1'),
    nullable: nullable === 'YES',
    autoIncrement: extra.includes('auto_increment'),
    generated: definition.clauses.some(({ kind }) => kind === 'GENERATED'),
    ...generationIn(definition, true),
    nativeEnum: type.startsWith('enum('),
    default:
      sql === undefined || sql === 'NULL'
        ? undefined
        : { sql, literal: constantOf(row, sql, isMaria) },
    values: type.startsWith('enum(')
      ? stringsOf(tokensOf(type, BACKSLASHES))
      : listOf(definitions, name, true),
  }
}

/** MariaDB's catalogue gives SQL. MySQL's gives a constant bare, and garbles an expression. */
function constantOf(
  [, , , given, extra]: ColumnRow,
  sql: string,
  isMaria: boolean,
): string | undefined {
  if (given === null) return undefined
  if (!isMaria && !extra.includes('DEFAULT_GENERATED')) return given
  return literalOf(isMaria ? given : sql, BACKSLASHES)
}

/**
 * The catalogue shows "?" for a character of four bytes, such as an emoji, and garbles bytes.
 * Only a row tells what it was.
 */
function storedDefault(db: Database, table: string, column: string): Promise<string> {
  const source = `${db.dialect.quote(column)} FROM ${db.dialect.quote(table)}`
  return db.session(async () => {
    await db.execute(`CREATE TEMPORARY TABLE myelin_default SELECT ${source} LIMIT 0`)
    try {
      await db.execute('INSERT INTO myelin_default () VALUES ()')
      const [[value]] = await select(db, 'SELECT * FROM myelin_default')
      return Buffer.isBuffer(value) ? `\\x${value.toString('hex')}` : String(value)
    } finally {
      await db.execute('DROP TEMPORARY TABLE myelin_default')
    }
  })
}
