import { columnsOf } from './foreign-keys.js'
import type { TableDefinition } from './table-definition.js'

/** Gives each column of a foreign key that does not declare a sign that of its target. */
export function shareSigns(tables: ReadonlyMap<string, TableDefinition>): void {
  const find = (table: string, column: string) =>
    tables.get(table)?.columns.find(({ name }) => name === column)
  const links = [...tables.values()].flatMap(({ name, foreignKeys }) =>
    foreignKeys.flatMap(({ references, ...key }) =>
      columnsOf(key).map((column, at) => ({
        column: find(name, column)!,
        target: find(references.table, columnsOf(references)[at]),
      })),
    ),
  )
  // A target may itself be a foreign key.
  const next = () =>
    links.find(({ column, target }) => column.unsigned === undefined && target?.unsigned)
  for (let link = next(); link; link = next()) link.column.unsigned = true
}
