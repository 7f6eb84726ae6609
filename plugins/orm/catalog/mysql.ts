import type { Dialect } from '../dialects/dialect.js'
import { roundingOf } from './rounding.js'
import { type DescribeTable, type StoredColumn, keysOf } from './stored-table.js'

const COLUMNS = `SELECT column_name, column_default, extra, datetime_precision, character_set_name, collation_name,
    column_type, is_nullable,
    (SELECT table_type FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = ? LIMIT 1)
  FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = ?`
const KEYS = `SELECT index_name, column_name FROM information_schema.statistics
  WHERE table_schema = DATABASE() AND table_name = ? AND non_unique = 0`
const TRIGGERS = `SELECT 1 FROM information_schema.triggers
  WHERE event_object_schema = DATABASE() AND event_object_table = ? LIMIT 1`
/** The other binary collations ignore trailing spaces. */
const EXACT_COLLATION = /^utf8mb4_(nopad|0900)_bin$/
const COMPUTED = /(virtual|stored|persistent) generated|on update/i

export const describeMysqlTable: DescribeTable = async (db, table) => {
  const { rows } = await db.inspect(COLUMNS, [table, table])
  return {
    columns: rows.map(([name, ...rest]) => [String(name), columnOf(db.dialect, rest)]),
    uniqueKeys: keysOf((await db.inspect(KEYS, [table])).rows),
    hasTriggers: (await db.inspect(TRIGGERS, [table])).rows.length > 0,
  }
}

function columnOf(dialect: Dialect, row: unknown[]): StoredColumn {
  // MySQL gives some of these as bytes.
  const [fallback, extra, precision, charset, collation, type, nullable, tableType] = row.map(
    (cell) => (cell === null ? null : String(cell)),
  )
  const isComputed = COMPUTED.test(extra ?? '')
  const isLoose = charset && collation && !EXACT_COLLATION.test(collation)
  return {
    // MariaDB spells the lack of a default as the word NULL.
    hasDefault:
      isComputed ||
      (fallback !== null && fallback !== 'NULL') ||
      /auto_increment/i.test(extra ?? ''),
    isComputed,
    isCounter: /auto_increment/i.test(extra ?? '') || tableType === 'VIEW',
    rounding: roundingOf(type ?? '', 0),
    isNullable: nullable === 'YES',
    nativeType: type ?? undefined,
    isText: collation !== null,
    makesIrregularDates: Number(precision) > 3,
    collate: isLoose
      ? (sql) =>
          `CONVERT(${sql} USING ${dialect.quote(charset)}) COLLATE ${dialect.quote(collation)}`
      : undefined,
  }
}
