import { isOwnName } from './definitions.js'
import { type Inspector, type NativeColumn, groups, select, selectReferences } from './inspector.js'
import { literalOf, stringsOf, tokensOf } from './tokens.js'

const TABLES = `SELECT relname, oid::text FROM pg_class WHERE relkind IN ('r', 'p') AND NOT relispartition
  AND pg_table_is_visible(oid) AND relnamespace <> 'pg_catalog'::regnamespace`
const COLUMNS = `SELECT attname, format_type(atttypid, atttypmod), attnotnull, attidentity <> '', pg_get_expr(adbin, adrelid),
    (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = atttypid)::text, attgenerated <> ''
  FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped ORDER BY attnum`
const CHECKS = `SELECT attname, pg_get_expr(conbin, conrelid), conname FROM pg_constraint
  JOIN pg_attribute ON attrelid = conrelid AND conkey = ARRAY[attnum] WHERE conrelid = $1 AND contype = 'c'`
const INDEXES = `SELECT relname, indisunique, indisprimary, attname FROM pg_index
  JOIN pg_class ON pg_class.oid = indexrelid JOIN pg_am ON pg_am.oid = relam
  CROSS JOIN unnest(indkey) WITH ORDINALITY AS part(number, place)
  JOIN pg_attribute ON attrelid = indrelid AND attnum = part.number
  WHERE indrelid = $1 AND indpred IS NULL AND indexprs IS NULL AND amname = 'btree' AND part.place <= indnkeyatts
  ORDER BY part.place`
const FOREIGN_KEYS = `SELECT conname, own.attname, relname, target.attname, confdeltype FROM pg_constraint
  JOIN pg_class ON pg_class.oid = confrelid
  JOIN pg_attribute own ON own.attrelid = conrelid AND conkey = ARRAY[own.attnum]
  JOIN pg_attribute target ON target.attrelid = confrelid AND target.attnum = confkey[1]
  WHERE conrelid = $1 AND contype = 'f' AND conparentid = 0 AND pg_table_is_visible(confrelid)`
const REFERENCES = `SELECT CASE WHEN pg_table_is_visible(conrelid) THEN relname::text ELSE conrelid::regclass::text END,
    own.attname, target.attname, conname FROM pg_constraint
  JOIN pg_class ON pg_class.oid = conrelid CROSS JOIN unnest(conkey, confkey) AS pair(source, goal)
  JOIN pg_attribute own ON own.attrelid = conrelid AND own.attnum = source
  JOIN pg_attribute target ON target.attrelid = confrelid AND target.attnum = goal
  WHERE confrelid = quote_ident($1)::regclass AND conparentid = 0`

const ACTIONS: Record<string, string> = {
  a: 'NO ACTION',
  r: 'RESTRICT',
  c: 'CASCADE',
  n: 'SET NULL',
  d: 'SET DEFAULT',
}
const QUOTED = /'(?:[^']|'')*'|"(?:[^"]|"")*"/g
const QUOTED_OR_CAST = new RegExp(
  String.raw`(${QUOTED.source})|::(?:"[^"]*"|[\w.]+)(?: varying| precision)?(?:\([\d,]+\))?(?: with(?:out)? time zone)?(?:\[\])?`,
  'g',
)

type ColumnRow = [
  name: string,
  type: string,
  required: boolean,
  identity: boolean,
  fallback: string | null,
  labels: string | null,
  generated: boolean,
]
type CheckRow = [column: string, sql: string, name: string]
type IndexRow = [name: string, unique: boolean, primary: boolean, column: string]

const withoutCasts = (sql: string) => sql.replace(QUOTED_OR_CAST, '$1')

export const postgres: Inspector = {
  async listTables(db) {
    return (await select<[string]>(db, TABLES)).map(([name]) => name)
  },

  async readTable(db, table) {
    const [found] = await select<[string, string]>(db, `${TABLES} AND relname = $1`, table)
    if (!found) return undefined
    const [, id] = found
    const checks = await select<CheckRow>(db, CHECKS, id)
    // Where Myelin's own list stands beside another, it is the one that a model declared.
    checks.sort((one, other) => Number(isOwnName(other[2])) - Number(isOwnName(one[2])))
    const parts = await select<IndexRow>(db, INDEXES, id)
    const keys = await select<string[]>(db, FOREIGN_KEYS, id)
    return {
      columns: (await select<ColumnRow>(db, COLUMNS, id)).map((row) => nativeColumn(row, checks)),
      primaryKey: parts.filter(([, , primary]) => primary).map(([, , , column]) => column),
      indexes: groups(parts.filter(([, , primary]) => !primary)).map((index) => {
        const [[name, unique]] = index
        return { name, columns: index.map(([, , , column]) => column), unique }
      }),
      foreignKeys: keys.map(([name, column, target, targetColumn, action]) => {
        return {
          name,
          column,
          references: { table: target, column: targetColumn },
          action: ACTIONS[action],
        }
      }),
    }
  },

  referencesTo: (db, table) => selectReferences(db, REFERENCES, table),
}

function nativeColumn(
  [name, type, required, identity, sql, labels, generated]: ColumnRow,
  checks: CheckRow[],
): NativeColumn {
  const lists = checks.filter(([column]) => column === name).map(([, check]) => valuesOf(check))
  return {
    name,
    type: type
      .replace('character varying', 'varchar')
      .replace(/^timestamp(\(\d\))? with time zone/, 'timestamptz$1'),
    nullable: !required,
    autoIncrement: identity || Boolean(sql?.startsWith('nextval(')),
    generated,
    default:
      sql === null || withoutCasts(sql) === 'NULL'
        ? undefined
        : { sql, literal: literalOf(withoutCasts(sql)) },
    values: labels ? JSON.parse(labels) : lists.find(Boolean),
  }
}

/**
 * PostgreSQL keeps `IN` as `= ANY (ARRAY[…])`, with casts that change whenever the column is
 * altered.
 */
export function valuesOf(check: string): string[] | undefined {
  const plain = withoutCasts(check)
  const outline = plain
    .replace(QUOTED, (quoted) => (quoted[0] === "'" ? '?' : 'name'))
    .replace(/[()]/g, '')
  if (!/^\w+ = (\?|ANY ARRAY\[\?(, \?)*\])$/.test(outline)) return undefined
  return stringsOf(tokensOf(plain.match(QUOTED)!.join(' ')))
}
