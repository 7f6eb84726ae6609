import { MyelinError } from '../../../kernel/index.js'
import type { Database } from '../connection/database.js'
import type { Dialect } from '../dialects/dialect.js'
import type { ColumnDefinition } from '../schema/column.js'
import { enumValuesSql } from './column-sql.js'
import { constraintName } from './names.js'
import { createSchemaSql } from './schemas.js'
import type { TableDefinition } from './table-definition.js'

/** Gives `nativeEnum: true` the name of its type, which PostgreSQL needs. */
export function withEnumType<Column extends ColumnDefinition>(
  table: string,
  column: Column,
): Column {
  if (column.nativeEnum !== true) return column
  const schema = table.slice(0, table.indexOf('.') + 1)
  const name = constraintName(table.slice(schema.length), [column.name], 'enum')
  return { ...column, nativeEnum: schema + name }
}

/** Of a column whose type has a name. */
export function createEnumTypeSql(dialect: Dialect, column: ColumnDefinition): string[] {
  const name = column.nativeEnum as string
  return [
    ...createSchemaSql(dialect, name),
    headOf(dialect, name) + `(${enumValuesSql(dialect, column)})`,
  ]
}

const headOf = (dialect: Dialect, name: string) =>
  `CREATE TYPE ${dialect.quoteTable(name)} AS ENUM `

/** Leaves out the statements for the enum types of these tables that exist already. */
export async function withoutExistingEnumTypes(
  db: Database,
  tables: readonly TableDefinition[],
  statements: string[],
): Promise<string[]> {
  const needless: string[] = []
  for (const name of enumTypesOf(db.dialect, tables).keys()) {
    const sql = `SELECT 1 FROM pg_type WHERE oid = to_regtype($1) AND typtype = 'e'`
    const { rows } = await db.execute(sql, [db.dialect.quoteTable(name)])
    if (rows.length) needless.push(headOf(db.dialect, name))
  }
  return statements.filter((sql) => !needless.some((head) => sql.startsWith(head)))
}

/** Throws if columns that share an enum type give it different values. */
export function checkEnumTypes(dialect: Dialect, tables: readonly TableDefinition[]): void {
  enumTypesOf(dialect, tables)
}

/** One column for each of PostgreSQL's enum types that these tables use, by the type's name. */
export function enumTypesOf(
  dialect: Dialect,
  tables: readonly TableDefinition[],
): Map<string, ColumnDefinition> {
  const types = new Map<string, ColumnDefinition>()
  const valuesOf = ({ values = [] }: ColumnDefinition) => JSON.stringify(values.toSorted())
  for (const table of dialect.name === 'postgres' ? tables : []) {
    for (const declared of table.columns.filter(({ nativeEnum }) => nativeEnum)) {
      const column = withEnumType(table.name, declared)
      const name = column.nativeEnum as string
      const first = types.get(name) ?? column
      types.set(name, first)
      if (valuesOf(first) === valuesOf(column)) continue
      throw new MyelinError(
        'E_TABLE',
        `"${table.name}.${column.name}" gives the enum type "${name}" other values than "${first.name}" does. Make them alike.`,
      )
    }
  }
  return types
}
