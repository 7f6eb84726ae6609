import { type Database, Ddl, type IndexDefinition } from '../../orm/index.js'
import { type Inspector, type NativeColumn, type NativeForeignKey, groups, select } from './inspector.js'
import { type Token, enumOf, is, literalOf, tokensOf } from './tokens.js'

const TABLES = `SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'sqlite_*'`
const COLUMNS = 'SELECT name, type, "notnull", dflt_value, pk FROM pragma_table_xinfo(?) WHERE hidden <> 1 ORDER BY cid'
const PRIMARY_KEY = 'SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk'
const INDEXES = `SELECT list.name, list."unique", list.origin, part.name AS part
  FROM pragma_index_list(?) AS list, pragma_index_info(list.name) AS part WHERE NOT list.partial ORDER BY part.seqno`
const FOREIGN_KEYS = 'SELECT id, "from", "table", "to", on_delete FROM pragma_foreign_key_list(?)'

type ColumnRow = [name: string, type: string, required: number, fallback: string | null, keyPosition: number]
type IndexRow = [name: string, unique: number, origin: string, column: string | null]
type KeyRow = [id: number, column: string, table: string, target: string | null, action: string]

const sameName = (one: string | undefined, other: string) => one?.toLowerCase() === other.toLowerCase()

export const sqlite: Inspector = {
  async listTables(db) {
    return (await select<[string]>(db, TABLES)).map(([name]) => name)
  },

  async readTable(db, name) {
    const [table] = await select<[string, string]>(db, `${TABLES} AND name = ? COLLATE NOCASE`, name)
    if (!table) return undefined
    // Checks and the names of constraints are only in the statement that made the table.
    const tokens = tokensOf(table[1])
    const primaryKey = await primaryKeyOf(db, name)
    const indexes = groups(await select<IndexRow>(db, INDEXES, name))
    // A key that has no index is the rowid.
    const keyIsRowid = !indexes.some(([[, , origin]]) => origin === 'pk')
    const columns = await select<ColumnRow>(db, COLUMNS, name)
    return {
      columns: columns.map((row) => nativeColumn(row, tokens, keyIsRowid)),
      primaryKey,
      indexes: indexes.flatMap(indexOf),
      foreignKeys: await foreignKeysOf(db, name, tokens),
    }
  },
}

const primaryKeyOf = async (db: Database, table: string) => (await select<[string]>(db, PRIMARY_KEY, table)).flat()

function nativeColumn(row: ColumnRow, tokens: Token[], keyIsRowid: boolean): NativeColumn {
  const [name, type, required, sql, keyPosition] = row
  if (keyPosition && keyIsRowid) {
    const isBig = tokens.some((token, at) => is(token, 'CONSTRAINT') && tokens[at + 1].text === 'bigint')
    return { name, type: isBig ? 'BIGINT' : 'INT', nullable: false, autoIncrement: true }
  }
  const checks = tokens.flatMap((token, at) => (is(token, 'CHECK') ? [enumOf(bracketed(tokens, at + 1))] : []))
  return {
    name,
    type: type || 'BLOB',
    nullable: !required && !keyPosition,
    autoIncrement: false,
    default: sql === null || sameName(sql, 'null') ? undefined : { sql, literal: literalOf(sql) },
    values: checks.find((check) => sameName(check?.[0], name))?.[1],
  }
}

/** What stands between the bracket at `start` and its partner. */
function bracketed(tokens: Token[], start: number): Token[] {
  let end = start + 1
  for (let depth = 1; depth > 0 && end < tokens.length; end++) {
    if (is(tokens[end], '(')) depth++
    if (is(tokens[end], ')')) depth--
  }
  return tokens.slice(start + 1, end - 1)
}

function indexOf(parts: IndexRow[]): IndexDefinition[] {
  const [[name, unique, origin]] = parts
  const columns = parts.map(([, , , column]) => column)
  if (origin === 'pk' || !columns.every((column) => column !== null)) return []
  return [{ name, columns, unique: Boolean(unique) }]
}

async function foreignKeysOf(db: Database, name: string, tokens: Token[]): Promise<NativeForeignKey[]> {
  const keys: NativeForeignKey[] = []
  for (const [[, column, table, target, action], ...others] of groups(await select<KeyRow>(db, FOREIGN_KEYS, name))) {
    const targetColumn = target ?? (await primaryKeyOf(db, table))[0]
    if (others.length > 0 || !targetColumn) continue
    const given = tokens.find((_, at) => {
      const isNamedKey = is(tokens[at - 1], 'CONSTRAINT') && is(tokens[at + 1], 'FOREIGN') && is(tokens[at + 5], ')')
      return isNamedKey && sameName(tokens[at + 4].text, column) && sameName(tokens[at + 7].text, table)
    })
    const keyName = given?.text ?? Ddl.constraintName(name, [column], 'foreign')
    keys.push({ name: keyName, column, references: { table, column: targetColumn }, action })
  }
  return keys
}
