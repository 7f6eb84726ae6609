import { type ColumnDefinition, type Database, Ddl } from '../../../orm/index.js'
import { inspectTable } from '../../inspect/index.js'
import { type Apply, textRows } from '../alterer.js'

const HOLDER = `SELECT table_name FROM information_schema.table_constraints
  WHERE constraint_schema = DATABASE() AND constraint_type = 'CHECK' AND constraint_name = ? AND table_name <> ?`

/**
 * On MySQL 8 no two tables can have a check of one name, and a renamed table keeps those of its
 * old name. If such a table holds the name that this enum's check needs, it gets its own instead.
 */
export async function freeCheckName(
  db: Database,
  apply: Apply,
  table: string,
  { name, type, nativeEnum }: ColumnDefinition,
): Promise<void> {
  const { dialect } = db
  if (dialect.name !== 'mysql' || type !== 'enum' || nativeEnum) return
  const check = Ddl.constraintName(table, [name], 'check')
  const [[holder] = []] = await textRows(db, HOLDER, check, table)
  if (!holder) return
  const column = (await inspectTable(db, holder))?.columns.find((each) => each.name === name)
  if (column?.type !== 'enum') return
  await apply(
    `ALTER TABLE ${dialect.quoteTable(holder)} DROP CONSTRAINT ${dialect.quote(check)}, ` +
      `ADD ${Ddl.enumCheckSql(dialect, holder, column)}`,
  )
}
