import type { Database } from '../../orm/index.js'
import { sqliteConstraints } from './constraints/sqlite.js'
import { writtenKeysOf } from './constraints/sqlite-written.js'
import {
  type Definition,
  defaultIn,
  definitionsOf,
  generationIn,
  listOf,
  sameName,
} from './definitions.js'
import type { Inspector, NativeColumn } from './inspector.js'
import { select, selectReferences } from './inspector.js'
import { is, literalOf, tokensOf } from './tokens.js'

const TABLES = `SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'sqlite_*'`
const COLUMNS =
  'SELECT name, type, "notnull", dflt_value, pk, hidden FROM pragma_table_xinfo(?) WHERE hidden <> 1 ORDER BY cid'
const VIEWS = `SELECT name FROM sqlite_master WHERE type = 'view'`
const NAME = `SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE`
const KEY_INDEX = `SELECT 1 FROM pragma_index_list(?) WHERE origin = 'pk'`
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

export const sqlite: Inspector = {
  async listTables(db) {
    return (await select<[string]>(db, TABLES)).map(([name]) => name)
  },

  async listViews(db) {
    return (await select<[string]>(db, VIEWS)).flat()
  },

  listedName: async (db, name) => (await select<[string]>(db, NAME, name))[0]?.[0],

  async readView(db, name) {
    if (!(await select(db, `${VIEWS} AND name = ? COLLATE NOCASE`, name)).length) return undefined
    const rows = await select<ColumnRow>(db, COLUMNS, name)
    return { columns: rows.map((row) => nativeColumn(row, [], false)) }
  },

  async readTable(db, name) {
    const written = await writtenTable(db, name)
    if (!written) return undefined
    const { definitions, tail } = written
    const hasMode = (word: string) => tokensOf(tail).some((token) => is(token, word))
    // A key that has no index is the rowid.
    const keyIsRowid = (await select(db, KEY_INDEX, name)).length === 0
    const columns = await select<ColumnRow>(db, COLUMNS, name)
    return {
      columns: columns.map((row) => nativeColumn(row, definitions, keyIsRowid)),
      ...(await sqliteConstraints(db, name, definitions)),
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
    // A column without a type holds anything, and most often text.
    baseType: type || 'TEXT',
    nullable: !required && !keyPosition,
    autoIncrement: false,
    generated: hidden > 0,
    ...generationIn(definition),
    default: hasDefault
      ? { sql: defaultIn(definition) ?? given, literal: literalOf(given) }
      : undefined,
    values: listOf(definitions, name),
  }
}
