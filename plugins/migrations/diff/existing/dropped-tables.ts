import { suggest } from '../../../../kernel/index.js'
import { type Database, Ddl, type TableDefinition } from '../../../orm/index.js'
import type { Attachment, InspectedTable } from '../../inspect/index.js'
import {
  attachmentsOf,
  describe,
  inspectTable,
  listTables,
  listedName,
} from '../../inspect/index.js'
import { named } from '../constraints.js'
import type { Link } from '../hand-made/links.js'
import { refusal } from '../hand-made/refusal.js'
import type { Bounds, Located } from './locate.js'

const RECORDS = ['myelin_migrations', 'myelin_plugin_migrations']

/** A table that the user asked to drop, if nothing else has a claim to it. */
export async function findDropped(
  db: Database,
  name: string,
  { found }: Located,
  { declared, exclusions }: Bounds,
): Promise<InspectedTable> {
  const refuse = (problem: string, advice: string) =>
    refusal(`"${name}" cannot be dropped, as ${problem}`, advice)
  const listed = await listedName(db, name)
  const table = listed && (await inspectTable(db, listed))
  if (!table) {
    throw refuse(
      'there is no such table',
      suggest(name, await listTables(db)).trim() || 'Check its name.',
    )
  }
  if (RECORDS.includes(listed.split('.').at(-1)!))
    throw refuse('it is the record of migrations', 'Leave it out.')
  if (exclusions.hasTable(name) || exclusions.hasTable(listed))
    throw refuse('migrations.exclude names it', 'Take it out of there first.')
  const described = [...found.values()].map((each) => each.name)
  for (const other of declared) described.push((await listedName(db, other)) ?? other)
  if (described.includes(listed))
    throw refuse('a model describes it', 'Remove that model or relation first.')
  return table
}

/** Refuses if a foreign key that stays in place refers to one of these tables. */
export function checkUnreferred(dropped: string[], links: Link[]): void {
  const link = links.find(({ parent, staysInPlace }) => staysInPlace && dropped.includes(parent))
  if (!link) return
  throw refusal(
    `"${link.parent}" would be dropped, but "${link.table}.${link.column}" refers to it`,
    `First drop the foreign key "${link.name}" in a migration of your own.`,
  )
}

/** The table as `down` creates it, and a sentence for each thing that it then lacks. */
export async function restorable(
  db: Database,
  table: InspectedTable,
): Promise<{ table: TableDefinition; lost: string[] }> {
  const attachments = await attachmentsOf(db, table)
  const view = attachments.find(({ kind }) => kind === 'view')
  if (view) {
    const problem = `"${table.name}" would be dropped, but ${describe(view)} depends on it`
    throw refusal(problem, 'Drop that in a migration of your own first.')
  }
  const comesBack = ({ kind, name, isPlain, isList }: Attachment) =>
    kind === 'check'
      ? isList || db.dialect.name === 'sqlite' || !named(table.checks, name)?.hasOptions
      : isPlain
  const natives = table.columns.flatMap(({ name, nativeType, nativeDefault }) => [
    ...(nativeType ? [`the type ${nativeType} of "${name}"`] : []),
    ...(nativeDefault ? [`the default ${nativeDefault} of "${name}"`] : []),
  ])
  const lost = [...natives, ...attachments.filter((each) => !comesBack(each)).map(describe)]
  const columns = table.columns.map((column) => ({
    ...column,
    autoIncrement: column.autoIncrement && column.primary && table.primaryKey.length === 1,
  }))
  // SQLite keeps the names of its own indexes to itself.
  const indexes = table.indexes.map((index) =>
    index.name.startsWith('sqlite_') ? { ...index, name: Ddl.indexName(table.name, index) } : index,
  )
  return {
    table: { ...table, columns, indexes },
    lost: lost.map(
      (thing) => `A rollback does not bring back ${thing} in "${table.name}" as it was`,
    ),
  }
}
