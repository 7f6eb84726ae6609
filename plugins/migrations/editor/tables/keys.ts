import { type Database, Ddl, type ForeignKeyDefinition } from '../../../orm/index.js'
import {
  type InspectedTable,
  type Reference,
  attachmentsOf,
  referencesTo,
} from '../../inspect/index.js'
import { groups } from '../../inspect/inspector.js'
import { refusal } from '../options.js'
import { columnIn } from '../rows.js'
import { findTable } from './find.js'

/** MySQL needs the columns in the order of the index, so all do. */
function isUnique({ primaryKey, indexes }: InspectedTable, columns: string[]): boolean {
  const whole = indexes.filter(({ unique, where }) => unique && !where)
  return [primaryKey, ...whole.map((index) => index.columns)].some((key) =>
    isSameList(key, columns),
  )
}

const isSameList = (one: string[], other: string[]) => JSON.stringify(one) === JSON.stringify(other)

/**
 * Refuses a foreign key that some database would. Gives it with its parent under the name by which
 * that is listed.
 */
export async function checkTarget(
  db: Database,
  table: InspectedTable,
  key: ForeignKeyDefinition,
  typeHolds = false,
): Promise<ForeignKeyDefinition> {
  const { references } = key
  const parent = references.table === table.name ? table : await findTable(db, references.table)
  const targets = Ddl.columnsOf(references).map((name) => columnIn(parent, name))
  for (const [at, name] of Ddl.columnsOf(key).entries()) {
    const [column, target] = [columnIn(table, name), targets[at]]
    const refuse = (problem: string) =>
      refusal(table.name, `"${name}" refers to "${parent.name}.${target.name}", ${problem}.`)
    if (!isUnique(parent, Ddl.columnsOf(references))) {
      const together = `, as no key has (${Ddl.columnsOf(references).join(', ')}) in that order`
      throw refuse(`which is not unique${key.columns ? together : ''}`)
    }
    if (!typeHolds && target.type !== column.type) {
      throw refuse(
        `which is of type ${target.type}, not ${column.type}. Change that key, and its foreign keys follow`,
      )
    }
    for (const event of ['onDelete', 'onUpdate'] as const) {
      if (key[event] === 'set null' && !column.nullable)
        throw refuse(`and must be nullable for ${event}: 'set null'`)
    }
  }
  return { ...key, references: { ...references, table: parent.name } }
}

/** A key of SQLite's that has no name gives up the one that it goes by. */
export async function checkKeyName(
  db: Database,
  table: InspectedTable,
  name: string,
): Promise<void> {
  if (!table.foreignKeys.some((key) => key.name === name)) return
  const isUnnamed = (await attachmentsOf(db, table)).some(
    (each) => each.name === name && each.isUnnamed,
  )
  if (!isUnnamed) throw refusal(table.name, `"${name}" exists already.`)
}

/** Refuses to drop the last unique index on what a foreign key refers to. */
export async function checkIndexUnused(db: Database, table: InspectedTable, name: string) {
  const { unique, where, columns } = table.indexes.find((index) => index.name === name)!
  const rest = { ...table, indexes: table.indexes.filter((index) => index.name !== name) }
  if (!unique || where || isUnique(rest, columns)) return
  const links = await referencesTo(db, table.name)
  for (const key of groups(
    links.map((link): [string, Reference] => [`${link.table}\0${link.name}`, link]),
  )) {
    const targets = key.map(([, link]) => link.target)
    if (!isSameList(targets.toSorted(), columns.toSorted())) continue
    const [[, link]] = key
    throw refusal(
      table.name,
      `"${link.table}.${link.column}" refers to "${link.target}". Drop that foreign key first.`,
    )
  }
}
