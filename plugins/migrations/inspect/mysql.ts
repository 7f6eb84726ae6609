import type { Database, ForeignKeyDefinition } from '../../orm/index.js'
import { type Definition, defaultIn, definitionsOf, isJsonCheck, listOf } from './definitions.js'
import {
  type Inspector,
  type NativeColumn,
  type NativeForeignKey,
  groups,
  select,
  selectReferences,
} from './inspector.js'
import { definitionOf } from './mysql-definition.js'
import { is, literalOf, stringsOf, tokensOf } from './tokens.js'

const HERE = 'table_schema = DATABASE() AND table_name = ?'
const TABLES = `SELECT table_name, VERSION() FROM information_schema.tables
  WHERE table_schema = DATABASE() AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')`
const COLUMNS = `SELECT column_name, column_type, is_nullable, column_default, extra FROM information_schema.columns
  WHERE ${HERE} ORDER BY ordinal_position`
const INDEXES = `SELECT index_name, non_unique, column_name, sub_part FROM information_schema.statistics
  WHERE ${HERE} AND index_type IN ('BTREE', 'HASH') ORDER BY seq_in_index`
const REFERENCES = `SELECT table_name, column_name, referenced_column_name, constraint_name
  FROM information_schema.key_column_usage
  WHERE table_schema = DATABASE() AND referenced_table_schema = DATABASE() AND referenced_table_name = ?`
const BACKSLASHES = { backslashes: true }

type ColumnRow = [
  name: string,
  type: string,
  nullable: string,
  fallback: string | null,
  extra: string,
]
type IndexRow = [
  name: string,
  nonUnique: number | string,
  column: string | null,
  prefix: number | null,
]

export const mysql: Inspector = {
  async listTables(db) {
    return (await select<[string]>(db, TABLES)).map(([name]) => name)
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
    for (const { name, default: fallback } of columns) {
      if (fallback?.literal?.includes('?')) fallback.literal = await storedDefault(db, table, name)
    }
    const parts = await select<IndexRow>(db, INDEXES, table)
    const indexes = groups(parts).flatMap((index) => {
      const [[name, nonUnique]] = index
      const unique = !Number(nonUnique)
      const isPlain = index.every(([, , column, prefix]) => column !== null && !(unique && prefix))
      return isPlain && name !== 'PRIMARY'
        ? [{ name, columns: index.map(([, , column]) => column!), unique }]
        : []
    })
    const foreignKeys = lines.flatMap(foreignKeyOf)
    const standIns = lines
      .filter((line) => isStandIn(db, foreignKeys, line))
      .map((line) => tokensOf(line)[1].text)
    return {
      columns,
      primaryKey: parts.filter(([name]) => name === 'PRIMARY').map(([, , column]) => column!),
      indexes: indexes.filter(({ name }) => !standIns.includes(name)),
      foreignKeys,
    }
  },

  referencesTo: (db, table) => selectReferences(db, REFERENCES, table),
}

/**
 * InnoDB makes an index of its own for a foreign key that has none, and gives it the key's name.
 */
export function isStandIn(
  { dialect }: Database,
  keys: ForeignKeyDefinition[],
  line: string,
): boolean {
  return keys.some(
    ({ name, column }) => line === `KEY ${dialect.quote(name)} (${dialect.quote(column)})`,
  )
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
 * The catalogue shows "?" for a character of four bytes, such as an emoji. Only a row tells which
 * it was.
 */
function storedDefault(db: Database, table: string, column: string): Promise<string> {
  const source = `${db.dialect.quote(column)} FROM ${db.dialect.quote(table)}`
  return db.session(async () => {
    await db.execute(`CREATE TEMPORARY TABLE myelin_default SELECT ${source} LIMIT 0`)
    try {
      await db.execute('INSERT INTO myelin_default () VALUES ()')
      return String((await select(db, 'SELECT * FROM myelin_default'))[0][0])
    } finally {
      await db.execute('DROP TEMPORARY TABLE myelin_default')
    }
  })
}

/**
 * To InnoDB, RESTRICT is the same as no action, and MariaDB does not keep which was written. Both
 * read as no action.
 */
function foreignKeyOf(line: string): NativeForeignKey[] {
  const tokens = tokensOf(line, BACKSLASHES)
  // CONSTRAINT name FOREIGN KEY ( column ) REFERENCES table ( column ) ON DELETE action
  if (!is(tokens[2], 'FOREIGN') || !is(tokens[6], ')') || !is(tokens[9], '(')) return []
  const [name, column, table, target] = [1, 5, 8, 10].map((at) => tokens[at].text)
  const rules = tokens.slice(12).map(({ text }) => text)
  const action = /ON DELETE (CASCADE|SET NULL)/.exec(rules.join(' '))?.[1] ?? 'NO ACTION'
  return [{ name, column, references: { table, column: target }, action }]
}
