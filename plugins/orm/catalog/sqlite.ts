import type { Database } from '../connection/database.js'
import { affinityOf } from '../dialects/sqlite/affinity.js'
import { isRegularSql } from '../dialects/sqlite/dates.js'
import type { Collate } from '../dialects/stored-columns.js'
import { QueryError } from '../errors/query-error.js'
import type { ColumnSchema } from '../schema/column.js'
import { type DescribeTable, type StoredColumn, keysOf, partialKeysOf } from './stored-table.js'

const OBJECTS = `SELECT type, sql, name FROM sqlite_master WHERE tbl_name = ? COLLATE NOCASE`
const COLUMNS = `SELECT name, type, dflt_value, hidden, pk, "notnull" FROM pragma_table_xinfo(?)`
const INDEXES = `SELECT list.name AS "index", part.name AS "column", list."unique" AS is_key, part.coll, list.origin, list.partial
  FROM pragma_index_list(?) AS list, pragma_index_xinfo(list.name) AS part WHERE part.key`
/** From this value of `hidden` up, a column is generated. */
const GENERATED = 2
const FEW_ROWS = 100
const REGULAR_DATE = /^'\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d\.\d{3}Z)?'$/
/** By how many of the four sample texts differ under each. */
const COLLATIONS: Record<number, string> = { 3: 'NOCASE', 2: 'RTRIM' }

type ColumnRow = [
  name: string,
  type: string,
  fallback: string | null,
  hidden: number,
  placeInKey: number,
  isNotNull: number,
]

export const describeSqliteTable: DescribeTable = async (db, table) => {
  const objects = (await db.inspect(OBJECTS, [table])).rows
  const rows = (await db.inspect(COLUMNS, [table])).rows as ColumnRow[]
  const indexes = (await db.inspect(INDEXES, [table])).rows
  const definition = objects.find(([type]) => type === 'table')?.[1] as string | undefined
  const mayCollate = definition === undefined || /\bcollate\b/i.test(definition)
  const isStrict = /\bstrict\b/i.test(definition?.slice(definition.lastIndexOf(')')) ?? '')
  const hasKeyIndex = indexes.some(([, , , , origin]) => origin === 'pk')

  const columns: [string, StoredColumn][] = []
  for (const [name, type, written, hidden, placeInKey, isNotNull] of rows) {
    const fallback = written?.toUpperCase() === 'NULL' ? null : written
    const isComputed = hidden >= GENERATED
    // Only the rowid is a primary key without an index.
    const isCounter = placeInKey > 0 && !hasKeyIndex
    const column = {
      hasDefault: isComputed || fallback !== null || definition === undefined,
      isComputed,
      isCounter,
      isNullable: !isNotNull && !isCounter,
      affinity: affinityOf(type, isStrict),
      isText: /char|clob|text/i.test(type),
      makesIrregularDates: isComputed || (fallback !== null && !REGULAR_DATE.test(fallback)),
      collate: mayCollate ? await collationOf(db, table, name) : undefined,
    }
    columns.push([name, column])
  }
  // An index that minds case does not make a column unique that ignores it.
  const loose = new Set<unknown>(columns.filter(([, { collate }]) => collate).map(([name]) => name))
  const keyParts = indexes
    .filter(([, , isKey]) => isKey)
    .map(([index, column, , collation, , isPartial]) => [
      index,
      loose.has(column) && collation === 'BINARY' ? null : column,
      isPartial ? conditionOf(objects.find(([, , name]) => name === index)?.[1]) : null,
    ])
  // A primary key that is the rowid has no index.
  const primary = rows.filter(([, , , , placeInKey]) => placeInKey > 0).map(([name]) => ['', name])
  return {
    columns,
    uniqueKeys: keysOf([...primary, ...keyParts.filter(([, , condition]) => condition === null)]),
    partialKeys: partialKeysOf(keyParts.filter(([, , condition]) => condition !== null)),
    indexed: indexes.map(([, column]) => String(column)),
    hasTriggers: objects.some(([type]) => type === 'trigger'),
  }
}

/** No pragma tells the condition of a partial index, so it is cut from its CREATE INDEX. */
function conditionOf(sql: unknown): string {
  return /\)\s*WHERE\b(.*)$/is.exec(String(sql))?.[1] ?? ''
}

/**
 * No pragma tells a column's collation, but a UNION removes duplicates by that of its first SELECT.
 */
async function collationOf(
  db: Database,
  table: string,
  column: string,
): Promise<Collate | undefined> {
  const none = `SELECT ${db.dialect.quote(column)} FROM ${db.dialect.quote(table)} WHERE 0`
  try {
    const { rows } = await db.inspect(
      `SELECT count(*) FROM (${none} UNION VALUES ('a'), ('A'), ('a '), ('a  '))`,
    )
    const name = COLLATIONS[rows[0][0] as number]
    return name ? (sql) => `${sql} COLLATE ${name}` : undefined
  } catch (error) {
    // The program that made the table had a collation of its own. Only a query that compares the
    // column needs it.
    if (error instanceof QueryError && error.message.includes('no such collation')) return undefined
    throw error
  }
}

/**
 * Reads the whole column, or an index of it, unless it meets a date in another spelling than
 * Myelin's.
 */
export async function holdsRegularDates(
  db: Database,
  column: ColumnSchema,
  isIndexed: boolean,
): Promise<boolean> {
  const table = db.dialect.quote(column.table)
  // A few rows say little of who else writes to the table, and without an index there is nothing to
  // gain.
  if (
    !isIndexed &&
    (await db.inspect(`SELECT 1 FROM ${table} LIMIT 1 OFFSET ${FEW_ROWS}`)).rows.length === 0
  )
    return false
  const isRegular = isRegularSql(column, `${table}.${db.dialect.quote(column.name)}`)
  return (
    (await db.inspect(`SELECT 1 FROM ${table} WHERE NOT (${isRegular}) LIMIT 1`)).rows.length === 0
  )
}
