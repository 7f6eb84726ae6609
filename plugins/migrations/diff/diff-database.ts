import { type Database, Ddl, type TableDefinition } from '../../orm/index.js'
import { checkName } from '../editor/options.js'
import { checkFrom } from '../editor/tables/options.js'
import { Exclusions } from '../exclusions.js'
import { type Attachment, type InspectedTable, attachmentsOf } from '../inspect/index.js'
import { named } from './constraints.js'
import { diffTables, type TablesDiff } from './diff-tables.js'
import { Conditions } from './existing/conditions.js'
import { checkUnreferred, findDropped, restorable } from './existing/dropped-tables.js'
import { Expressions } from './existing/expressions.js'
import { alignPivot, withoutExcluded } from './existing/left-alone.js'
import { type Bounds, type Located, checkNamesHold, locate } from './existing/locate.js'
import { checkSigns, withSignsOfKeys } from './existing/signs.js'
import { alignColumns } from './hand-made/columns.js'
import { alignPartialIndexes, assumeWhere, setChecksAside } from './hand-made/conditions.js'
import { checkDependents } from './hand-made/dependents.js'
import { setIndexesAside } from './hand-made/indexes.js'
import { setKeysAside } from './hand-made/keys.js'
import { checkLinks, linksOf, markFollowers, referredIn } from './hand-made/links.js'
import { TableChange } from './table-change.js'

export interface DiffOptions extends Partial<Bounds> {
  /** Tables that no model describes, and that the user asked to drop. */
  drop?: readonly string[]
}

export interface DatabaseDiff extends TablesDiff {
  /** What goes with the tables in `drop`. It is not among the `losses`, as it was asked for. */
  drops: string[]
}

/**
 * Compares the wanted tables with their namesakes in the database. What no model declares stays, or
 * it throws.
 */
export async function diffDatabase(
  db: Database,
  tables: readonly TableDefinition[],
  { exclusions = new Exclusions(), declared = [], drop = [] }: DiffOptions = {},
): Promise<DatabaseDiff> {
  const { dialect } = db
  const bounds = { exclusions, declared }
  const located = await locate(db, tables, bounds)
  const dropped = new Map<string, InspectedTable>()
  for (const name of drop) {
    const table = await findDropped(db, name, located, bounds)
    dropped.set(table.name, table)
  }
  const found = new Map<TableChange, Attachment[]>()
  const wanted = []
  Ddl.checkEnumTypes(dialect, located.wanted)
  for (const table of withSignsOfKeys(dialect, located)) {
    checkDeclarable(db, table)
    const compared =
      located.found.has(table.name) && (await compare(db, table, located, exclusions))
    checkNewNames(table, compared ? compared.change : undefined)
    if (compared) found.set(compared.change, compared.attachments)
    wanted.push(compared ? compared.change.to : table)
  }
  for (const [from, to] of located.renames) checkName(from, to)
  const changes = [...found.keys()]

  const handMadeKeys = [...found].map(([change, attachments]) => {
    const isOutdated = outdatedIn(change, located.wanted)
    return setKeysAside(change, attachments, { dialect: dialect.name, changes, isOutdated })
  })
  const allLinks = await linksOf(db, changes, {
    ...located,
    found: new Map([...located.found, ...dropped]),
  })
  const links = allLinks.filter(({ table }) => !dropped.has(table))
  checkUnreferred([...dropped.keys()], links)
  markFollowers(changes, links)
  await checkLinks(db, changes, links)
  if (dialect.name === 'mysql') checkSigns(wanted)
  for (const [at, [change, attachments]] of [...found].entries()) {
    setIndexesAside(change, attachments, {
      dialect,
      referred: referredIn(links, change.name),
      declaredKeys: named(located.wanted, change.name)!.foreignKeys,
      handMadeKeys: handMadeKeys[at],
      isOutdated: outdatedIn(change, located.wanted),
    })
    checkDependents(change, attachments)
  }

  const current = changes.map(({ from }) => from)
  const drops = []
  for (const each of dropped.values()) {
    const { table, lost } = await restorable(db, each)
    current.push(asModelsNameIt(table, located))
    drops.push(`Drops the table "${table.name}"`, ...lost)
  }
  const diff = diffTables(current, wanted, dialect.name, located.renames)
  for (const [{ name }, attachments] of found)
    if (located.renames.some(([, to]) => to === name)) checkNamesHold(name, attachments, diff.up)
  return { ...diff, drops }
}

/** Refuses now what a migration could not do on this database. */
function checkDeclarable({ dialect }: Database, table: TableDefinition): void {
  for (const { name, sql } of table.checks ?? []) checkFrom(table.name, { name, sql })
  for (const index of table.indexes) if (index.where) Ddl.createIndexSql(dialect, table, index)
}

/** Only a name that the database has already may be too long for other databases. */
function checkNewNames(table: TableDefinition, change: TableChange | undefined): void {
  if (!change) return Ddl.checkTable(table)
  for (const { name } of change.added) checkName(table.name, name)
  for (const [, name] of change.renames) checkName(table.name, name)
}

/** The change from a table that was found to its model's, in the model's names and spellings. */
async function compare(
  db: Database,
  table: TableDefinition,
  located: Located,
  exclusions: Exclusions,
) {
  const inspected = located.found.get(table.name)!
  const attachments = await attachmentsOf(db, inspected)
  const [current, declared] = alignPivot(
    withoutExcluded(asModelsNameIt(inspected, located), exclusions, table.exclude),
    withoutExcluded(table, exclusions, table.exclude),
  )
  await new Expressions(db, inspected.name, new TableChange(current, declared)).align()
  const change = alignColumns(db.dialect, current, declared, attachments)
  change.from.rows = table.rows && (await rowsOf(db, { ...change.from, name: inspected.name }))
  const conditions = new Conditions(db, inspected.name, change)
  await setChecksAside(change, conditions)
  if (db.dialect.name === 'mysql') assumeWhere(change)
  else await alignPartialIndexes(change, conditions)
  return { change, attachments }
}

function asModelsNameIt(table: InspectedTable, { modelName }: Located): InspectedTable {
  const foreignKeys = table.foreignKeys.map((key) => ({
    ...key,
    references: { ...key.references, table: modelName(key.references.table) },
  }))
  return { ...table, name: modelName(table.name), foreignKeys }
}

/**
 * A name of Myelin's is given anew when one of its columns is renamed, or when another table needs
 * it, as one does that takes the old name of this one.
 */
function outdatedIn(change: TableChange, tables: TableDefinition[]) {
  const others = tables.filter(({ name }) => name !== change.name)
  return (name: string, columns: string[]) =>
    columns.some((column) => change.newName(column) !== column) ||
    others.some(({ indexes, foreignKeys }) => named(indexes, name) ?? named(foreignKeys, name))
}

async function rowsOf(
  db: Database,
  { name, columns }: TableDefinition,
): Promise<Record<string, unknown>[]> {
  const { dialect } = db
  const selected = columns.map((column) => dialect.readable(column, dialect.quote(column.name)))
  const { rows } = await db.execute(
    `SELECT ${selected.join(', ')} FROM ${dialect.quoteTable(name)} ORDER BY 1`,
    [],
  )
  const decoders = columns.map((column) => dialect.decoder(column))
  const decode = (raw: unknown, at: number) =>
    raw !== null && decoders[at] ? decoders[at](raw as never) : raw
  return rows.map((row) =>
    Object.fromEntries(columns.map((column, at) => [column.name, decode(row[at], at)])),
  )
}
