import { roundingOf } from './rounding.js'
import { type DescribeTable, type StoredColumn, keysOf, partialKeysOf } from './stored-table.js'

// The defaults behind a view or a foreign table cannot be seen. A domain is taken for the type that
// it is based on.
const COLUMNS = `SELECT a.attname,
    COALESCE(pg_get_expr(d.adbin, d.adrelid) !~ '^NULL::', t.typdefault IS NOT NULL)
      OR a.attidentity <> '' OR c.relkind IN ('v', 'f'),
    a.attgenerated <> '',
    t.typcategory = 'S',
    format_type(COALESCE(NULLIF(t.typbasetype, 0), t.oid), -1),
    a.atttypmod,
    CASE WHEN NOT l.collisdeterministic THEN format('%s.%I', l.collnamespace::regnamespace, l.collname) END,
    a.attidentity <> '' OR COALESCE(t.typcategory = 'N' AND pg_get_expr(d.adbin, d.adrelid) ~ '^nextval', false),
    format_type(COALESCE(NULLIF(t.typbasetype, 0), t.oid), GREATEST(a.atttypmod, t.typtypmod)),
    NOT a.attnotnull,
    c.relhastriggers AND EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal)
  FROM pg_attribute a
  JOIN pg_class c ON c.oid = a.attrelid
  JOIN pg_type t ON t.oid = a.atttypid
  LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
  LEFT JOIN pg_collation l ON l.oid = a.attcollation
  WHERE a.attrelid = to_regclass($1) AND a.attnum > 0 AND NOT a.attisdropped`
// A key does not hold for the rows of the tables that inherit from its own.
const KEYS = `SELECT i.indexrelid, a.attname, pg_get_expr(i.indpred, i.indrelid)
  FROM pg_index i
  JOIN pg_class c ON c.oid = i.indrelid
  CROSS JOIN generate_series(0, i.indnkeyatts - 1) AS place
  LEFT JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = i.indkey[place]
  WHERE c.oid = to_regclass($1) AND i.indisunique AND i.indisvalid
    AND NOT (c.relhassubclass AND c.relkind = 'r')`
const EXISTS = 'SELECT 1 WHERE to_regclass($1) IS NOT NULL'
const MICROSECOND_DIGITS = 6
const EXACT_TYPES = ['text', 'character varying']

type ColumnRow = [
  string,
  boolean,
  boolean,
  boolean,
  string,
  number,
  string | null,
  boolean,
  string,
  boolean,
  boolean,
]

export const describePostgresTable: DescribeTable = async (db, table) => {
  const whole = [db.dialect.quote(table)]
  const hasDotInName = table.includes('.') && (await db.inspect(EXISTS, whole)).rows.length > 0
  const name = hasDotInName ? whole : [db.dialect.quoteTable(table)]
  const rows = (await db.inspect(COLUMNS, name)).rows as ColumnRow[]
  const keyParts = (await db.inspect(KEYS, name)).rows
  return {
    columns: rows.map((row) => [row[0], columnOf(row)]),
    uniqueKeys: keysOf(keyParts.filter(([, , condition]) => condition === null)),
    partialKeys: partialKeysOf(keyParts.filter(([, , condition]) => condition !== null)),
    hasTriggers: rows.some((row) => row.at(-1)),
    hasDotInName,
  }
}

function columnOf([
  ,
  hasDefault,
  isComputed,
  isText,
  type,
  precision,
  collation,
  isCounter,
  sizedType,
  isNullable,
]: ColumnRow): StoredColumn {
  const isLoose = isText && (collation !== null || !EXACT_TYPES.includes(type))
  return {
    hasDefault,
    isComputed,
    isCounter,
    isText,
    isNullable,
    rounding: roundingOf(sizedType, MICROSECOND_DIGITS),
    makesIrregularDates: type.startsWith('timestamp') && (precision < 0 || precision > 3),
    collate: isLoose
      ? (sql) => `CAST(${sql} AS ${type})${collation ? ` COLLATE ${collation}` : ''}`
      : undefined,
  }
}
