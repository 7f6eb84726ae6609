import type { Database, TableDefinition } from '../../../orm/index.js'
import type { Exclusions } from '../../exclusions.js'
import {
  type Attachment,
  type InspectedTable,
  inspectTable,
  listedName,
} from '../../inspect/index.js'
import { refusal } from '../hand-made/refusal.js'
import type { Step } from '../step.js'
import type { Renames } from '../table-change.js'

const MYSQL_MADE_UP = /_(ibfk|chk)_\d+$/

export interface Bounds {
  exclusions: Exclusions
  /** The tables that any model describes, in the application or in a plugin. */
  declared: readonly string[]
}

/** Where the database has the tables of the models. */
export interface Located {
  /** Without views, excluded tables, and foreign keys to views. */
  wanted: TableDefinition[]
  /** By the model's name. Each has the name under which it is listed. */
  found: Map<string, InspectedTable>
  renames: Renames
  /** What the models call a table that is listed so. */
  modelName: (listed: string) => string
}

export async function locate(
  db: Database,
  tables: readonly TableDefinition[],
  bounds: Bounds,
): Promise<Located> {
  const compared = tables.filter(({ name, view }) => !view && !bounds.exclusions.hasTable(name))
  const parents = compared.flatMap(({ foreignKeys }) =>
    foreignKeys.map((key) => key.references.table),
  )
  const views = new Set(tables.filter(({ view }) => view).map(({ name }) => name))
  const found = new Map<string, InspectedTable>()
  const modelNames = new Map<string, string>()
  for (const name of new Set([...parents, ...compared.map((table) => table.name)])) {
    const listed = await listedName(db, name)
    if (!listed) continue
    const table = await inspectTable(db, listed)
    if (table) found.set(name, table)
    else views.add(name)
    modelNames.set(listed, name)
  }

  const renames: Renames = []
  for (const { name, renamedFrom } of compared) {
    // It counts only while the new name is free, so it may stay in the model.
    if (!renamedFrom || found.has(name) || views.has(name)) continue
    const listed = await listedName(db, renamedFrom)
    const table = listed && (await inspectTable(db, listed))
    if (!table) continue
    checkMovable(renamedFrom, name, bounds, modelNames.get(listed))
    renames.push([renamedFrom, name])
    found.set(name, table)
    modelNames.set(listed, name)
  }

  const wanted = compared
    .filter(({ name }) => !views.has(name))
    .map((table) => ({
      ...table,
      foreignKeys: table.foreignKeys.filter(({ references }) => !views.has(references.table)),
    }))
  return { wanted, found, renames, modelName: (listed) => modelNames.get(listed) ?? listed }
}

function checkMovable(from: string, to: string, { exclusions, declared }: Bounds, rival?: string) {
  const problem = `"${to}" is renamed from "${from}"`
  if (exclusions.hasTable(from))
    throw refusal(`${problem}, which migrations.exclude names`, 'Take it out of one of the two.')
  if (rival === undefined && !declared.includes(from)) return
  throw refusal(
    `${problem}, which the model of "${rival ?? from}" describes too`,
    'Keep one of them. To give the old name to a new table, rename the old one in an earlier migration.',
  )
}

/**
 * A name that the database made up for a constraint changes with the name of its table, so a step
 * after the rename would not find it.
 */
export function checkNamesHold(table: string, attachments: Attachment[], steps: Step[]): void {
  for (const { method, args } of steps) {
    if (args[0] !== table || (method !== 'dropForeignKey' && method !== 'dropCheck')) continue
    const name = String(args[1])
    const isUnnamed = attachments.some((each) => each.name === name && each.isUnnamed)
    if (!isUnnamed && !MYSQL_MADE_UP.test(name)) continue
    throw refusal(
      `"${table}" would be renamed and lose "${name}", whose name depends on that of the table`,
      'Make the two changes in two migrations.',
    )
  }
}
