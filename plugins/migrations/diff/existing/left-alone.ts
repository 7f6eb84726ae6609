import { Ddl, type TableDefinition } from '../../../orm/index.js'
import type { Exclusions } from '../../exclusions.js'
import { mentions } from '../../inspect/definitions.js'
import type { InspectedTable } from '../../inspect/index.js'
import { named } from '../constraints.js'

/**
 * The table as if it lacked its excluded columns, and all that involves one. `byModel` are those
 * that its model excludes.
 */
export function withoutExcluded<Table extends TableDefinition>(
  table: Table,
  exclusions: Exclusions,
  byModel: readonly string[] = [],
): Table {
  const isExcluded = (column?: string) =>
    column !== undefined && (byModel.includes(column) || exclusions.hasColumn(table.name, column))
  const hidden = table.columns.filter(
    ({ name, renamedFrom }) => isExcluded(name) || isExcluded(renamedFrom),
  )
  const rest = withoutColumns(
    table,
    hidden.map(({ name }) => name),
  )
  const foreignKeys = rest.foreignKeys.filter(
    ({ references }) =>
      !Ddl.columnsOf(references).some((column) => exclusions.hasColumn(references.table, column)),
  )
  return { ...rest, foreignKeys }
}

/**
 * A relation says of its pivot only that it has two columns. Where it has them, its other columns
 * are taken out of the comparison, and its key and its defaults are taken as they are.
 */
export function alignPivot(
  found: InspectedTable,
  pivot: TableDefinition,
): [InspectedTable, TableDefinition] {
  if (!pivot.implied || !pivot.columns.every(({ name }) => named(found.columns, name)))
    return [found, pivot]
  const others = found.columns.map(({ name }) => name).filter((name) => !named(pivot.columns, name))
  const current = withoutColumns(found, others)
  const columns = pivot.columns.map((column) => {
    const { nullable, default: value, type } = named(current.columns, column.name)!
    return { ...column, nullable, ...(type === column.type && { default: value }) }
  })
  // An index that goes on to other columns still serves those that it begins with.
  const starts = found.indexes.flatMap(({ name, columns, where }) => {
    const end = columns.findIndex((column) => others.includes(column))
    return end > 0 && !where ? { name: `${name} in part`, columns: columns.slice(0, end) } : []
  })
  return [
    { ...current, indexes: [...current.indexes, ...starts] },
    { ...pivot, columns, primaryKey: current.primaryKey },
  ]
}

export function withoutColumns<Table extends TableDefinition>(
  table: Table,
  names: string[],
): Table {
  if (!names.length) return table
  const isClear = (columns: string[], sql = '') =>
    !names.some((name) => columns.includes(name) || mentions(sql, name))
  const cellsOf = (row: object) => Object.entries(row).filter(([name]) => isClear([name]))
  return {
    ...table,
    columns: table.columns.filter(({ name }) => isClear([name])),
    primaryKey: table.primaryKey.filter((name) => isClear([name])),
    indexes: table.indexes.filter(({ columns, where }) => isClear(columns, where)),
    foreignKeys: table.foreignKeys.filter((key) => isClear(Ddl.columnsOf(key))),
    checks: table.checks?.filter(({ sql }) => isClear([], sql)),
    rows: table.rows?.map((row) => Object.fromEntries(cellsOf(row))),
  }
}
