import type { Database } from '../../../orm/index.js'
import { type InspectedTable, select } from '../inspector.js'
import { valuesOf } from '../postgres.js'
import { type Attachment, checkOf } from './attachment.js'

const TABLE = '$1::text::regclass'
const namesSql = (numbers: string) =>
  `to_json(ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = ${TABLE} AND attnum = ANY(${numbers})))::text`
const usedBySql = (catalog: string, id: string) =>
  namesSql(`ARRAY(SELECT refobjsubid FROM pg_depend WHERE classid = '${catalog}'::regclass AND objid = ${id}
    AND refclassid = 'pg_class'::regclass AND refobjid = ${TABLE})`)

const INDEXES = `SELECT relname, ${usedBySql('pg_class', 'indexrelid')}, pg_get_indexdef(indexrelid),
    'COMMENT ON INDEX ' || indexrelid::regclass || ' IS ' || quote_literal(obj_description(indexrelid, 'pg_class')),
    (SELECT string_agg(pg_get_indexdef(indexrelid, part, false), ', ' ORDER BY part) FROM generate_series(1, indnkeyatts) part),
    indexprs IS NULL AND reltablespace = 0 AND NOT indisclustered AND NOT indisreplident, 0 = ALL(indkey),
    indisvalid
  FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid WHERE indrelid = ${TABLE}
    AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid AND contype IN ('p', 'u', 'x'))`
const CONSTRAINTS = `SELECT conname, ${namesSql('conkey')}, contype::text,
    format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)),
    format('COMMENT ON CONSTRAINT %I ON %s IS ', conname, conrelid::regclass) || quote_literal(obj_description(oid, 'pg_constraint')),
    pg_get_expr(conbin, conrelid),
    confupdtype <> 'd' AND confdeltype <> 'd' AND confmatchtype = 's' AND convalidated AND NOT condeferrable
      AND to_jsonb(pg_constraint) ->> 'confdelsetcols' IS NULL
  FROM pg_constraint WHERE conrelid = ${TABLE} AND contype IN ('c', 'f', 'u', 'x') AND conparentid = 0`
/** PostgreSQL follows a rename in each of these, and refuses a drop or a new type. */
const DEPENDENTS = `SELECT 'view', ev_class::regclass::text, ${usedBySql('pg_rewrite', 'pg_rewrite.oid')} FROM pg_rewrite
    WHERE oid IN (SELECT objid FROM pg_depend WHERE refobjid = ${TABLE})
  UNION ALL SELECT 'trigger', tgname::text, ${usedBySql('pg_trigger', 'pg_trigger.oid')} FROM pg_trigger
    WHERE tgrelid = ${TABLE} AND NOT tgisinternal
  UNION ALL SELECT 'policy', polname::text, ${usedBySql('pg_policy', 'pg_policy.oid')} FROM pg_policy
    WHERE oid IN (SELECT objid FROM pg_depend WHERE refobjid = ${TABLE})
  UNION ALL SELECT 'generated column', own.attname::text, ${usedBySql('pg_attrdef', 'pg_attrdef.oid')}
    FROM pg_attrdef JOIN pg_attribute own ON own.attrelid = adrelid AND own.attnum = adnum
    WHERE adrelid = ${TABLE} AND own.attgenerated <> ''`
const STATISTICS = `SELECT stxname, ${usedBySql('pg_statistic_ext', 'pg_statistic_ext.oid')}, pg_get_statisticsobjdef(oid)
  FROM pg_statistic_ext WHERE stxrelid = ${TABLE}`
const ATTRIBUTES = `SELECT attname, CASE WHEN attcollation <> typcollation THEN 'COLLATE ' || attcollation::regcollation END,
    format('COMMENT ON COLUMN %s.%I IS ', attrelid::regclass, attname) || quote_literal(col_description(attrelid, attnum))
  FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid WHERE attrelid = ${TABLE} AND attnum > 0`

const KINDS: Record<string, Attachment['kind']> = { f: 'foreign key', u: 'index', x: 'constraint' }

type Head = [name: string, columns: string]
type IndexRow = [
  ...Head,
  sql: string,
  comment: string | null,
  keys: string,
  isUsual: boolean,
  isComputed: boolean,
  isValid: boolean,
]
type ConstraintRow = [
  ...Head,
  type: string,
  sql: string,
  comment: string | null,
  check: string,
  isUsual: boolean,
]

export async function postgresAttachments(
  db: Database,
  { name: listed }: InspectedTable,
): Promise<Attachment[]> {
  const table = db.dialect.quoteTable(listed)
  const dependents = await select<[Attachment['kind'], ...Head]>(db, DEPENDENTS, table)
  const statistics = await select<[...Head, string]>(db, STATISTICS, table)
  return [
    ...dependents.map(([kind, name, used]): Attachment => {
      const columns = (JSON.parse(used) as string[]).filter(
        (column) => kind !== 'generated column' || column !== name,
      )
      return { kind, name, columns, blocks: ['drop'], admits: () => false }
    }),
    ...(await select<IndexRow>(db, INDEXES, table)).map(indexOf),
    ...(await select<ConstraintRow>(db, CONSTRAINTS, table)).map(constraintOf),
    ...statistics.map(([name, columns, sql]): Attachment => {
      return { kind: 'statistics', name, columns: JSON.parse(columns), statements: [sql] }
    }),
    ...(await select<[string, string | null, string | null]>(db, ATTRIBUTES, table)).flatMap(
      attributesOf,
    ),
  ]
}

function indexOf([
  name,
  columns,
  sql,
  comment,
  keys,
  isUsual,
  isComputed,
  isValid,
]: IndexRow): Attachment {
  const body = ` USING btree (${keys})`
  return {
    kind: 'index',
    name,
    columns: JSON.parse(columns),
    isPlain: isUsual && !comment && (sql.endsWith(body) || sql.includes(`${body} WHERE `)),
    isInvalid: !isValid,
    blocks: isComputed ? ['drop'] : [],
    statements: comment ? [sql, comment] : [sql],
  }
}

function constraintOf([
  name,
  names,
  type,
  sql,
  comment,
  check,
  isUsual,
]: ConstraintRow): Attachment {
  const columns: string[] = JSON.parse(names)
  const statements = comment ? [sql, comment] : [sql]
  if (type === 'c') return { ...checkOf(name, columns, valuesOf(check) !== undefined), statements }
  return {
    kind: KINDS[type],
    name,
    columns,
    isPlain: type === 'f' && isUsual && !comment,
    statements,
  }
}

function attributesOf([column, collation, comment]: [
  string,
  string | null,
  string | null,
]): Attachment[] {
  const attribute = { kind: 'attribute' as const, columns: [column] }
  return [
    ...(collation ? [{ ...attribute, name: collation, clause: collation, needsFamily: true }] : []),
    ...(comment ? [{ ...attribute, name: 'its comment', statements: [comment] }] : []),
  ]
}
