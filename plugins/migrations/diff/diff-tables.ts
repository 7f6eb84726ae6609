import type { DialectName, TableDefinition } from '../../orm/index.js'
import { columnSteps, restoringSteps } from './column-steps.js'
import { checkStays, foreignKeyStays, indexOptions, indexStays } from './constraints.js'
import { rowSteps } from './row-steps.js'
import { sourceOf, type Step, step } from './step.js'
import { type Renames, TableChange } from './table-change.js'
import { addForeignKeyStep, createSteps, dropSteps, parentsFirst } from './table-steps.js'

export interface TablesDiff {
  up: Step[]
  down: Step[]
  /** The lines of each body. */
  source: { up: string[]; down: string[] }
  /** What `up` drops or narrows. */
  losses: string[]
}

/**
 * The steps from one schema to another and back, in an order that every database takes. A table
 * that is only in `current` is dropped. Rows are compared where the wanted table has `rows`.
 * `current` has its tables under the names that `renames` gives them.
 */
export function diffTables(
  current: readonly TableDefinition[],
  wanted: readonly TableDefinition[],
  dialect: DialectName,
  renames: Renames = [],
): TablesDiff {
  const changes = parentsFirst(wanted).flatMap((to) => {
    const from = current.find(({ name }) => name === to.name)
    return from ? [new TableChange({ ...from, rows: to.rows && (from.rows ?? []) }, to)] : []
  })
  const isAlone = (table: TableDefinition) => !changes.some(({ name }) => name === table.name)
  const [dropped, created] = [current.filter(isAlone), wanted.filter(isAlone)]
  const reversed = changes.map((change) => change.reversed())
  const up = [
    ...renames.map(([from, to]) => step('renameTable', from, to)),
    ...stepsOf(dropped, changes, created, 'up', dialect),
  ]
  const down = [
    ...stepsOf(created, reversed, dropped, 'down', dialect),
    ...renames.map(([from, to]) => step('renameTable', to, from)).reverse(),
    // Their SQL has the old names of the tables.
    ...reversed.flatMap((change) => restoringSteps(change, dialect)),
  ]
  const losses = up.flatMap(({ loss, otherLosses = [] }) => (loss ? [loss, ...otherLosses] : []))
  return { up, down, source: { up: sourceOf(up), down: sourceOf(down) }, losses }
}

function stepsOf(
  dropped: TableDefinition[],
  changes: TableChange[],
  created: TableDefinition[],
  direction: 'up' | 'down',
  dialect: DialectName,
): Step[] {
  const movingKeys = (side: 'from' | 'to') =>
    changes.flatMap((change) =>
      change[side].foreignKeys
        .filter(({ name }) => !foreignKeyStays(changes, change, name))
        .map((key) => ({ table: change.name, key })),
    )
  const movingIndexes = (side: 'from' | 'to') =>
    changes.flatMap((change) =>
      change[side].indexes
        .filter(({ name }) => !indexStays(change, name))
        .map((index) => ({ table: change.name, index })),
    )
  const movingChecks = (side: 'from' | 'to') =>
    changes.flatMap((change) =>
      (change[side].checks ?? [])
        .filter(({ name }) => !checkStays(change, name))
        .map(({ name, sql }) => ({ table: change.name, check: { name, sql } })),
    )
  const rows = changes.map(rowSteps)
  return [
    ...movingKeys('from').map(({ table, key }) => step('dropForeignKey', table, key.name)),
    ...dropSteps(dropped),
    ...movingIndexes('from').map(({ table, index }) => step('dropIndex', table, index.name)),
    ...movingChecks('from').map(({ table, check }) => step('dropCheck', table, check.name)),
    ...[...rows].reverse().flatMap(({ before }) => before),
    ...columnSteps(changes, direction, dialect),
    ...rows.flatMap(({ after }) => after),
    ...movingIndexes('to').map(({ table, index }) =>
      step('addIndex', table, indexOptions(table, index)),
    ),
    ...movingChecks('to').map(({ table, check }) => step('addCheck', table, check)),
    ...createSteps(created),
    ...movingKeys('to').map(({ table, key }) => addForeignKeyStep(table, key)),
  ]
}
