import type { Database } from '../../../orm/index.js'
import {
  type Definition,
  bracketed,
  enumIn,
  isJsonCheck,
  listedIn,
  nameOf,
  unwrapped,
} from '../definitions.js'
import {
  type NativeCheck,
  type NativeForeignKey,
  type NativeTable,
  groups,
  select,
} from '../inspector.js'
import { is, tokensOf } from '../tokens.js'

const INDEXES = `SELECT index_name, non_unique, column_name, sub_part FROM information_schema.statistics
  WHERE table_schema = DATABASE() AND table_name = ? AND index_type IN ('BTREE', 'HASH') ORDER BY seq_in_index`

type IndexRow = [
  name: string,
  nonUnique: number | string,
  column: string | null,
  prefix: number | null,
]

/** The keys, indexes and checks of a table. `lines` are those of its CREATE TABLE. */
export async function mysqlConstraints(
  db: Database,
  table: string,
  lines: string[],
  definitions: Definition[],
): Promise<Omit<NativeTable, 'columns'>> {
  const parts = await select<IndexRow>(db, INDEXES, table)
  const indexes = groups(parts).flatMap((index) => {
    const [[name, nonUnique]] = index
    const unique = !Number(nonUnique)
    const isPlain = index.every(([, , column, prefix]) => column !== null && !(unique && prefix))
    return isPlain && name !== 'PRIMARY'
      ? [{ name, columns: index.map(([, , column]) => column!), unique }]
      : []
  })
  const foreignKeys = lines.flatMap(foreignKeyOf)
  const standIns = foreignKeys.filter(({ name, columns }) =>
    lines.includes(standInSql(db, name, columns)),
  )
  return {
    primaryKey: parts.filter(([name]) => name === 'PRIMARY').map(([, , column]) => column!),
    indexes: indexes.filter(({ name }) => !standIns.some((key) => key.name === name)),
    foreignKeys,
    checks: definitions.flatMap(checksOf),
  }
}

/**
 * InnoDB makes an index of its own for a foreign key that has none, and gives it the key's name.
 * This is its line in CREATE TABLE.
 */
export function standInSql({ dialect }: Database, key: string, columns: string[]): string {
  return `KEY ${dialect.quote(key)} (${columns.map((name) => dialect.quote(name)).join(',')})`
}

/**
 * To InnoDB, RESTRICT is the same as no action, and MariaDB does not keep which was written. Both
 * read as no action. A key into another database is left out.
 */
function foreignKeyOf(line: string): NativeForeignKey[] {
  // CONSTRAINT name FOREIGN KEY (columns) REFERENCES table (targets) rules
  const [, name, kind] = tokensOf(line)
  if (!is(kind, 'FOREIGN')) return []
  const [, target] = bracketed(line, true)
  const [, table, bracket] = tokensOf(target)
  if (!is(bracket, '(')) return []
  const [, rules] = bracketed(target, true)
  const [onDelete, onUpdate] = ['DELETE', 'UPDATE'].map(
    (event) => new RegExp(`ON ${event} (CASCADE|SET NULL)`).exec(rules)?.[1] ?? 'NO ACTION',
  )
  const ends = { columns: listedIn(line), table: table.text, targets: listedIn(target) }
  return [{ name: name.text, ...ends, onDelete, onUpdate }]
}

/** MariaDB keeps a check beside its column, under that column's name. */
function checksOf({ column, clauses }: Definition): NativeCheck[] {
  return clauses
    .filter((clause) => clause.kind === 'CHECK' && !(column && isJsonCheck(clause)))
    .map((clause) => {
      const [sql, rest] = bracketed(clause.sql, true)
      return {
        name: column ?? nameOf(clause),
        sql: unwrapped(sql, true),
        hasOptions: Boolean(column ?? rest),
        listed: enumIn(clause, true)?.[0],
      }
    })
}
