import type { Database } from '../../orm/index.js'
import { listedNameSql, postgresConstraints } from './constraints/postgres.js'
import { isOwnName } from './definitions.js'
import { type Inspector, type NativeColumn, select, selectReferences } from './inspector.js'
import { literalOf, stringsOf, tokensOf } from './tokens.js'

const RELATIONS = `SELECT ${listedNameSql('pg_class.oid')}, pg_class.oid::text, relkind::text, relispartition::text
  FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
  WHERE nspname !~ '^pg_|^information_schema$'
    AND (pg_table_is_visible(pg_class.oid) OR strpos(nspname, '.') = 0 AND has_schema_privilege(relnamespace, 'USAGE'))`
const IS_TABLE = `relkind IN ('r', 'p')`
const IS_VIEW = `relkind IN ('v', 'm', 'f')`
/** A table with a dot in its own name comes before one in a schema. */
const IS_NAMED = `relname IN ($1::text, substr($1, strpos($1, '.') + 1))
  AND (relname = $1 AND pg_table_is_visible(pg_class.oid) OR nspname || '.' || relname = $1)
  ORDER BY relname = $1 DESC`
/** As `quoteTable` takes it. */
const ENUM_NAME = `CASE WHEN pg_type_is_visible(item.oid) AND strpos(item.typname, '.') = 0 THEN item.typname::text
  ELSE (SELECT nspname FROM pg_namespace WHERE oid = item.typnamespace) || '.' || item.typname END`
/** A domain is read as its base. Other types of users, and arrays of arrays, are read as text. */
const BASE_TYPE = `CASE WHEN attndims > 1 THEN 'text'
  WHEN own.typtype = 'd' THEN (WITH RECURSIVE chain AS (SELECT own.typbasetype, own.typtypmod, 1 AS depth
      UNION ALL SELECT base.typbasetype, base.typtypmod, depth + 1 FROM chain
      JOIN pg_type base ON base.oid = chain.typbasetype AND base.typtype = 'd')
    SELECT format_type(typbasetype, typtypmod) FROM chain ORDER BY depth DESC LIMIT 1)
  WHEN item.typnamespace <> 'pg_catalog'::regnamespace THEN CASE WHEN item.oid = own.oid THEN 'text' ELSE 'text[]' END END`
const COLUMNS = `SELECT attname, format_type(atttypid, atttypmod), attnotnull, attidentity <> '', pg_get_expr(adbin, adrelid),
    (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = item.oid)::text, attgenerated::text,
    CASE WHEN item.typtype = 'e' AND attndims < 2 THEN ${ENUM_NAME} END, ${BASE_TYPE}, own.typtype = 'd',
    attinhcount > 0
  FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  JOIN pg_type own ON own.oid = atttypid
  JOIN pg_type item ON item.oid = CASE WHEN own.typtype = 'b' AND own.typcategory = 'A' THEN own.typelem ELSE own.oid END
  WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped ORDER BY attnum`
const CHECKS = `SELECT attname, pg_get_expr(conbin, conrelid), conname FROM pg_constraint
  JOIN pg_attribute ON attrelid = conrelid AND conkey = ARRAY[attnum] WHERE conrelid = $1 AND contype = 'c'`
const REFERENCES = `SELECT ${listedNameSql('conrelid')}, child.attname, parent.attname, conname
  FROM pg_constraint CROSS JOIN unnest(conkey, confkey) AS pair(source, goal)
  JOIN pg_attribute child ON child.attrelid = conrelid AND child.attnum = source
  JOIN pg_attribute parent ON parent.attrelid = confrelid AND parent.attnum = goal
  WHERE confrelid = $1 AND conparentid = 0`

const QUOTED = /'(?:[^']|'')*'|"(?:[^"]|"")*"/g
const QUOTED_OR_CAST = new RegExp(
  String.raw`(${QUOTED.source})|::(?:"[^"]*"|[\w.])+(?: varying| precision)?(?:\([\d,]+\))?(?: with(?:out)? time zone)?(?:\[\])?`,
  'g',
)

type ColumnRow = [
  name: string,
  type: string,
  required: boolean,
  identity: boolean,
  fallback: string | null,
  labels: string | null,
  generation: string,
  enumType: string | null,
  baseType: string | null,
  isDomain: boolean,
  isInherited: boolean,
]
type CheckRow = [column: string, sql: string, name: string]

const shortName = (type: string) =>
  type
    .replace('character varying', 'varchar')
    .replace(/^timestamp(\(\d\))? with time zone/, 'timestamptz$1')
    .replace(/^time(\(\d\))? without time zone/, 'time$1')
const withoutCasts = (sql: string) => sql.replace(QUOTED_OR_CAST, '$1')

/** A partition is not listed, and counts as a view: it changes only with its table. */
async function find(db: Database, name: string) {
  const sql = `${RELATIONS} AND (${IS_TABLE} OR ${IS_VIEW}) AND ${IS_NAMED}`
  const [row] = await select<string[]>(db, sql, name)
  return (
    row && {
      name: row[0],
      id: row[1],
      kind: row[2],
      isTable: 'rp'.includes(row[2]) && row[3] === 'false',
    }
  )
}

async function columnsOf(db: Database, id: string): Promise<NativeColumn[]> {
  const checks = await select<CheckRow>(db, CHECKS, id)
  // Where Myelin's own list stands beside another, it is the one that a model declared.
  checks.sort((one, other) => Number(isOwnName(other[2])) - Number(isOwnName(one[2])))
  return (await select<ColumnRow>(db, COLUMNS, id)).map((row) => nativeColumn(row, checks))
}

export const postgres: Inspector = {
  async listTables(db) {
    return (await select<[string]>(db, `${RELATIONS} AND ${IS_TABLE} AND NOT relispartition`)).map(
      ([name]) => name,
    )
  },

  async listViews(db) {
    return (await select<[string]>(db, `${RELATIONS} AND ${IS_VIEW} AND NOT relispartition`)).map(
      ([name]) => name,
    )
  },

  listedName: async (db, name) => (await find(db, name))?.name,

  async readView(db, name) {
    const found = await find(db, name)
    if (!found || found.isTable) return undefined
    const columns = await columnsOf(db, found.id)
    return { columns, ...(found.kind === 'm' && { materialized: true }) }
  },

  async readTable(db, name) {
    const found = await find(db, name)
    if (!found?.isTable) return undefined
    const columns = await columnsOf(db, found.id)
    return { columns, ...(await postgresConstraints(db, found.id, valuesOf)) }
  },

  async referencesTo(db, table) {
    const found = await find(db, table)
    return found ? selectReferences(db, REFERENCES, found.id) : []
  },
}

function nativeColumn(
  [
    name,
    type,
    required,
    identity,
    sql,
    labels,
    generation,
    enumType,
    baseType,
    isDomain,
    isInherited,
  ]: ColumnRow,
  checks: CheckRow[],
): NativeColumn {
  const lists = checks.filter(([column]) => column === name).map(([, check]) => valuesOf(check))
  return {
    name,
    type: shortName(type),
    baseType: shortName(baseType ?? type),
    isDomain,
    isInherited,
    nativeEnum: enumType ?? undefined,
    nullable: !required,
    autoIncrement: identity || Boolean(sql?.startsWith('nextval(')),
    generated: generation !== '',
    generatedAs: generation ? sql! : undefined,
    virtual: generation === 'v',
    default:
      sql === null || withoutCasts(sql) === 'NULL'
        ? undefined
        : { sql, literal: literalOf(withoutCasts(sql)) },
    values: enumType ? JSON.parse(labels ?? '[]') : lists.find(Boolean),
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
