import type { ForeignKeyDefinition, TableDefinition } from '../../orm/index.js'
import { optionsOf } from './columns.js'
import { foreignKeyOptions, indexOptions, sameList } from './constraints.js'
import { type Step, step } from './step.js'

/** Each table after those that it refers to, as far as cycles allow. */
export function parentsFirst(tables: readonly TableDefinition[]): TableDefinition[] {
  const waiting = new Map(tables.map((table) => [table.name, table]))
  const sorted: TableDefinition[] = []
  function visit(name: string): void {
    const table = waiting.get(name)
    if (!table) return
    waiting.delete(name)
    for (const key of table.foreignKeys) visit(key.references.table)
    sorted.push(table)
  }
  for (const { name } of tables) visit(name)
  return sorted
}

/** The foreign keys of a table that close a cycle among the sorted ones. */
function closingKeys(sorted: TableDefinition[], table: TableDefinition): ForeignKeyDefinition[] {
  const notBefore = sorted.slice(sorted.indexOf(table)).map(({ name }) => name)
  return table.foreignKeys.filter(({ references }) => notBefore.includes(references.table))
}

export const addForeignKeyStep = (table: string, key: ForeignKeyDefinition) =>
  step('addForeignKey', table, foreignKeyOptions(table, key))

export function createSteps(tables: readonly TableDefinition[]): Step[] {
  const sorted = parentsFirst(tables)
  return [
    ...sorted.map((table) => createStep(table, closingKeys(sorted, table))),
    ...sorted.flatMap((table) =>
      closingKeys(sorted, table).map((key) => addForeignKeyStep(table.name, key)),
    ),
  ]
}

export function dropSteps(tables: readonly TableDefinition[]): Step[] {
  const sorted = parentsFirst(tables)
  return [
    ...sorted.flatMap((table) =>
      closingKeys(sorted, table).map((key) => step('dropForeignKey', table.name, key.name)),
    ),
    ...sorted.map(({ name }) => step('dropTable', name)).reverse(),
  ]
}

function createStep(table: TableDefinition, later: ForeignKeyDefinition[]): Step {
  const { name, columns, primaryKey, indexes, checks, rows } = table
  const inOrder = columns.map((column) => column.name).filter((each) => primaryKey.includes(each))
  const foreignKeys = table.foreignKeys.filter((key) => !later.includes(key))
  return step('createTable', name, {
    columns: Object.fromEntries(
      columns.map((column) => [column.name, optionsOf(column, primaryKey)]),
    ),
    ...(!sameList(primaryKey, inOrder) && { primaryKey }),
    ...(indexes.length && { indexes: indexes.map((index) => indexOptions(name, index)) }),
    ...(foreignKeys.length && {
      foreignKeys: foreignKeys.map((key) => foreignKeyOptions(name, key)),
    }),
    ...(checks?.length && { checks: checks.map(({ name, sql }) => ({ name, sql })) }),
    ...(rows?.length && { rows }),
  })
}
