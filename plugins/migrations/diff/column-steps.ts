import { MyelinError } from '../../../kernel/index.js'
import type { ColumnDefinition } from '../../orm/index.js'
import { blankOf, isChanged, lossOf, optionsOf } from './columns.js'
import { type Step, step } from './step.js'
import type { TableChange } from './table-change.js'

/** In `down`, a required column that comes back is filled with blanks, as its data is gone. */
export function columnSteps(change: TableChange, direction: 'up' | 'down'): Step[] {
  const { name: table, dropped, renames, kept, added } = change
  checkPrimaryKey(change)
  return [
    ...dropped.map(({ name }) => ({ ...step('dropColumn', table, name), loss: `Drops the column "${table}.${name}"` })),
    ...renames.map(([from, to]) => step('renameColumn', table, from, to)),
    ...kept.filter((pair) => isChanged(...pair)).map(([from, to]) => changeStep(change, from, to)),
    ...added.map((column) => addStep(change, column, direction)),
  ]
}

function checkPrimaryKey(change: TableChange): void {
  const [before, after] = [change.from.primaryKey, change.to.primaryKey]
  if (before.length === after.length && before.every((name) => after.includes(change.newName(name) ?? ''))) return
  throw new MyelinError(
    'E_DIFF',
    `The primary key of "${change.name}" would change from (${before.join(', ')}) to (${after.join(', ')}). ` +
      'If it is a rename, declare renamedFrom. Otherwise write this change by hand, with "myelin make:migration".',
  )
}

/** The rows of an enum table get their own values in later steps, so any of those will do meanwhile. */
function enumFill({ to }: TableChange, column: ColumnDefinition): unknown {
  return to.rows && (to.rows[0]?.[column.name] ?? blankOf(column))
}

function changeStep(change: TableChange, from: ColumnDefinition, to: ColumnDefinition): Step {
  const table = change.name
  const args = [table, to.name, optionsOf(to, change.to.primaryKey)]
  const changed = { ...step('changeColumn', ...args), loss: lossOf(table, from, to) }
  if (!from.nullable || to.nullable) return changed
  const fill = enumFill(change, to)
  if (fill !== undefined) return { ...changed, args: [...args, { fill }] }
  return { ...changed, need: { kind: 'no nulls', table, column: from.name } }
}

function addStep(change: TableChange, column: ColumnDefinition, direction: 'up' | 'down'): Step {
  const table = change.name
  const args = [table, column.name, optionsOf(column, change.to.primaryKey)]
  if (column.nullable || column.default != null) return step('addColumn', ...args)
  const fill = enumFill(change, column) ?? (direction === 'down' ? blankOf(column) : undefined)
  if (fill !== undefined) return step('addColumn', ...args, { fill })
  return { ...step('addColumn', ...args), need: { kind: 'no rows', table, column: column.name } }
}
