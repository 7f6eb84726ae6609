import { MyelinError } from '../../../kernel/index.js'
import type { ColumnDefinition, DialectName } from '../../orm/index.js'
import { familyOf } from '../inspect/index.js'
import { blankOf, isChanged, lossOf, optionsOf } from './columns.js'
import { type Step, step } from './step.js'
import type { ComparedColumn, TableChange } from './table-change.js'

/** In `down`, a required column that comes back is filled with blanks, as its data is gone. */
export function columnSteps(
  changes: TableChange[],
  direction: 'up' | 'down',
  dialect: DialectName,
): Step[] {
  changes.forEach(checkPrimaryKey)
  const redefined = changes
    .flatMap((change) => change.kept.map(([from, to]) => ({ change, from, to })))
    .filter(({ from, to }) => isChanged(from, to) || to.followsAt)
    .sort((one, other) => (one.to.followsAt ?? 0) - (other.to.followsAt ?? 0))
  return [
    ...changes.flatMap(({ name, dropped }) =>
      inOrder(dropped, 'dropped').map((column) => dropStep(name, column)),
    ),
    ...changes.flatMap(({ name, renames }) =>
      renames.map(([from, to]) => step('renameColumn', name, from, to)),
    ),
    ...redefined.map(({ change, from, to }) => changeStep(change, from, to, dialect)),
    ...changes.flatMap((change) =>
      inOrder(change.added, 'added').map((column) => addStep(change, column, direction, dialect)),
    ),
  ]
}

/** A generated column comes after those that it is computed from, and goes before them. */
function inOrder(columns: ComparedColumn[], fate: 'added' | 'dropped'): ComparedColumn[] {
  const generated = columns.filter(({ generatedAs }) => generatedAs)
  const plain = columns.filter(({ generatedAs }) => !generatedAs)
  return fate === 'dropped' ? [...generated.reverse(), ...plain] : [...plain, ...generated]
}

/** In `down`, what was made by hand on a column that comes back. */
export function restoringSteps({ added }: TableChange, dialect: DialectName): Step[] {
  const statements = added.flatMap(({ takesAlong = [] }) =>
    takesAlong.flatMap((each) => each.statements ?? []),
  )
  return statements.map((sql) => ({ ...step('raw', escapePlaceholders(sql, dialect)), dialect }))
}

/** PostgreSQL has operators with a question mark, which `raw()` takes doubled. */
const escapePlaceholders = (sql: string, dialect: DialectName) =>
  dialect === 'postgres'
    ? sql.replace(/'[^']*'|"[^"]*"|\?/g, (piece) => (piece === '?' ? '??' : piece))
    : sql

function dropStep(table: string, { name, generatedAs, alsoLost = [] }: ComparedColumn): Step {
  const otherLosses = alsoLost.map((lost) => `With "${table}.${name}" goes ${lost}`)
  // It is about to be computed anew.
  if (generatedAs && !otherLosses.length) return step('dropColumn', table, name)
  return {
    ...step('dropColumn', table, name),
    loss: `Drops the column "${table}.${name}"`,
    otherLosses,
  }
}

function checkPrimaryKey(change: TableChange): void {
  const [before, after] = [change.from.primaryKey, change.to.primaryKey]
  if (
    before.length === after.length &&
    before.every((name) => after.includes(change.newName(name) ?? ''))
  )
    return
  throw new MyelinError(
    'E_DIFF',
    `The primary key of "${change.name}" would change from (${before.join(', ')}) to (${after.join(', ')}). ` +
      'If it is a rename, declare renamedFrom. Otherwise write this change by hand, with "myelin make:migration".',
  )
}

/**
 * The rows of an enum table get their own values in later steps, so any of those will do meanwhile.
 */
function enumFill({ to }: TableChange, column: ColumnDefinition): unknown {
  return to.rows && (to.rows[0]?.[column.name] ?? blankOf(column))
}

function changeStep(
  change: TableChange,
  from: ComparedColumn,
  to: ComparedColumn,
  dialect: DialectName,
): Step {
  const table = change.name
  const becomesRequired = from.nullable && !to.nullable
  const fill = becomesRequired ? enumFill(change, to) : undefined
  // The editor keeps an SQL default by itself.
  const native = { type: to.nativeType, default: from.nativeDefault ? undefined : to.nativeDefault }
  const args = [
    table,
    to.name,
    { ...optionsOf(to, change.to.primaryKey), ...givenUp(from, to) },
    ...lastArgument(fill, dialect, native),
  ]
  const changed = { ...step('changeColumn', ...args), loss: lossOf(table, from, to) }
  if (!becomesRequired || fill !== undefined) return changed
  return { ...changed, need: { kind: 'no nulls', table, column: from.name } }
}

/** The editor keeps each of these unless it is told otherwise. */
function givenUp(from: ComparedColumn, to: ComparedColumn): Partial<ColumnDefinition> {
  const hasDefault = to.default != null || to.defaultSql || to.nativeDefault
  return {
    ...(from.unsigned && !to.unsigned && familyOf(to) === 'number' && { unsigned: false }),
    ...(from.nativeEnum && !to.nativeEnum && to.type === 'enum' && { nativeEnum: false }),
    ...(from.defaultSql && !hasDefault && { default: null }),
  }
}

function addStep(
  change: TableChange,
  column: ComparedColumn,
  direction: 'up' | 'down',
  dialect: DialectName,
): Step {
  const { name, nativeType, nativeDefault, takesAlong = [] } = column
  const hasSql = nativeDefault ?? column.defaultSql ?? column.generatedAs
  const needsFill = !column.nullable && column.default == null && !hasSql
  const blank = direction === 'down' ? blankOf(column) : undefined
  const fill = needsFill ? (enumFill(change, column) ?? blank) : undefined
  const clauses = takesAlong.flatMap(({ clause }) => clause ?? []).join(' ')
  const last = lastArgument(fill, dialect, { type: nativeType, default: nativeDefault, clauses })
  const added = step(
    'addColumn',
    change.name,
    name,
    optionsOf(column, change.to.primaryKey),
    ...last,
  )
  if (!needsFill || fill !== undefined) return added
  return { ...added, need: { kind: 'no rows', table: change.name, column: name } }
}

function lastArgument(
  fill: unknown,
  dialect: DialectName,
  native: Record<string, string | undefined>,
): object[] {
  const given = Object.entries(native).filter(([, sql]) => sql)
  const options = {
    ...(fill !== undefined && { fill }),
    ...(given.length && { native: { [dialect]: Object.fromEntries(given) } }),
  }
  return Object.keys(options).length ? [options] : []
}
