import { type Database, Ddl, type TableDefinition } from '../../../orm/index.js'
import { type InspectedTable, referencesTo } from '../../inspect/index.js'
import { type Apply, textRows } from '../alterer.js'
import { freeCheckName } from '../mysql/check-names.js'
import { checkName, checkOptions, columnFrom, refusal } from '../options.js'
import { EnumTypes } from '../postgres/enum-types.js'
import { checkFree } from './find.js'
import { checkTarget } from './keys.js'
import { type TableOptions, checkFrom, foreignKeyFrom, indexFrom } from './options.js'

const OPTIONS = ['columns', 'primaryKey', 'indexes', 'foreignKeys', 'checks', 'rows']
const PLACE = `SELECT nspname, relname, CASE WHEN pg_table_is_visible(pg_class.oid) THEN nspname ELSE current_schema() END
  FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace WHERE pg_class.oid = $1::text::regclass`
const NAME_IN_TRANSIT = 'myelin_moving'

/** The table of a `createTable()`, without its rows. */
export function tableFrom(name: string, options: TableOptions): TableDefinition {
  checkName(name, name)
  checkOptions(name, 'createTable()', options, OPTIONS)
  const columns = Object.entries(options.columns ?? {}).map(([column, given]) => {
    checkName(name, column)
    return columnFrom(name, column, given)
  })
  if (!columns.length) throw refusal(name, 'it needs at least one column.')
  const names = columns.map((column) => column.name)
  const marked = columns.filter(({ primary }) => primary).map((column) => column.name)
  const { primaryKey = marked } = options
  if (!Array.isArray(primaryKey) || `${primaryKey.toSorted()}` !== `${marked.toSorted()}`)
    throw refusal(name, '"primaryKey" must list the columns that are primary, each once.')
  if (primaryKey.length > 1 && columns.some(({ autoIncrement }) => autoIncrement)) {
    throw refusal(name, 'an autoIncrement column must be the whole primary key.')
  }
  const checks = (options.checks ?? []).map((check) => checkFrom(name, check))
  Ddl.checkTable({ name, columns: [], primaryKey: [], indexes: [], foreignKeys: [], checks })
  return {
    name,
    columns,
    primaryKey,
    indexes: (options.indexes ?? []).map((index) => indexFrom(name, index, names)),
    foreignKeys: (options.foreignKeys ?? []).map((key) => foreignKeyFrom(name, key, names)),
    checks,
  }
}

export async function createTable(db: Database, apply: Apply, table: TableDefinition) {
  await checkFree(db, table.name)
  const foreignKeys = []
  for (const key of table.foreignKeys) foreignKeys.push(await checkTarget(db, table, key))
  const enums = new EnumTypes(db, apply)
  for (const column of table.columns) {
    await enums.provide(table.name, Ddl.withEnumType(table.name, column))
    await freeCheckName(db, apply, table.name, column)
  }
  const statements = Ddl.createTableSql(db.dialect, { ...table, foreignKeys })
  for (const sql of await Ddl.withoutExistingSchemas(db, statements)) await apply(sql)
}

export async function dropTable(db: Database, apply: Apply, { name, columns }: InspectedTable) {
  const link = (await referencesTo(db, name)).find(({ table }) => table !== name)
  if (link)
    throw refusal(name, `"${link.table}.${link.column}" refers to it. Drop that foreign key first.`)
  await apply(`DROP TABLE ${db.dialect.quoteTable(name)}`)
  await new EnumTypes(db, apply).release(columns)
}

export async function renameTable(
  db: Database,
  apply: Apply,
  { name }: InspectedTable,
  to: string,
) {
  const { dialect } = db
  checkName(name, to)
  await checkFree(db, to)
  if (dialect.name === 'postgres') return moveTable(db, apply, name, to)
  await apply(`ALTER TABLE ${dialect.quoteTable(name)} RENAME TO ${dialect.quoteTable(to)}`)
}

/** PostgreSQL changes a table's name and its schema in separate statements. */
async function moveTable(db: Database, apply: Apply, from: string, to: string): Promise<void> {
  const quote = (name: string) => db.dialect.quote(name)
  const alter = (schema: string, table: string, action: string) =>
    apply(`ALTER TABLE ${quote(schema)}.${quote(table)} ${action}`)
  const [[schema, name, usualSchema]] = await textRows(db, PLACE, db.dialect.quoteTable(from))
  const dot = to.indexOf('.')
  const [newSchema, newName] = [dot < 0 ? usualSchema : to.slice(0, dot), to.slice(dot + 1)]
  if (newSchema === schema) return alter(schema, name, `RENAME TO ${quote(newName)}`)

  for (const sql of await Ddl.withoutExistingSchemas(db, Ddl.createSchemaSql(db.dialect, to)))
    await apply(sql)
  // The old name may be taken in the new schema, and the new name in the old one.
  await alter(schema, name, `RENAME TO ${quote(NAME_IN_TRANSIT)}`)
  await alter(schema, NAME_IN_TRANSIT, `SET SCHEMA ${quote(newSchema)}`)
  await alter(newSchema, NAME_IN_TRANSIT, `RENAME TO ${quote(newName)}`)
}
