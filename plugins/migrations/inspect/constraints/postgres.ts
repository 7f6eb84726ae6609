import type { Database } from '../../../orm/index.js'
import { type NativeTable, groups, select } from '../inspector.js'

/** SQL for the name under which the relation with this oid is listed. */
export const listedNameSql = (oid: string): string =>
  `(SELECT CASE WHEN pg_table_is_visible(own.oid) AND strpos(own.relname, '.') = 0 THEN own.relname::text
      ELSE home.nspname || '.' || own.relname END
    FROM pg_class own JOIN pg_namespace home ON home.oid = own.relnamespace WHERE own.oid = ${oid})`

const INDEXES = `SELECT relname, indisunique, indisprimary, attname, pg_get_expr(indpred, indrelid, true) FROM pg_index
  JOIN pg_class ON pg_class.oid = indexrelid JOIN pg_am ON pg_am.oid = relam
  CROSS JOIN unnest(indkey) WITH ORDINALITY AS part(number, place)
  JOIN pg_attribute ON attrelid = indrelid AND attnum = part.number
  WHERE indrelid = $1 AND indexprs IS NULL AND amname = 'btree' AND part.place <= indnkeyatts
  ORDER BY part.place`
const FOREIGN_KEYS = `SELECT conname, child.attname, ${listedNameSql('confrelid')}, parent.attname, confdeltype, confupdtype
  FROM pg_constraint CROSS JOIN unnest(conkey, confkey) WITH ORDINALITY AS pair(source, goal, place)
  JOIN pg_attribute child ON child.attrelid = conrelid AND child.attnum = source
  JOIN pg_attribute parent ON parent.attrelid = confrelid AND parent.attnum = goal
  WHERE conrelid = $1 AND contype = 'f' AND conparentid = 0 ORDER BY place`
const CHECKS = `SELECT conname, pg_get_expr(conbin, conrelid, true), pg_get_expr(conbin, conrelid), attname,
    NOT (convalidated AND conislocal) OR connoinherit OR obj_description(pg_constraint.oid, 'pg_constraint') IS NOT NULL
  FROM pg_constraint LEFT JOIN pg_attribute ON attrelid = conrelid AND conkey = ARRAY[attnum]
  WHERE conrelid = $1 AND contype = 'c'`

const ACTIONS: Record<string, string> = {
  a: 'NO ACTION',
  r: 'RESTRICT',
  c: 'CASCADE',
  n: 'SET NULL',
  d: 'SET DEFAULT',
}

type IndexRow = [
  name: string,
  unique: boolean,
  primary: boolean,
  column: string,
  where: string | null,
]
type CheckRow = [
  name: string,
  sql: string,
  exact: string,
  column: string | null,
  hasOptions: boolean,
]

/** The keys, indexes and checks of the table with this oid. */
export async function postgresConstraints(
  db: Database,
  oid: string,
  isList: (check: string) => unknown,
): Promise<Omit<NativeTable, 'columns'>> {
  const parts = await select<IndexRow>(db, INDEXES, oid)
  const keys = await select<string[]>(db, FOREIGN_KEYS, oid)
  const checks = await select<CheckRow>(db, CHECKS, oid)
  return {
    primaryKey: parts.filter(([, , primary]) => primary).map(([, , , column]) => column),
    indexes: groups(parts.filter(([, , primary]) => !primary)).map((index) => {
      const [[name, unique, , , where]] = index
      const columns = index.map(([, , , column]) => column)
      return { name, columns, unique, where: where ?? undefined }
    }),
    foreignKeys: groups(keys).map((pairs) => {
      const [[name, , table, , onDelete, onUpdate]] = pairs
      return {
        name,
        columns: pairs.map(([, column]) => column),
        table,
        targets: pairs.map(([, , , target]) => target),
        onDelete: ACTIONS[onDelete],
        onUpdate: ACTIONS[onUpdate],
      }
    }),
    checks: checks.map(([name, sql, exact, column, hasOptions]) => {
      return { name, sql, hasOptions, listed: column && isList(exact) ? column : undefined }
    }),
  }
}
