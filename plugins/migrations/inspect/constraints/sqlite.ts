import type { Database, IndexDefinition } from '../../../orm/index.js'
import { type Definition, bracketed, enumIn, sameName, whereIn } from '../definitions.js'
import {
  type NativeCheck,
  type NativeForeignKey,
  type NativeTable,
  groups,
  select,
} from '../inspector.js'
import { checkNameOf, writtenKeysOf } from './sqlite-written.js'

const PRIMARY_KEY = 'SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk'
const INDEXES = `SELECT list.name, list."unique", part.name AS part,
    (SELECT sql FROM sqlite_master WHERE type = 'index' AND name = list.name) AS written
  FROM pragma_index_list(?) AS list, pragma_index_info(list.name) AS part
  WHERE list.origin <> 'pk' ORDER BY part.seqno`
/** A key may spell its table and columns in another case, or leave the columns out. */
const FOREIGN_KEYS = `SELECT link.id, link."from",
    COALESCE((SELECT name FROM sqlite_master WHERE type = 'table' AND name = link."table" COLLATE NOCASE), link."table") AS parent,
    COALESCE((SELECT part.name FROM pragma_table_xinfo(link."table") AS part
      WHERE part.name = link."to" COLLATE NOCASE OR (link."to" IS NULL AND part.pk = link.seq + 1)), link."to") AS target,
    link.on_delete, link.on_update
  FROM pragma_foreign_key_list(?) AS link ORDER BY link.seq`

type IndexRow = [name: string, unique: number, column: string | null, sql: string | null]
type KeyRow = [
  id: number,
  column: string,
  table: string,
  target: string | null,
  onDelete: string,
  onUpdate: string,
]

/** The keys, indexes and checks of a table. */
export async function sqliteConstraints(
  db: Database,
  table: string,
  definitions: Definition[],
): Promise<Omit<NativeTable, 'columns'>> {
  const written = writtenKeysOf(table, definitions)
  const keys = groups(await select<KeyRow>(db, FOREIGN_KEYS, table))
  return {
    primaryKey: (await select<[string]>(db, PRIMARY_KEY, table)).flat(),
    indexes: groups(await select<IndexRow>(db, INDEXES, table)).flatMap(indexOf),
    foreignKeys: keys.flatMap((pairs) => foreignKeyOf(written[pairs[0][0]].name, pairs)),
    checks: checksOf(definitions),
  }
}

function indexOf(parts: IndexRow[]): IndexDefinition[] {
  const [[name, unique, , sql]] = parts
  const columns = parts.map(([, , column]) => column)
  if (!columns.every((column) => column !== null)) return []
  return [{ name, columns, unique: Boolean(unique), where: sql ? whereIn(sql) : undefined }]
}

function foreignKeyOf(name: string, pairs: KeyRow[]): NativeForeignKey[] {
  const [[, , table, , onDelete, onUpdate]] = pairs
  const targets = pairs.map(([, , , target]) => target)
  if (!targets.every((target) => target !== null)) return []
  return [{ name, columns: pairs.map(([, column]) => column), table, targets, onDelete, onUpdate }]
}

function checksOf(definitions: Definition[]): NativeCheck[] {
  const checks = definitions
    .flatMap(({ clauses }) => clauses.filter(({ kind }) => kind === 'CHECK'))
    .map((clause) => {
      const listed = enumIn(clause, false)?.[0]
      return {
        name: checkNameOf(clause),
        sql: bracketed(clause.sql)[0],
        listed: listed && definitions.find(({ column }) => sameName(column, listed))?.column,
      }
    })
  // SQLite takes the same check twice.
  return checks.filter(({ name }, at) => checks.findIndex((other) => other.name === name) === at)
}
