import { type CheckDefinition, type ColumnDefinition, Ddl } from '../../../orm/index.js'
import type { TableDefinition } from '../../../orm/index.js'
import { named } from '../../diff/constraints.js'
import { withoutColumns } from '../../diff/existing/left-alone.js'
import type { Exclusions } from '../../exclusions.js'
import type { InspectedColumn } from '../../inspect/index.js'
import type { FoundTable } from '../read/found-tables.js'
import { fateOf } from './columns.js'
import { quote } from './notes.js'

/** A table, and what a model can say of it. */
export interface AdoptedTable extends FoundTable {
  /** Without foreign keys, which relations declare. */
  declared: TableDefinition
  /** The columns that the model tells migrations to leave alone. */
  excluded: Set<string>
  /** Sentences for the output. */
  notes: string[]
}

/** What `migrations.exclude` names, and what the command line does. */
export type AllExclusions = Record<'config' | 'flag', Exclusions>

/** Gives the reason instead, if no model can describe it. */
export function adopt(found: FoundTable, exclusions: AllExclusions): AdoptedTable | string {
  const { table, attachments } = found
  const columns: ColumnDefinition[] = []
  const excluded = new Set<string>()
  const notes: string[] = []
  for (const column of table.columns) {
    const { name } = column
    const inConfig = exclusions.config.hasColumn(table.name, name)
    const isExcluded = inConfig || exclusions.flag.hasColumn(table.name, name)
    const { declared, departure } =
      isExcluded && !column.primary
        ? { declared: undefined, departure: 'is excluded' }
        : fateOf(found, column)
    if (!declared && column.primary) return `its key ${quote(name)} ${departure}`
    if (declared) columns.push(declared)
    if (isExcluded && declared) notes.push(`${quote(name)} is in the key, so it is not excluded.`)
    if (!departure) continue
    if (!inConfig && !table.view) excluded.add(name)
    const warning = !declared && !table.view && isRequired(column) ? ' A new row needs it.' : ''
    notes.push(`${quote(name)} ${departure}.${warning}`)
  }
  if (!columns.length) return 'it has no column that a model can read'

  const absent = table.columns.map(({ name }) => name).filter((name) => !named(columns, name))
  const { indexes, checks = [] } = withoutColumns(table, absent)
  const declared: TableDefinition = {
    name: table.name,
    columns,
    primaryKey: table.primaryKey,
    indexes: indexes.filter(({ name }) => !named(attachments, name)?.isInvalid),
    foreignKeys: [],
    checks: checks.map((check, at) => declarable(check, at)),
    view: table.view,
  }
  return { ...found, declared, excluded, notes }
}

function isRequired(column: InspectedColumn): boolean {
  const { nullable, nativeDefault, autoIncrement, generated } = column
  return !(nullable || column.default != null || nativeDefault || autoIncrement || generated)
}

/** The diff finds a check under any name, so one that is too long for a model gets another. */
function declarable({ name, sql }: CheckDefinition, position: number): CheckDefinition {
  const isTooLong = Buffer.byteLength(name) > Ddl.MAX_NAME_BYTES
  return { name: isTooLong ? `long_named_check_${position + 1}` : name, sql }
}
