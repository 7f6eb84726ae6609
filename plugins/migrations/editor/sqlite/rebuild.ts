import type { Database } from '../../../orm/index.js'
import { type Apply, textRows } from '../alterer.js'
import { type Definition, definitionsOf, sameName, sqlOf } from '../../inspect/definitions.js'
import { refusal } from '../options.js'

const OBJECTS =
  'SELECT type, name, sql FROM sqlite_master WHERE tbl_name = ? COLLATE NOCASE AND sql IS NOT NULL'
const STORED = 'SELECT name FROM pragma_table_xinfo(?) WHERE hidden = 0'

/** A table on its way to being made anew. What is not edited stays as it was written. */
export interface Draft {
  definitions: Definition[]
  /** Its indexes and triggers. */
  objects: { type: string; name: string; sql: string }[]
  /** The SQL that gives each stored column its values. */
  sources: Map<string, string>
}

export async function rebuild(
  db: Database,
  apply: Apply,
  table: string,
  edit: (draft: Draft) => void,
): Promise<void> {
  const quote = (name: string) => db.dialect.quote(name)
  const objects = (await textRows(db, OBJECTS, table)).map(([type, name, sql]) => ({
    type,
    name,
    sql,
  }))
  const { sql } = objects.find(({ type }) => type === 'table')!
  if (/^CREATE VIRTUAL/i.test(sql))
    throw refusal(table, 'it is a virtual table. Change it with raw().')
  const { head, definitions, tail } = definitionsOf(sql)
  const sources = new Map((await textRows(db, STORED, table)).map(([name]) => [name, quote(name)]))
  const draft = { definitions, sources, objects: objects.filter(({ type }) => type !== 'table') }
  edit(draft)

  const columns = draft.definitions.filter(({ column }) => column !== undefined)
  const constraints = draft.definitions.filter(
    ({ column, clauses }) => column === undefined && clauses.length,
  )
  const body = [...columns, ...constraints].map(({ clauses }) => sqlOf(clauses)).join(',\n  ')
  const counter = await counterOf(db, table)
  const kept = [...sources].map(([name, source]) => [quote(name), source])
  // Full-text indexes refer to rows by rowid. Of two values for it, SQLite takes the later: that of
  // an INTEGER key.
  const hasRowid =
    !/without\s+rowid/i.test(tail) && !columns.some(({ column }) => sameName(column, '_rowid_'))
  if (hasRowid) kept.unshift(['_rowid_', '_rowid_'])

  // The rows step aside, not the table: a rename would rewrite or trip over the views and keys that
  // name it.
  const copied = kept.map(([, source], at) => `${source} AS myelin_${at}`)
  await db.execute(`CREATE TABLE myelin_copy AS SELECT ${copied.join(', ')} FROM ${quote(table)}`)
  await db.execute(`DROP TABLE ${quote(table)}`)
  await apply(`${head}(\n  ${body}\n)${tail}`)
  // OR ABORT overrules an ON CONFLICT clause, which would drop rows.
  await db.execute(
    `INSERT OR ABORT INTO ${quote(table)} (${kept.map(([name]) => name)}) SELECT * FROM myelin_copy`,
  )
  await db.execute('DROP TABLE myelin_copy')
  for (const object of draft.objects) await db.execute(object.sql)
  if (counter && /\bAUTOINCREMENT\b/i.test(body)) {
    await db.execute('DELETE FROM sqlite_sequence WHERE name = ? COLLATE NOCASE', [table])
    await db.execute('INSERT INTO sqlite_sequence VALUES (?, CAST(? AS INTEGER))', counter)
  }
}

async function counterOf(db: Database, table: string): Promise<string[] | undefined> {
  if (!(await textRows(db, OBJECTS, 'sqlite_sequence')).length) return undefined
  const sql = 'SELECT name, CAST(seq AS TEXT) FROM sqlite_sequence WHERE name = ? COLLATE NOCASE'
  return (await textRows(db, sql, table))[0]
}
