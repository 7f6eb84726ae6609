import type { Database, IndexDefinition } from '../../orm/index.js'
import { type Definition, defaultIn, definitionsOf, listOf, sameName } from './definitions.js'
import type { Inspector, NativeColumn, NativeForeignKey } from './inspector.js'
import { groups, select, selectReferences } from './inspector.js'
import { writtenKeysOf } from './sqlite-keys.js'
import { is, literalOf, tokensOf } from './tokens.js'

const TABLES = `SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'sqlite_*'`
const COLUMNS =
  'SELECT name, type, "notnull", dflt_value, pk, hidden FROM pragma_table_xinfo(?) WHERE hidden <> 1 ORDER BY cid'
const PRIMARY_KEY = 'SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk'
const INDEXES = `SELECT list.name, list."unique", list.origin, part.name AS part
  FROM pragma_index_list(?) AS list, pragma_index_info(list.name) AS part WHERE NOT list.partial ORDER BY part.seqno`
const FOREIGN_KEYS = 'SELECT id, "from", "table", "to", on_delete FROM pragma_foreign_key_list(?)'
const REFERENCES = `SELECT child.name, link."from", part.name AS target, link.id
  FROM sqlite_master AS child, pragma_foreign_key_list(child.name) AS link, pragma_table_xinfo(link."table") AS part
  WHERE child.type = 'table' AND link."table" = ? COLLATE NOCASE
    AND (part.name = link."to" COLLATE NOCASE OR (link."to" IS NULL AND part.pk = link.seq + 1))`

type ColumnRow = [
  name: string,
  type: string,
  required: number,
  fallback: string | null,
  keyPosition: number,
  hidden: number,
]
type IndexRow = [name: string, unique: number, origin: string, column: string | null]
type KeyRow = [id: number, column: string, table: string, target: string | null, action: string]

export const sqlite: Inspector = {
  async listTables(db) {
    return (await select<[string]>(db, TABLES)).map(([name]) => name)
  },

  async readTable(db, name) {
    const written = await writtenTable(db, name)
    if (!written) return undefined
    const { definitions, tail } = written
    const hasMode = (word: string) => tokensOf(tail).some((token) => is(token, word))
    const primaryKey = await primaryKeyOf(db, name)
    const indexes = groups(await select<IndexRow>(db, INDEXES, name))
    // A key that has no index is the rowid.
    const keyIsRowid = !indexes.some(([[, , origin]]) => origin === 'pk')
    const columns = await select<ColumnRow>(db, COLUMNS, name)
    return {
      columns: columns.map((row) => nativeColumn(row, definitions, keyIsRowid)),
      primaryKey,
      indexes: indexes.flatMap(indexOf),
      foreignKeys: await foreignKeysOf(db, name, definitions),
      ...(hasMode('STRICT') && { strict: true }),
      ...(hasMode('ROWID') && { withoutRowid: true }),
    }
  },

  async referencesTo(db, parent) {
    const links = await selectReferences(db, REFERENCES, parent)
    for (const link of links) {
      const { definitions } = (await writtenTable(db, link.table))!
      link.name = writtenKeysOf(link.table, definitions)[Number(link.name)].name
    }
    return links
  },
}

/** Checks, modes and the names of constraints are only in the statement that made the table. */
async function writtenTable(db: Database, name: string) {
  const [table] = await select<[string, string]>(db, `${TABLES} AND name = ? COLLATE NOCASE`, name)
  if (!table) return undefined
  return /^CREATE VIRTUAL/i.test(table[1]) ? { definitions: [], tail: '' } : definitionsOf(table[1])
}

const primaryKeyOf = async (db: Database, table: string) =>
  (await select<[string]>(db, PRIMARY_KEY, table)).flat()

function nativeColumn(
  row: ColumnRow,
  definitions: Definition[],
  keyIsRowid: boolean,
): NativeColumn {
  const [name, type, required, given, keyPosition, hidden] = row
  const definition = definitions.find(({ column }) => column === name) ?? { clauses: [] }
  if (keyPosition && keyIsRowid) {
    const tokens = definition.clauses.flatMap(({ sql }) => tokensOf(sql))
    const isBig = tokens.some(
      (token, at) => is(token, 'CONSTRAINT') && tokens[at + 1].text === 'bigint',
    )
    return { name, type: isBig ? 'BIGINT' : 'INT', nullable: false, autoIncrement: true }
  }
  const hasDefault = given !== null && !sameName(given, 'null')
  return {
    name,
    type: type || 'BLOB',
    nullable: !required && !keyPosition,
    autoIncrement: false,
    generated: hidden > 0,
    default: hasDefault
      ? { sql: defaultIn(definition) ?? given, literal: literalOf(given) }
      : undefined,
    values: listOf(definitions, name),
  }
}

function indexOf(parts: IndexRow[]): IndexDefinition[] {
  const [[name, unique, origin]] = parts
  const columns = parts.map(([, , , column]) => column)
  if (origin === 'pk' || !columns.every((column) => column !== null)) return []
  return [{ name, columns, unique: Boolean(unique) }]
}

async function foreignKeysOf(
  db: Database,
  name: string,
  definitions: Definition[],
): Promise<NativeForeignKey[]> {
  const written = writtenKeysOf(name, definitions)
  const keys: NativeForeignKey[] = []
  for (const [[id, column, table, target, action], ...others] of groups(
    await select<KeyRow>(db, FOREIGN_KEYS, name),
  )) {
    const targetColumn = target ?? (await primaryKeyOf(db, table))[0]
    if (others.length > 0 || !targetColumn) continue
    keys.push({
      name: written[id].name,
      column,
      references: { table, column: targetColumn },
      action,
    })
  }
  return keys
}
